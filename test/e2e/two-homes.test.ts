import { expect, test } from 'vitest';
import { testScope } from '../support/test-scope.ts';
import { describeWith } from '../support/tools.ts';
import { EVERYDAY, playTwoHomes, RESTLESS, SYNCED } from '../support/two-homes.ts';

async function losesNothing(mix: typeof EVERYDAY) {
  const { lost, story, checked } = await playTwoHomes(
    testScope(),
    Number(process.env.TEST_SEED ?? 1),
    150,
    mix,
  );
  expect(lost, story.join('\n')).toEqual([]);
  expect(checked).toBeGreaterThan(30);
}

test('two homes and a meddling user lose no take and no word', () => losesNothing(EVERYDAY));

test('nor when both write to a folder while it is renamed', () => losesNothing(RESTLESS));

describeWith(['syncthing', 'diff'], 'with a save folder each, and Syncthing between them', () => {
  test('two homes lose no take and no word', () => losesNothing(SYNCED));
});
