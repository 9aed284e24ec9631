import fc from 'fast-check';
import { expect, test } from 'vitest';
import { audioFile } from '../../src/session/layout.ts';
import { fold, unfolder } from '../../src/session/library/fold.ts';
import { type LibrarySession, sessionAt } from '../../src/session/library/library.ts';
import { search } from '../../src/session/library/search.ts';
import { makeSession } from '../support/library.ts';
import { testScope } from '../support/test-scope.ts';

async function libraryOf(...spoken: Parameters<typeof makeSession>[2][]) {
  const { dir } = await makeSession(testScope().folder(), { title: 'Réunion' }, ...spoken);
  return [(await sessionAt(dir)) as LibrarySession];
}

const takesFound = async (sessions: LibrarySession[], typed: string) =>
  (await search(sessions, typed)).matches.map(({ take }) => take);

test.each([
  ['CAFE', 'Un café noir', 'café'],
  ['café', 'Un cafe\u0301 noir', 'cafe\u0301'],
  ['strasse', 'Die Straße', 'Straße'],
  ['lodz', 'w Łodzi', 'Łodz'],
  ['isik', 'İyi IŞIK', 'IŞIK'],
  ['οδος', 'Η ΟΔΌΣ μας', 'ΟΔΌΣ'],
  ['елка', 'Наша Ёлка', 'Ёлка'],
  ['duong', 'con Đường', 'Đường'],
  ['שלום', 'אמר שָׁלוֹם לו', 'שָׁלוֹם'],
  ['احمد', 'قال أَحْمَد لي', 'أَحْمَد'],
  ['会议', '明天的会议取消了', '会议'],
  ['ｶﾒﾗ', 'このカメラは', 'カメラ'],
  ['회의', '내일 회의는', '회의'],
  ['किताब', 'यह किताब है', 'किताब'],
  ["don't", 'I don’t know', 'don’t'],
  ['c++ (a', 'in C++ (a language)', 'C++ (a'],
  ['well yes', 'Well, yes.', 'Well, yes'],
  ['🙂', 'so 🙂 good', '🙂'],
])('%s is found in "%s"', async (typed, text, match) => {
  const [found] = (await search(await libraryOf('something else', text), typed)).matches;
  expect(found).toMatchObject({ take: 2, match });
  expect(`${found?.before}${found?.match}${found?.after}`).toBe(text);
});

test('vowel signs that are letters still tell words apart', async () => {
  expect(await takesFound(await libraryOf('काम', 'कम'), 'कम')).toEqual([2]);
});

test('the phrase comes first, then its words apart; quotes ask for the phrase alone', async () => {
  const sessions = await libraryOf('the budget is annual', 'our annual budget', 'annual leave');
  expect(await takesFound(sessions, 'annual budget')).toEqual([2, 1]);
  expect(await takesFound(sessions, '"annual bud')).toEqual([2]);
  for (const typed of ['', '  ', '""', '.*', '\u0301']) expect(await takesFound(sessions, typed)).toEqual([]);
  expect((await search(sessions, 'reunion')).titles).toEqual(sessions);
  await expect(search(sessions, 'a'.repeat(501))).rejects.toThrow('up to 500');
});

test('each match in a long take has its audio file and its own time', async () => {
  const filler = 'Und so weiter, größer und größer. '.repeat(4).trim();
  const segments = [
    { start: 1, end: 3, text: 'The zebra came.', speaker: 'You' },
    { start: 4, end: 30, text: filler, speaker: 'Others' },
    { start: 600, end: 620, text: `${filler} Zebra`, speaker: 'You' },
  ];
  const text = segments.map((one) => `[${one.speaker}] ${one.text}`).join('\n');
  const sessions = await libraryOf({ text, segments });
  const audio = audioFile(sessions[0]?.dir as string, { filename: '001.wav' });
  expect((await search(sessions, 'zebra')).matches).toMatchObject([
    { audio, seconds: 1, before: '[You] The ', after: expect.stringMatching(/^ came\. \[Others\].*…$/) },
    { audio, seconds: expect.closeTo(617, 0), match: 'Zebra' },
  ]);
  expect(await search(sessions, 'zebra', { limit: 1 })).toMatchObject({ matches: [{}], more: true });
});

test('words that two takes share are found once, and a phrase across the join is found', async () => {
  const sessions = await libraryOf('one two three', { text: 'two three four', new_text: 'four' });
  expect(await takesFound(sessions, 'two')).toEqual([1]);
  expect(await takesFound(sessions, 'three four')).toEqual([2]);
});

test('every folded position leads back to the character that gave it', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme', maxLength: 300, size: 'max' }), (text) => {
      const unfold = unfolder(text);
      const { length } = fold(text);
      for (let position = 0; position < length; position += 7) {
        const index = unfold(position);
        expect(fold(text.slice(0, index)).length).toBeLessThanOrEqual(position);
        expect(fold(text.slice(0, index + 1)).length).toBeGreaterThan(position);
      }
    }),
  );
});
