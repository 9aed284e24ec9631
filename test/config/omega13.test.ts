import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSettings } from '../../src/config/file.ts';
import { importOmega13 } from '../../src/config/omega13.ts';
import { places } from '../../src/config/places.ts';
import { DEFAULTS } from '../../src/config/schema.ts';
import { useEnv, writeFiles } from '../support/outputs.ts';

const PATH = '.config/omega13/config.json';
const THEIRS = JSON.stringify({
  version: 2,
  input_ports: ['system:capture_1'],
  save_path: '/somewhere',
  global_hotkey: '<cmd>+r',
  transcription: { enabled: true, provider: 'groq', copy_to_clipboard: true, groq_api_key: 'gsk_secret' },
  sessions: { temp_root: '/tmp/omega13', default_save_location: '/data/Töne' },
  auto_record: { begin_threshold_db: -30.5 },
});

test.each([
  ['as omega-13 writes it', THEIRS],
  ['saved as UTF-16', Buffer.from(`\ufeff${THEIRS}\r\n`, 'utf16le')],
])('their config %s is imported once, and left as it is', async (_, content) => {
  const home = useEnv();
  writeFiles(home, { [PATH]: content });
  expect(await importOmega13()).toContain(`Imported omega-13's settings from ${join(home, PATH)}`);
  expect(await loadSettings()).toEqual({
    problems: [],
    warnings: [],
    settings: {
      ...DEFAULTS,
      input_ports: ['system:capture_1'],
      global_hotkey: '<cmd>+r',
      'transcription.provider': 'groq',
      'transcription.copy_to_clipboard': true,
      'sessions.default_save_location': '/data/Töne',
      'auto_record.begin_threshold_db': -30.5,
      'compat.omega13': true,
    },
  });
  expect(readFileSync(places().config, 'utf8')).not.toContain('gsk_secret');
  expect(readFileSync(join(home, PATH))).toEqual(Buffer.from(content));
  expect(await importOmega13()).toBeUndefined();
});

test('their defaults and their off switch carry over, and a wrong value is named', async () => {
  writeFiles(useEnv(), {
    [PATH]: { input_ports: null, transcription: { enabled: false }, desktop_notifications: 'x' },
  });
  expect(await importOmega13()).toMatch(/whisper-server.*Left out line 1: desktop_notifications/);
  expect((await loadSettings()).settings).toMatchObject({
    'transcription.provider': 'local',
    'transcription.auto_transcribe': false,
  });
});

test('a damaged config is reported, and nothing is written', async () => {
  writeFiles(useEnv(), { [PATH]: THEIRS.slice(0, 50) });
  expect(await importOmega13()).toMatch(/^Did not import .* line 1/);
  expect(existsSync(places().config)).toBe(false);
});

test('nothing happens without their config, or with one of our own', async () => {
  const home = useEnv();
  expect([await importOmega13(), existsSync(places().config)]).toEqual([undefined, false]);
  writeFiles(home, { [PATH]: THEIRS, '.config/earshot/config.json': '' });
  expect([await importOmega13(), readFileSync(places().config, 'utf8')]).toEqual([undefined, '']);
});
