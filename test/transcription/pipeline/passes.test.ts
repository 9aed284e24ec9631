import { expect, test } from 'vitest';
import { DEFAULTS } from '../../../src/config/schema.ts';
import { Passes } from '../../../src/transcription/pipeline/passes.ts';
import { Voice } from '../../../src/transcription/pipeline/voice.ts';
import type { Provider } from '../../../src/transcription/providers/provider.ts';
import { MAIN } from '../../support/home.ts';
import { CLIP_RATE, CLIPS, speechSamples } from '../../support/speech.ts';
import { testScope } from '../../support/test-scope.ts';

process.env.EARSHOT_MAIN = MAIN;
const never = new AbortController().signal;

function takeHeardBy(recognize: Provider['recognize']) {
  const job = { file: '', growing: true, settings: DEFAULTS, earlier: [] };
  const voice = new Voice(job, undefined, 29);
  testScope().defer(() => voice.close());
  const provider = { live: true, maxPieceSeconds: 30, check: async () => {}, recognize };
  const passes = new Passes(job, provider, [voice], {});
  return {
    voice,
    say(...parts: Parameters<typeof speechSamples>) {
      voice.push(speechSamples(...parts), false);
      passes.review();
    },
    async pass() {
      const next = passes.next({ present: true });
      if (!next) throw new Error('No pass is due.');
      await passes.run(next, never);
    },
  };
}

test('a live pass gives way to a later pause, but twice running only to a long one', async () => {
  const signals: AbortSignal[] = [];
  const { say, pass, voice } = takeHeardBy(({ signal }) => {
    signals.push(signal);
    return new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
  });
  const speakThenPause = () => {
    say(CLIPS.thanks);
    while (voice.packer.quiet < 10) say(0.032);
  };
  speakThenPause();
  const first = pass();
  speakThenPause();
  await first;
  const second = pass();
  speakThenPause();
  expect(signals.map(({ aborted }) => aborted)).toEqual([true, false]);
  say(1);
  await second;
  expect(signals[1]?.aborted).toBe(true);
});

test.each([
  ['breaks off in a word', 2.3, 'Please bring the coffee to'],
  ['ends in a pause', 10, 'Please bring the coffee to Kevin.'],
])('a guessed last word in a take that %s', async (_, seconds, left) => {
  const segments = [{ start: 0, end: 2, text: 'Please bring the coffee to Kevin.' }];
  const { say, pass, voice } = takeHeardBy(async () => ({ segments, guessed: ' Kevin.' }));
  say(speechSamples(CLIPS.kitchen, 10).slice(0, seconds * CLIP_RATE));
  voice.end(seconds);
  await pass();
  const { all } = voice.text(seconds, { final: true });
  expect(all.map(({ text }) => text).join('')).toBe(left);
});
