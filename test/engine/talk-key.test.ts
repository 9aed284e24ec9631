import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { TalkKey } from '../../src/engine/recording/talk-key.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function talkKey() {
  const calls: string[] = [];
  const key = new TalkKey({
    isOn: () => calls.at(-1) === 'start',
    start: () => calls.push('start'),
    stop: () => calls.push('stop'),
  });
  /** Signals after each of these waits, and then rests. */
  const signal = async (...waits: number[]) => {
    for (const ms of waits) {
      await vi.advanceTimersByTimeAsync(ms);
      void key.signalled(Date.now());
    }
    await vi.advanceTimersByTimeAsync(2000);
  };
  return { key, calls, signal };
}

test.each([250, 500, 660, 1000])(
  'a key that repeats after %i ms is held until its repeats end',
  async (delay) => {
    const { calls, signal } = talkKey();
    await signal(0, delay, ...Array(60).fill(33));
    expect(calls).toEqual(['start', 'stop']);
  },
);

test.each([
  [[0], ['start']],
  [
    [0, 600],
    ['start', 'stop'],
  ],
  [
    [0, 5000, 5000],
    ['start', 'stop', 'start'],
  ],
])('taps after %j ms give %j', async (waits, expected) => {
  const { calls, signal } = talkKey();
  await signal(...waits);
  expect(calls).toEqual(expected);
});

test('where releases are reported, repeats of the press change nothing', () => {
  const { key, calls } = talkKey();
  for (const at of [0, 600, 640, 680]) key.changed(true, at);
  expect(calls).toEqual(['start']);
  key.changed(false, 700);
  expect(calls).toEqual(['start', 'stop']);
});
