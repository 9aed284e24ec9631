import { expect, test } from 'vitest';
import { testScope } from '../support/test-scope.ts';
import { playTwoHomes } from '../support/two-homes.ts';

test('two homes and a meddling user lose no take and no word', async () => {
  const { lost, story, checked } = await playTwoHomes(testScope(), Number(process.env.TEST_SEED ?? 1), 150);
  expect(lost, story.join('\n')).toEqual([]);
  expect(checked).toBeGreaterThan(30);
});
