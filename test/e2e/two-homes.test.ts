import { expect, test } from 'vitest';
import { testScope } from '../support/test-scope.ts';
import { EVERYDAY, playTwoHomes, RESTLESS } from '../support/two-homes.ts';

test.each([
  ['a meddling', EVERYDAY],
  ['a restless', RESTLESS],
])('two homes and %s user lose no take and no word', async (_, mix) => {
  const { lost, story, checked } = await playTwoHomes(
    testScope(),
    Number(process.env.TEST_SEED ?? 1),
    150,
    mix,
  );
  expect(lost, story.join('\n')).toEqual([]);
  expect(checked).toBeGreaterThan(30);
});
