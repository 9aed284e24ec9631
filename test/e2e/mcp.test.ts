import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { expect, test } from 'vitest';
import { BUS_TOOLS, Bus } from '../support/bus.ts';
import { fedDaemon, MONO } from '../support/feed.ts';
import { Home, MAIN } from '../support/home.ts';
import { makeSession } from '../support/library.ts';
import { CLIPS, ensureModel, speechSamples, TEST_MODEL } from '../support/speech.ts';
import { Terminal } from '../support/terminal.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith } from '../support/tools.ts';
import { until } from '../support/wait.ts';

async function assistantOf(home: Home, ...args: string[]) {
  const client = new Client({ name: 'Helper', version: '1' });
  await client.connect(
    new StdioClientTransport({
      command: process.execPath,
      args: [MAIN, 'mcp', ...args],
      env: home.env as Record<string, string>,
    }),
  );
  testScope().defer(() => client.close());
  const call = async (name: string, given: Record<string, unknown> = {}) => {
    const { isError, content } = await client.callTool({ name, arguments: given });
    const [{ text }] = content as [{ text: string }];
    return isError ? Promise.reject(new Error(text)) : JSON.parse(text);
  };
  /** All of one field, over every page. */
  const paged = async (name: string, field: string, given: object) => {
    const pages = [await call(name, { ...given })];
    while (pages.at(-1).next_cursor)
      pages.push(await call(name, { ...given, cursor: pages.at(-1).next_cursor }));
    return { items: pages.flatMap((page) => page[field]), pages: pages.length };
  };
  return { client, call, paged };
}

test('lists, searches and reads in pages, and offers nothing else', async () => {
  const home = new Home(testScope());
  const saved = join(home.dir, 'saved');
  const long = `${'Grüße 🙂 und so weiter. '.repeat(1000)}${'🙂'.repeat(9000)}`;
  await makeSession(saved, { title: 'Long', saved: true }, 'First.', long, 'Last.');
  for (const day of [1, 2, 3])
    await makeSession(
      saved,
      { when: `2026-02-0${day}T10:00`, saved: true },
      day === 3 ? 'The budjet.' : 'The budget.',
    );
  const { client, call, paged } = await assistantOf(home);

  expect(
    (await client.listTools()).tools.map(({ name, annotations }) => [name, annotations?.readOnlyHint]),
  ).toEqual([
    ['list_sessions', true],
    ['search', true],
    ['read_session', true],
  ]);
  expect(await paged('list_sessions', 'sessions', { limit: 3 })).toMatchObject({
    items: [{}, {}, {}, { title: 'Long', takes: 3 }],
    pages: 2,
  });
  expect((await call('list_sessions', { until: '2026-01' })).total).toBe(1);
  const found = await paged('search', 'matches', { query: 'budget', limit: 2 });
  expect(found).toMatchObject({ items: [{ near: false }, { near: false }, { near: true }], pages: 2 });
  expect((await call('read_session', { session: found.items[2].session, take: 1 })).takes).toMatchObject([
    { text: 'The budjet.' },
  ]);
  const read = await paged('read_session', 'takes', { session: 'long' });
  expect([read.items.map(({ text }) => text).join(''), read.pages]).toEqual([`First.${long}Last.`, 3]);
  expect(read.items.every(({ text }) => text.isWellFormed())).toBe(true);

  await expect(call('read_session', { session: home.dir })).rejects.toThrow('no session');
  await expect(call('search', { query: 'a', cursor: 'x' })).rejects.toThrow('no cursor');
  await expect(call('recall')).rejects.toThrow('not found');
});

describeWith(BUS_TOOLS, 'with --allow-recall', () => {
  test('each use shows in the app and as a notification', async () => {
    await ensureModel();
    const bus = await Bus.start(testScope());
    const shown = await bus.serveNotifications();
    const home = new Home(testScope(), bus.env);
    await home.configure({ transcription: { model: TEST_MODEL } });
    const { call } = await assistantOf(home, '--allow-recall');
    await expect(call('recall')).rejects.toThrow('No engine is running');
    await (await fedDaemon(home, MONO)).feed(speechSamples(CLIPS.garden, 1));
    const app = Terminal.earshot(home);
    await app.shows('r rewind');
    for (const uses of [1, 2]) {
      expect((await call('recall', { seconds: 30 })).text).toContain('garden');
      await until(
        'the notification',
        () => shown.filter(({ body }) => body.startsWith('Helper was given')).length === uses,
      );
    }
    await app.shows('Helper was given the text');
  });
});
