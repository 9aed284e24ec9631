import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { Settings } from '../../../src/config/schema.ts';
import { OUTPUTS } from '../../../src/output/outputs.ts';
import { context, delivery, useEnv, writeFiles } from '../../support/outputs.ts';

const CORE = '.obsidian/daily-notes.json';
const PERIODIC = '.obsidian/plugins/periodic-notes/data.json';
const LINE = '[10:30:05] Hello.\n';

function vaultWith(files: Parameters<typeof writeFiles>[1], settings: Partial<Settings> = {}) {
  const vault = join(useEnv(), 'My Vault');
  writeFiles(vault, { '.obsidian/app.json': {}, ...files });
  return {
    vault,
    read: (name: string) => readFileSync(join(vault, name), 'utf8'),
    send: (take = delivery('Hello.')) =>
      OUTPUTS.daily_note.deliver(take, context({ 'obsidian.vault': vault, ...settings })),
  };
}

const weekly = { enabled: true, folder: 'P', format: 'gggg-[W]ww-ddd' };

test.each([
  ['no settings', {}, '2026-01-15.md'],
  ['empty settings', { [CORE]: { folder: '', format: '', template: null } }, '2026-01-15.md'],
  [
    'folders in the format',
    { [CORE]: { folder: '/Tage/', format: 'YYYY/MM/Do dddd' } },
    'Tage/2026/01/15th Thursday.md',
  ],
  [
    'UTF-16 settings',
    { [CORE]: Buffer.from('\ufeff{\r\n"folder": "Ü",\r\n}', 'utf16le') },
    'Ü/2026-01-15.md',
  ],
  ['a missing template', { [CORE]: { template: 'gone' } }, '2026-01-15.md'],
  ['Periodic Notes', { [CORE]: { folder: 'C' }, [PERIODIC]: { daily: weekly } }, 'P/2026-W03-Thu.md'],
  ['its calendar sets', { [PERIODIC]: { calendarSets: [{ id: 'a', day: weekly }] } }, 'P/2026-W03-Thu.md'],
  [
    'its daily notes off',
    { [CORE]: { folder: 'C' }, [PERIODIC]: { daily: { ...weekly, enabled: false } } },
    'C/2026-01-15.md',
  ],
  [
    'the plugin off',
    { '.obsidian/community-plugins.json': [], [PERIODIC]: { daily: weekly } },
    '2026-01-15.md',
  ],
])('the note is found with %s', async (_, files, name) => {
  const { send, read } = vaultWith(files);
  expect(await send()).toEqual({ state: 'sent' });
  expect(read(name)).toBe(LINE);
});

test('a new note starts from the template, once, and takes go under the heading in order', async () => {
  const template =
    '# {{title}}\r\n{{date}} {{ date:dddd }} {{time}} [[{{yesterday}}]] {{date+1d:D}}\r\n## Voice\r\n\r\n## Tasks\r\n';
  const { send, read } = vaultWith(
    { [CORE]: { template: 'Templates/Day' }, 'Templates/Day.md': template },
    { 'obsidian.heading': 'Voice' },
  );
  await send();
  await send(delivery('{{date}} $&'));
  expect(read('2026-01-15.md')).toBe(
    '# 2026-01-15\r\n2026-01-15 Thursday 10:30 [[2026-01-14]] 16\r\n## Voice\r\n[10:30:05] Hello.\r\n[10:30:05] {{date}} $&\r\n\r\n## Tasks\r\n',
  );
});

test('late text goes to the note of the day on which it was spoken', async () => {
  const { send, read } = vaultWith({});
  await send(delivery('Night.', { spokenAt: new Date(2025, 11, 31, 23, 59, 59), late: true }));
  expect(read('2025-12-31.md')).toBe('[23:59:59] Night.\n');
});

test('after a crash the text is there once', async () => {
  const { send, read } = vaultWith({ '2026-01-15.md': 'Mine' });
  for (const _ of [1, 2]) await send(delivery('Hello.', { uncertain: true }));
  expect(read('2026-01-15.md')).toBe(`Mine\n${LINE}`);
});

test.each([
  [{ folder: '../outside' }, /outside the vault/],
  [{ template: '../secret' }, /outside the vault/],
  ['{"folder": "Da', /daily-notes\.json: it is not valid JSON/],
])('the settings %j are refused, and no note is made', async (daily, message) => {
  const { send, vault } = vaultWith({ [CORE]: daily });
  await expect(send()).rejects.toThrow(message);
  expect(['../outside', '2026-01-15.md'].filter((name) => existsSync(join(vault, name)))).toEqual([]);
});

test("month and day names are in Obsidian's language", async () => {
  const { send, read } = vaultWith({ [CORE]: { format: 'dddd D MMMM' } }, { 'obsidian.language': 'de' });
  await send();
  expect(read('Donnerstag 15 Januar.md')).toBe(LINE);
});
