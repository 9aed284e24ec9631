import { lstat, readFile, symlink, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeEach, expect, test, vi } from 'vitest';
import { parseDocument } from '../../src/config/document.ts';
import { loadSettings, parseOverrides, saveSettings } from '../../src/config/file.ts';
import { places } from '../../src/config/places.ts';
import { DEFAULTS, sessionFolders } from '../../src/config/schema.ts';
import { testScope } from '../support/test-scope.ts';

const CLEAN = '{\n  "preroll_seconds": 20,\n  "transcription": { "vocabulary": ["Zoë"] }\n}\n';
const MEANT = { ...DEFAULTS, preroll_seconds: 20, 'transcription.vocabulary': ['Zoë'] };

beforeEach(() => {
  vi.stubEnv('EARSHOT_HOME', testScope().folder());
  return () => vi.unstubAllEnvs();
});

async function load(content: string | Uint8Array) {
  await writeFile(places().config, content);
  return loadSettings();
}

test.each([
  ['a BOM', `\ufeff${CLEAN}`],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['big-endian UTF-16 with no BOM', Buffer.from(CLEAN, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(CLEAN, 'latin1')],
  ['comments', `// mine\n${CLEAN.replace('20', '20 /* seconds */')}`],
  ['a trailing comma', CLEAN.replace('"] }', '",], },')],
  ['a number as a string', CLEAN.replace('20', '"20"')],
  ['odd letter case', CLEAN.replace('preroll_seconds', 'Preroll_Seconds')],
  ['a dotted key', '{"preroll_seconds": 20, "transcription.vocabulary": "Zoë"}'],
])('a file with %s reads, and can be changed, like a clean one', async (_name, content) => {
  expect(await load(content)).toMatchObject({ settings: MEANT, problems: [] });
  await saveSettings({ preroll_seconds: 5, 'auto_record.enabled': true });
  expect((await loadSettings()).settings).toEqual({
    ...MEANT,
    preroll_seconds: 5,
    'auto_record.enabled': true,
  });
});

test('~ in a folder is the home folder', async () => {
  const { settings } = await load('{"sessions": {"default_save_location": "~/Takes"}}');
  expect(sessionFolders(settings).saved).toBe(join(homedir(), 'Takes'));
});

test('a wrong value is named by key and line, and the rest is read', async () => {
  const { settings, problems } = await load(CLEAN.replace('20', '"soon"'));
  expect(problems).toEqual([expect.stringMatching(/line 2: preroll_seconds: expected a number.*"soon"/)]);
  expect(settings).toEqual({ ...MEANT, preroll_seconds: 13 });
});

test('a file with a syntax error is named by line and never overwritten', async () => {
  const broken = CLEAN.replace('20,', '20');
  expect((await load(broken)).problems[0]).toContain('line 3');
  await expect(saveSettings({ preroll_seconds: 1 })).rejects.toThrow('line 3');
  expect(await readFile(places().config, 'utf8')).toBe(broken);
});

test('comments, unknown keys and a link survive a change', async () => {
  await writeFile(`${places().config}.real`, '{\n  // mine\n  "theirs": {"a": 1}\n}');
  await symlink(`${places().config}.real`, places().config);
  await saveSettings({ buffer_seconds: 60 });
  expect((await lstat(places().config)).isSymbolicLink()).toBe(true);
  expect(await readFile(places().config, 'utf8')).toMatch(/\/\/ mine.*"theirs".*"buffer_seconds": 60/s);
});

test('an override must name a setting and fit it', () => {
  expect(() => parseOverrides(['prerol=3'])).toThrow('Did you mean preroll_seconds?');
  expect(() => parseOverrides(['buffer_seconds=3601'])).toThrow('from 1 to 3600');
});

test('no text makes the parser throw', () => {
  const damaged = fc
    .tuple(fc.nat(CLEAN.length), fc.nat(5), fc.string())
    .map(([at, cut, text]) => CLEAN.slice(0, at) + text + CLEAN.slice(at + cut));
  fc.assert(
    fc.property(
      fc.oneof(damaged, fc.json()),
      (text) => void expect(parseDocument(text).values).toBeTypeOf('object'),
    ),
    { numRuns: 1000 },
  );
});
