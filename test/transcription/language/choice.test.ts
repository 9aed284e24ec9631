import { afterEach, expect, test, vi } from 'vitest';
import { DEFAULTS } from '../../../src/config/schema.ts';
import { chineseScript, chineseWriter } from '../../../src/transcription/language/chinese.ts';
import { chooseLanguage, reviewLanguage } from '../../../src/transcription/language/choice.ts';
import { findSwitches } from '../../../src/transcription/language/switches.ts';

afterEach(() => vi.unstubAllEnvs());

const prior = (more = {}) => ({ spoken: [], recent: [], locale: 'en', ...more });
const DOUBTFUL = { ru: 0.4, en: 0.1, de: 0.05 };

test.each([
  ['the locale, when in doubt', DOUBTFUL, 0.8, {}, 'en'],
  ['a recent language before the locale', DOUBTFUL, 0.8, { recent: ['de'] }, 'de'],
  ['clear speech in any language', { pt: 0.9, en: 0.03, de: 0.03 }, 2, { recent: ['de'] }, 'pt'],
  [
    'long speech that only a neighbour language rivals',
    { no: 0.6, nn: 0.3, en: 0.01 },
    8,
    { recent: ['en'] },
    'no',
  ],
  [
    'one that the user speaks, however clear another',
    { nl: 0.95, de: 0.03, en: 0.01 },
    8,
    { spoken: ['en', 'de'] },
    'de',
  ],
])('chooses %s', (_, detected, seconds, more, language) => {
  expect(chooseLanguage(detected, seconds, prior(more))).toBe(language);
});

test('with no probabilities, only a word or two and a language that the user does not speak are overruled', () => {
  expect([
    reviewLanguage('ru', 0.6, prior()),
    reviewLanguage('ru', 4, prior()),
    reviewLanguage('nl', 9, prior({ spoken: ['fr', 'de'], recent: ['de'] })),
  ]).toEqual(['en', 'ru', 'de']);
});

test('a switch needs evidence, and falls at the longer pause beside an utterance that tells nothing', () => {
  const said = (detected: Record<string, number>, pause = 0.3) => ({ detected, seconds: 2, pause });
  const [english, german] = [said({ en: 0.9 }), said({ de: 0.9 })];
  expect(findSwitches([english, said({ cy: 0.6, en: 0.09 }), english])).toEqual([]);
  expect(findSwitches([english, german, english])).toEqual([1, 2]);
  expect(findSwitches([english, said({ th: 0.002 }, 0.9), german])).toEqual([1]);
});

test('Chinese is written in the script that the settings or the locale name', async () => {
  vi.stubEnv('LC_ALL', 'zh_TW.UTF-8');
  expect([
    chineseScript(DEFAULTS),
    chineseScript({ ...DEFAULTS, 'transcription.languages': ['en', 'zh-CN'] }),
  ]).toEqual(['Hant', 'Hans']);
  expect((await chineseWriter('Hans'))('該項目於2011年完工, 对吗?')).toBe('该项目于2011年完工，对吗？');
  expect((await chineseWriter('Hant'))('该项目的头发')).toBe('該項目的頭髮');
});
