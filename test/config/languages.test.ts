import { expect, test } from 'vitest';
import { parseLanguage, WHISPER_LANGUAGES } from '../../src/config/languages.ts';
import { parseSetting } from '../../src/config/schema.ts';

test.each([
  ['en-US', 'en'],
  ['EN_gb', 'en'],
  ['nb', 'no'],
  ['nb_NO.UTF-8', 'no'],
  ['pt_BR', 'pt'],
  ['German', 'de'],
  ['deutsch', 'de'],
  ['ger', 'de'],
  ['Français', 'fr'],
  ['Portuguese (Brazil)', 'pt'],
  ['iw', 'he'],
  ['fil', 'tl'],
  ['Lao', 'lo'],
  ['日本語', 'ja'],
  ['zh', 'zh'],
  ['zh-CN', 'zh Hans'],
  ['zh_TW', 'zh Hant'],
  ['zh-Hans-HK', 'zh Hans'],
  ['Traditional Chinese', 'zh Hant'],
])('%s is %s', (written, read) => {
  expect(Object.values(parseLanguage(written) ?? {}).join(' ')).toBe(read);
});

test("each of Whisper's codes stands for itself", () => {
  expect(WHISPER_LANGUAGES.map((code) => parseLanguage(code)?.code)).toEqual(WHISPER_LANGUAGES);
});

test.each(['xx', 'Klingon', 'englsh', 'en,de', '12', 'und'])('%s is refused', (written) => {
  expect(() => parseSetting('transcription.language', written)).toThrow(
    'expected auto, or a language such as',
  );
  expect(() => parseSetting('transcription.languages', ['en', written])).toThrow('a list of languages');
});
