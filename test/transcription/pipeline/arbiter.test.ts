import { once } from 'node:events';
import { expect, test } from 'vitest';
import { Arbiter } from '../../../src/transcription/pipeline/decoding/arbiter.ts';
import { PRIORITY } from '../../../src/transcription/speech.ts';

test('an awaited job aborts a lesser pass, and has the model until it ends', async () => {
  const [arbiter, { signal }, order] = [new Arbiter(), new AbortController(), [] as string[]];
  const endless = (own: AbortSignal) => once(own, 'abort').then(() => Promise.reject(new Error('aborted')));
  const note = (name: string) => async () => void order.push(name);
  const backlog = arbiter.turn(PRIORITY.background, signal, endless).then((result) => {
    expect(result).toBeUndefined();
    return arbiter.turn(PRIORITY.background, signal, note('backlog'));
  });
  await arbiter.during(PRIORITY.awaited, async () => {
    await arbiter.turn(PRIORITY.awaited, signal, note('first'));
    await new Promise(setImmediate);
    await arbiter.turn(PRIORITY.awaited, signal, note('second'));
  });
  await backlog;
  expect(order).toEqual(['first', 'second', 'backlog']);
});
