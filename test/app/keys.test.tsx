import fc from 'fast-check';
import stringWidth from 'string-width';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { keysPage } from '../../scripts/keys-page.ts';
import { bindingsOf, KEY_TABLE } from '../../src/app/keys/table.ts';
import { readSecret } from '../../src/config/secrets.ts';
import { testScope } from '../support/test-scope.ts';
import { until } from '../support/wait.ts';
import { show } from './harness.tsx';
import { STATUS, takeOf } from './stage.ts';

const takes = [takeOf(1, 'One.'), takeOf(2, 'Two.')];
const set = (values: object) => ({ cmd: 'set', values });

beforeEach(() => {
  const home = testScope().folder();
  for (const name of ['EARSHOT_HOME', 'HOME', 'XDG_CONFIG_HOME']) vi.stubEnv(name, home);
  vi.stubEnv('GROQ_API_KEY', '');
  return () => vi.unstubAllEnvs();
});

test.each([
  ['space', { cmd: 'toggle' }],
  ['g', { cmd: 'grab' }],
  ['a', { cmd: 'auto', mode: 'toggle' }],
  ['m', { cmd: 'meeting', mode: 'toggle' }],
  ['z', { cmd: 'pause' }],
  ['t', { cmd: 'retranscribe', take: 2 }],
  ['o', { cmd: 'redeliver', take: 2 }],
  ['x', { cmd: 'delete', take: 2 }],
  ['u', { cmd: 'undo' }],
  ['R', { cmd: 'retry' }],
  ['w', { cmd: 'note' }],
  ['c', set({ 'transcription.copy_to_clipboard': true })],
  ['j', set({ 'transcription.inject_to_active_window': true })],
])('%s sends %o', async (key, request) => {
  const ui = await show({ takes });
  ui.press(key);
  expect(ui.sent).toEqual([request]);
});

test('no key has two meanings on one screen, and each is on the keys page', () => {
  for (const scope of new Set(KEY_TABLE.flatMap(({ scopes }) => scopes))) {
    const keys = bindingsOf(scope).flatMap((binding) => binding.keys);
    const twice = keys.filter((key, index) => keys.indexOf(key) !== index);
    expect(twice).toEqual(['help', 'messages'].includes(scope) ? ['?', '!'] : []);
    for (const { help } of bindingsOf(scope)) expect(keysPage()).toContain(`| ${help} |`);
  }
});

test('a key that cannot work leaves the footer and says why', async () => {
  const ui = await show({ status: { state: 'paused' } });
  expect(ui.text().split('\n').at(-1)).not.toContain('record');
  ui.press('space');
  await ui.shows('Listening is paused');
  ui.press('d');
  await ui.shows('No Obsidian vault was found');
  expect(ui.sent).toEqual([]);
});

test.each(['\x1b[200~x q\rdy\x1b[201~', 'fix a squad\r'])(
  'the paste %j never acts as keys',
  async (paste) => {
    const ui = await show({ takes });
    ui.send(paste);
    await ui.shows('Pasted text was ignored');
    expect(ui.sent).toEqual([]);
  },
);

test('the lines after the first of an unmarked paste into a field are no keys either', async () => {
  const ui = await show({ takes });
  ui.press('/');
  ui.send('abc\x1bxxx');
  expect(ui.sent).toEqual([]);
});

test('focus is passed to the engine, and its clipboard events to the terminal', async () => {
  const ui = await show();
  ui.send('\x1b[O');
  ui.emit('clipboard', { text: 'Hello.' });
  expect(ui.sent).toEqual([{ cmd: 'terminal', focused: false }]);
  expect(ui.copied).toEqual(['Hello.']);
});

describe('quitting', () => {
  test.each([
    { takes: [] },
    { takes, status: { session: { ...STATUS.session, takes: 2, saved: true } } },
    { takes, ownsEngine: false },
  ])('asks nothing when nothing can be lost (%#)', async (scene) => {
    const ui = await show(scene);
    ui.press('q');
    expect(ui.sent).toMatchObject([{ cmd: 'quit' }]);
  });

  test('does not exit when the save failed', async () => {
    const ui = await show({ takes, replies: { save: () => Promise.reject(new Error('The disk is full.')) } });
    ui.press('q', 's');
    ui.send('\x1b[200~会议\n\x1b[201~');
    ui.press('enter');
    expect(await ui.shows('The disk is full.')).toContain('会议');
    expect(ui.sent).toMatchObject([{ cmd: 'save', title: '会议' }]);
  });

  test('discards only after a second yes', async () => {
    const ui = await show({ takes });
    ui.press('q', 'd', 'enter');
    await until('the dialog to close', () => !ui.app.state.dialog);
    expect(ui.sent).toEqual([]);
    ui.press('q', 'd', 'y');
    expect(ui.sent).toEqual([{ cmd: 'quit', discard: true }]);
  });
});

test('rewind moves its points by time and by utterance, and keeps the span', async () => {
  const ui = await show();
  ui.press('r');
  await ui.shows('3 utterances');
  ui.press('up', 'tab', 'up', 'up', 'right');
  await expect(`${await ui.shows('length 0:09.4')}\n`).toMatchFileSnapshot('screens/rewind.txt');
  ui.press('enter');
  await ui.shows('Transcript');
  expect(ui.sent.slice(-2)).toEqual([
    { cmd: 'rewind_keep', start: 29.8, end: 39.2 },
    { cmd: 'rewind_close' },
  ]);
});

test('calibrating proposes thresholds, and changes them only on a yes', async () => {
  const calibrate = () => ({ noise_db: -58, begin_threshold_db: -44, end_threshold_db: -48 });
  const ui = await show({ replies: { calibrate } });
  ui.press('C', 'enter');
  await ui.shows('The room is at -58 dB');
  ui.press('y');
  expect(ui.sent[1]).toEqual(
    set({ 'auto_record.begin_threshold_db': -44, 'auto_record.end_threshold_db': -48 }),
  );
});

describe('settings', () => {
  const find = async (words: string) => {
    const ui = await show();
    ui.press('p', '/', ...words, 'enter');
    return ui;
  };

  test('a value is checked as it is typed', async () => {
    const ui = await find('preroll');
    ui.press('x', 'enter');
    await ui.shows('Expected a number from 0 to 3600.');
    expect(ui.sent).toEqual([]);
    ui.press('ctrl+u', '5', 'enter');
    await ui.shows(/preroll_seconds +5/);
  });

  test('the model picker gives sizes, accuracy and languages', async () => {
    const ui = await find('transcription.model');
    await ui.shows(/parakeet-tdt-0.6b-v2 .*1\.7% errors +English/);
    ui.press('down', 'enter');
    expect(ui.sent).toEqual([set({ 'transcription.model': 'whisper-small' })]);
  });

  test('an API key is never shown, and never goes to the engine', async () => {
    const ui = await find('groq_api');
    ui.send('\x1b[200~gsk_secret\x1b[201~');
    expect(await ui.shows('••••••••••')).not.toContain('gsk_');
    ui.press('enter');
    expect(await ui.shows(/GROQ_API_KEY +••••••••/)).not.toContain('gsk_');
    expect(await readSecret('GROQ_API_KEY')).toBe('gsk_secret');
    expect(JSON.stringify(ui.sent)).not.toContain('gsk_');
  });
});

test('after any keys, at any size, the frame fills the terminal exactly', async () => {
  const keys = fc.constantFrom(...'rplsqnT?!/C[]a', 'up', 'down', 'end', 'home', 'pageup', 'tab', 'escape');
  const sizes = fc.record({
    columns: fc.integer({ min: 1, max: 100 }),
    rows: fc.integer({ min: 1, max: 40 }),
  });
  const property = fc.asyncProperty(sizes, fc.array(keys, { maxLength: 5 }), async (size, pressed) => {
    const ui = await show({ ...size, takes, status: { low_disk_bytes: 1e6 } });
    for (const key of pressed) {
      ui.press(key);
      for (const _ of [1, 2]) await new Promise(setImmediate);
      const lines = ui.text().split('\n');
      expect(lines).toHaveLength(size.rows);
      expect(Math.max(...lines.map((line) => stringWidth(line)))).toBeLessThanOrEqual(size.columns);
      expect(ui.text()).not.toContain('ERROR');
    }
  });
  await fc.assert(property, { numRuns: 40 });
});

test('a take that arrives while Discard is being confirmed is not discarded', async () => {
  const view = await show({ takes });
  view.press('q', 'd');
  await view.shows('Discard 2 takes?');
  view.emit('take_changed', { session: STATUS.session.id, record: takeOf(3, 'Three.') });
  view.press('y');
  await view.shows('none was discarded');
  expect(view.sent).toEqual([]);
  view.press('escape', 'q', 'd');
  await view.shows('Discard 3 takes?');
  view.press('y');
  expect(view.sent).toEqual([{ cmd: 'quit', discard: true }]);
});
