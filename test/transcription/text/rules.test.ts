import { expect, test } from 'vitest';
import { DEFAULTS } from '../../../src/config/schema.ts';
import { userRules } from '../../../src/transcription/text/rules.ts';

const replacing = (replacements: Record<string, string>) =>
  userRules({ ...DEFAULTS, 'transcription.replacements': replacements });

test.each([
  [{ 'ear shot': 'Earshot' }, 'Ear shot, ear-shot and near shots.', 'Earshot, Earshot and near shots.'],
  [{ a: 'b', b: 'c' }, 'a b', 'b c'],
  [{ new: 'old', 'new york': 'NYC' }, 'New York is new', 'NYC is old'],
  [{ 'c++': '$& (1)' }, 'I like C++.', 'I like $& (1).'],
  [{ über: 'Uber' }, 'Über darüber', 'Uber darüber'],
  [{ 东京: '東京' }, '我去东京了', '我去東京了'],
  [
    { can: 'CAN', t: 'T', clock: 'X' },
    "I can, can't, can’t at one o'clock",
    "I CAN, can't, can’t at one o'clock",
  ],
  [{ shivon: 'Siobhan', it: 'IT' }, "It's Shivon's, 'it' is", "It's Siobhan's, 'IT' is"],
  [{ earshot: 'Earshot' }, "l'earshot d'earshot", "l'Earshot d'Earshot"],
  [{ like: '' }, 'like so like yes', 'so yes'],
])('replaces %j', async (replacements, text, expected) => {
  expect((await replacing(replacements))(text)).toBe(expected);
});

test.each([
  ['Dear Ann, comma, new line. thanks full stop', 'Dear Ann,\nThanks.'],
  ['Is it done? Question mark. yes, period. New paragraph, bye', 'Is it done? Yes.\n\nBye'],
  ['The commander periodically left', 'The commander periodically left'],
])('turns spoken punctuation in %j into marks', async (text, expected) => {
  expect((await userRules({ ...DEFAULTS, 'transcription.spoken_punctuation': true }))(text)).toBe(expected);
});

test('leaves spoken punctuation alone by default', async () => {
  expect((await userRules(DEFAULTS))('a comma b')).toBe('a comma b');
});
