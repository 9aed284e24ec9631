import fc from 'fast-check';
import { expect, test } from 'vitest';
import { audioFile } from '../../src/session/layout.ts';
import { fold, unfolder } from '../../src/session/library/fold.ts';
import { type LibrarySession, sessionAt } from '../../src/session/library/library.ts';
import { catalogueOf } from '../../src/session/search/catalogue.ts';
import { compileQuery } from '../../src/session/search/query.ts';
import { type SearchOptions, search as searchCatalogue } from '../../src/session/search/search.ts';
import { makeSession } from '../support/library.ts';
import { testScope } from '../support/test-scope.ts';

const search = async (sessions: LibrarySession[], typed: string, options?: SearchOptions) =>
  searchCatalogue(await catalogueOf(sessions), typed, options);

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

test.each([
  ['rigor mortis', 'Then rigour mortis set in.', 'rigour mortis'],
  ['recieve', 'We receive it today.', 'receive'],
  ['Stephen', 'Ask Steven about it.', 'Steven'],
  ['write', 'Turn right here.', 'right'],
  ['Kathy', 'Call Cathie back.', 'Cathie'],
  ['notebook', 'In my note book, yes.', 'note book'],
  ['rigor mortis', 'Then rigamortis set in.', 'rigamortis'],
  ['42 chairs', 'We need forty-two chairs.', 'forty-two chairs'],
  ['forty two', 'We need 42 chairs.', '42'],
  ['two thousand five hundred', 'It costs $2,500 now.', '2,500'],
  ['2500', 'It costs $2,500 now.', '2,500'],
  ['1984', 'In nineteen eighty-four it fell.', 'nineteen eighty-four'],
  ['third floor', 'On the 3rd floor.', '3rd floor'],
  ['21', 'Es sind einundzwanzig Grad.', 'einundzwanzig'],
  ['молоко', 'Купи малоко завтра.', 'малоко'],
  ['"the annual" budjet', 'See the annual budget.', 'the annual budget'],
])('%s is near "%s"', async (typed, text, match) => {
  const sessions = await libraryOf('We talk of other things, in 43 rooms.', text);
  expect((await search(sessions, typed)).matches).toMatchObject([{ take: 2, match, near: true }]);
  expect(await takesFound(sessions, `"${typed.replaceAll('"', '')}"`)).toEqual([]);
});

test('exact matches come first, then near ones by how near they are, page by page', async () => {
  const sessions = await libraryOf('the collar', 'the colour', 'the color', 'the table');
  const { matches } = await search(sessions, 'color');
  expect(matches.map(({ take, near }) => [take, near])).toEqual([
    [3, false],
    [2, true],
    [1, true],
  ]);
  expect(await search(sessions, 'color', { offset: 1, limit: 1 })).toMatchObject({
    matches: [{ take: 2 }],
    more: true,
  });
});

test('filters choose days and a speaker', async () => {
  const call = {
    text: '[You] The budget is mine.\n[Ana Lu] The budjet is late.',
    row: { speakers: ['You', 'Ana Lu'] },
  };
  const sessions = await libraryOf('A budget.', {
    ...call,
    row: { ...call.row, timestamp: '2026-02-01T23:59:00' },
  });
  const found = async (typed: string, options?: SearchOptions) =>
    (await search(sessions, typed, options)).matches.map(({ take, match }) => `${take} ${match}`);
  expect(await found('budget speaker:you')).toEqual(['2 budget']);
  expect(await found('budget', { speaker: 'ana lu' })).toEqual(['2 budjet']);
  expect(await found('late speaker:You')).toEqual([]);
  expect(await found('budget until:2026-01')).toEqual(['1 budget']);
  expect(await found('budget', { since: '2026-02-01', until: '2026-02-01' })).toEqual(['2 budget']);
  await expect(found('budget since:2026-02-30')).rejects.toThrow('since expects a day');
});

test('the index hides no exact match', async () => {
  const [session] = (await libraryOf('x')) as [LibrarySession];
  const text = (maxLength: number) =>
    fc.string({ unit: fc.constantFrom(...'ab é,.-1000中+"'), maxLength, size: 'max' });
  await fc.assert(
    fc.asyncProperty(text(40), text(6), async (spoken, typed) => {
      const takes = session.takes.map((take) => ({ ...take, text: spoken, new_text: spoken }));
      const { matches } = await search([{ ...session, takes }], typed);
      expect(matches.some(({ near }) => !near)).toBe(compileQuery(typed)?.holdsAll(fold(spoken)) ?? false);
    }),
    { numRuns: 1000 },
  );
});
