import { randomUUID } from 'node:crypto';
import { appendFile, readdir, readFile, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { parse } from 'yaml';
import { DEFAULTS, parseSetting, type Settings } from '../../../src/config/schema.ts';
import { writeNote } from '../../../src/output/note/note.ts';
import type { SessionData } from '../../../src/session/types.ts';
import { printable } from '../../../src/support/text.ts';
import { testScope } from '../../support/test-scope.ts';
import { type Asked, GOOD, LLAMA_CPP, mockChat } from './mock-chat.ts';

const CALL = '[You] Shall we look at the budget?\n[Others] Yes. I will send the figures.';
/** Replies are remembered by their request, so each test speaks its own words. */
const fresh = () => `We met at ${randomUUID()} today.`;
const propertiesOf = (note: string) => parse(note.split(/^---$/m)[1] ?? '', { version: '1.1' });

function sessionOf(texts: readonly string[]): SessionData {
  const take = {
    filename: '',
    duration_seconds: 45,
    channels: 2,
    samplerate: 48_000,
    speakers: ['You', 'Others'],
  };
  return {
    format_version: 1,
    session_id: 'session_20260115_103000_1a2b3c4d',
    created_at: '2026-01-15T10:30:00.000+01:00',
    title: null,
    saved: false,
    save_location: null,
    recordings: texts.map((new_text, index) => {
      const timestamp = `2026-01-15T10:3${index}:00.000+01:00`;
      return { ...take, take: index + 1, timestamp, kind: 'manual', status: 'done', new_text };
    }),
    transcriptions: texts,
  };
}

async function setUp(overrides: Partial<Settings> = {}) {
  const scope = testScope();
  const [dir, vault, chat] = [scope.folder(), scope.folder(), await mockChat(scope)];
  vi.stubEnv('EARSHOT_HOME', scope.folder());
  vi.stubEnv('EARSHOT_SUMMARY_KEY', 'sk-private');
  const settings = {
    ...DEFAULTS,
    'note.url': chat.url,
    'note.model': 'mock',
    'obsidian.vault': vault,
    ...overrides,
  };
  async function write(texts: readonly string[], more: Partial<SessionData> = {}, signal?: AbortSignal) {
    const written = await writeNote({ dir, session: { ...sessionOf(texts), ...more }, settings, signal });
    return { ...written, text: await readFile(written.note, 'utf8') };
  }
  return { dir, vault, chat, settings, write };
}

afterEach(() => vi.unstubAllEnvs());

describe('a note', () => {
  it('has front matter, summary, action items and transcript', async () => {
    const { chat, write } = await setUp();
    const { note, text, problem } = await write([CALL, 'And *one* more thing.']);
    expect(text.replace(/checksum: ".*"/, 'checksum')).toBe(`---
title: "Budget: \\"final\\" review"
date: "2026-01-15T10:30:00.000+01:00"
duration: "1:30"
tags:
  - "budget"
  - "road-map"
earshot_session: "session_20260115_103000_1a2b3c4d"
earshot_checksum
---

# Budget: "final" review

## Summary

They agreed on the budget.

## Action items

- [ ] Send the figures
- [ ] Book a room

## Transcript

### 10:30

**You:** Shall we look at the budget?

**Others:** Yes. I will send the figures.

### 10:31

And \\*one\\* more thing.
`);
    expect(problem).toBeUndefined();
    expect((await stat(note)).mode & 0o777).toBe(0o600);
    expect(chat.asked[0]).toMatchObject({
      authorization: 'Bearer sk-private',
      material: expect.stringContaining(CALL),
    });
  });

  it('takes its title from the first words, and sends nothing, without a model', async () => {
    const { chat, write } = await setUp({ 'note.model': '' });
    const { title, text } = await write([CALL]);
    expect(title).toBe('Shall we look at the budget?');
    expect(text).not.toContain('## Summary');
    expect(chat.asked).toEqual([]);
    expect((await write([''])).text).toMatch(/## Transcript\n$/);
  });

  it("keeps the user's title, in valid YAML whatever it holds", async () => {
    const { dir, write } = await setUp({ 'note.model': '' });
    const unit = fc.constantFrom(
      'no',
      ': ',
      '\n---\n',
      '"',
      '#',
      '\\',
      '$&',
      '\x1b',
      '🙂',
      '12:30',
      '\u2028',
      '[',
    );
    const property = fc.asyncProperty(fc.string({ unit, minLength: 1, maxLength: 30 }), async (title) => {
      const { text } = await write([CALL], { title });
      expect(parse(text.slice(4, text.indexOf('\n---\n')), { version: '1.1' }).title).toBe(printable(title));
    });
    await fc.assert(property, { numRuns: 40 });
    expect(await readdir(dir)).toEqual(['.earshot', 'note.md']);
  });

  it('summarises a long transcript in parts, and pays only for new parts later', async () => {
    const { chat, write } = await setUp({ 'note.part_characters': 1000 });
    chat.answer = ({ kind }) => (kind === 'summary' ? `${fresh()} `.repeat(40) : GOOD[kind]);
    const lines = Array.from({ length: 150 }, fresh);
    const { text, problem } = await write([lines.join('\n')]);
    expect(problem).toBeUndefined();
    expect(Math.max(...chat.asked.map(({ material }) => material.length))).toBeLessThanOrEqual(1000);
    const summarised = chat.asked.filter(({ kind }) => kind === 'summary').map(({ material }) => material);
    for (const line of lines) expect(summarised.join()).toContain(line);
    expect(text.match(/Book a room/g)).toHaveLength(1);
    chat.asked.length = 0;
    await write([lines.join('\n'), fresh()]);
    expect(chat.asked.filter(({ material }) => material.includes(lines[0] as string))).toEqual([]);
  });

  it.each([
    [{ status: 401, body: { error: { message: 'Bad key sk-priv***' } } }, 'Set EARSHOT_SUMMARY_KEY'],
    [
      { status: 500, body: { error: 'out of memory for sk-private' } },
      'answered 500: “out of memory for [key]”',
    ],
    [{ status: 400, body: { error: { message: 'exceeds the context size' } } }, 'Check note.part_characters'],
    [{ status: 429, headers: { 'retry-after': '3600' }, body: '' }, 'answered 429'],
    [{ body: '<!DOCTYPE html>' }, 'sent no chat completion'],
    [{ body: '{"choices": [{"mess' }, 'sent no chat completion'],
    [{ body: { choices: [{ message: { content: null } }] } }, 'no usable summary'],
    ['{"title": 5}', 'no usable title'],
  ])('still holds the transcript after %j', async (reply, reason) => {
    const { chat, write } = await setUp();
    chat.answer = () => reply;
    const spoken = fresh();
    const { text, problem, title } = await write([spoken]);
    expect(problem).toContain(reason);
    expect(problem).not.toContain('sk-priv');
    expect(text).toContain(`## Transcript\n\n${spoken}`);
    expect(propertiesOf(text)).toMatchObject({ title, tags: [] });
    expect(title).toMatch(/^We met at/);
  });

  it('names a wrong model, and takes the address in any usual form', async () => {
    const { chat, settings, write } = await setUp();
    for (const url of [chat.url.replace('/v1', ''), `${chat.url}/`, `${chat.url}/chat/completions`]) {
      settings['note.url'] = url;
      expect((await write([fresh()])).problem).toBeUndefined();
    }
    settings['note.model'] = 'other';
    expect((await write([fresh()])).problem).toContain(
      'model "other" not found”. Check note.url and note.model.',
    );
  });

  it('waits out a rate limit, and keeps the good answers beside a bad one', async () => {
    const { chat, write } = await setUp();
    const busy = { status: 429, headers: { 'retry-after': '0' }, body: '' };
    chat.answer = ({ kind }) => (chat.asked.length <= 2 ? busy : kind === 'tags' ? '' : GOOD[kind]);
    const { text, problem } = await write([fresh()]);
    expect(problem).toMatch(/rest\. The model gave no usable tags: its reply was empty/);
    expect(text).toContain(GOOD.summary);
  });

  it.each([
    [
      'is still loading',
      ({ kind }: Asked, count: number) => (count === 1 ? LLAMA_CPP.loading : GOOD[kind]),
      undefined,
    ],
    [
      'has too small a context',
      () => LLAMA_CPP.tooLong,
      /exceeds the available context.*note\.part_characters/,
    ],
    ['is cut off', () => LLAMA_CPP.cutOff, /cut off/],
    ['repeats the transcript', ({ material }: Asked) => material, /no usable summary/],
  ])('copes with a llama.cpp that %s', async (_, answer, expected) => {
    const { chat, write } = await setUp();
    chat.answer = (asked) => answer(asked, chat.asked.length);
    const { text, problem } = await write([`${CALL} ${fresh()}`]);
    expect(problem).toEqual(expected && expect.stringMatching(expected));
    expect(text.includes('## Summary')).toBe(!expected);
  });

  it('keeps the earlier summary when it is stopped or the model hangs', async () => {
    const { chat, settings, write } = await setUp();
    const [first, second] = [fresh(), fresh()];
    await write([first]);
    const stopping = new AbortController();
    chat.answer = () => new Promise(() => stopping.abort());
    const { text } = await write([first, second], {}, stopping.signal);
    for (const part of [GOOD.summary, 'may not cover the end', second]) expect(text).toContain(part);
    settings['note.timeout_seconds'] = 0.05;
    const later = await write([second]);
    expect(later.problem).toContain('did not answer');
    expect(later.text).toContain(GOOD.summary);
  });

  it("shows the model's links, images and headings as text", async () => {
    const { chat, write } = await setUp();
    chat.answer = () => '## Transcript\n- ![x](a.png) <b>\x1b[2J\n---';
    const { text } = await write([fresh()]);
    expect(text).toContain('## Summary\n\nTranscript\n- !\\[x\\](a.png) \\<b\\>\\[2J\n\\---\n');
  });

  it('replaces itself in the session and the vault, until the user edits it', async () => {
    const { dir, vault, write } = await setUp({ 'note.model': '', 'note.write_to_vault': true });
    const name = '2026-01-15 10-30 Shall we look at the budget';
    const folder = join(vault, 'Earshot');
    await write([CALL]);
    await write([CALL, 'Second.'], { title: '../Renamed' });
    expect([await readdir(dir), await readdir(folder)]).toEqual([['.earshot', 'note.md'], [`${name}.md`]]);
    const edited = [join(dir, 'note.md'), join(folder, `${name}.md`)];
    for (const path of edited) await appendFile(path, 'My own thought.');
    for (const last of ['Third.', 'Fourth.'])
      expect(basename((await write([CALL, last])).note)).toBe('note-2.md');
    for (const path of edited) expect(await readFile(path, 'utf8')).toMatch(/Second\.\nMy own thought\.$/);
    expect(await readFile(join(folder, `${name}-2.md`), 'utf8')).toContain('Fourth.');
    await write([CALL], { session_id: 'another' });
    expect(await readdir(folder)).toHaveLength(3);
  });

  it('is written in the session when the vault is away', async () => {
    const { write } = await setUp({
      'note.model': '',
      'note.write_to_vault': true,
      'obsidian.vault': '/no/vault',
    });
    expect((await write([CALL])).problem).toContain(
      'not in the vault. The Obsidian vault /no/vault is not a folder',
    );
  });

  it.each(['../up', 'a/../..', '/top', '~/home', 'C:\\notes'])('refuses the vault folder %s', (folder) => {
    expect(() => parseSetting('note.vault_folder', folder)).toThrow('a folder inside the vault');
  });
});
