import { expect, test } from 'vitest';
import { DEFAULTS } from '../../../src/config/schema.ts';
import { wordsOfSegment } from '../../../src/session/words.ts';
import { languagePrior } from '../../../src/transcription/language/choice.ts';
import { Channel } from '../../../src/transcription/pipeline/channel.ts';
import { Scheduler } from '../../../src/transcription/pipeline/decoding/scheduler.ts';
import { loadSilero } from '../../../src/transcription/pipeline/detection/silero.ts';
import type { Piece, Provider } from '../../../src/transcription/providers/provider.ts';
import { MAIN } from '../../support/home.ts';
import { CLIP_RATE, CLIPS, speechSamples } from '../../support/speech.ts';

process.env.EARSHOT_MAIN = MAIN;
const never = new AbortController().signal;

const silero = await loadSilero();

function takeHeardBy(recognize: Provider['recognize'], more: Partial<Provider> = {}) {
  const job = { file: '', growing: true, settings: DEFAULTS, earlier: [] };
  const channel = new Channel(job, undefined, { silero, rules: (text) => text, windowSeconds: 29 });
  const provider = {
    live: true,
    maxPieceSeconds: 30,
    languages: [],
    check: async () => {},
    recognize,
    ...more,
  };
  const [prior, answers] = [languagePrior(DEFAULTS, [], []), {}];
  const passes = new Scheduler({
    job,
    provider,
    prior,
    channels: [channel],
    answersOf: () => answers,
    onAnswer() {},
  });
  return {
    channel,
    say(...parts: Parameters<typeof speechSamples>) {
      channel.push(speechSamples(...parts), false);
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
  const { say, pass, channel } = takeHeardBy(({ signal }) => {
    signals.push(signal);
    return new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
  });
  const speakThenPause = () => {
    say(CLIPS.thanks);
    while (channel.packer.quiet < 10) say(0.032);
  };
  speakThenPause();
  const first = pass();
  await expect.poll(() => signals.length).toBe(1);
  speakThenPause();
  await first;
  const second = pass();
  await expect.poll(() => signals.length).toBe(2);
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
  const segment = { start: 0, end: Math.min(3.2, seconds), text: 'Please bring the coffee to Kevin.' };
  const words = wordsOfSegment(segment).map((word) => ({
    ...word,
    probability: word.text === ' Kevin.' ? 0.1 : 0.9,
  }));
  const { say, pass, channel } = takeHeardBy(async () => ({ segments: [{ ...segment, words }] }));
  say(speechSamples(CLIPS.kitchen, 10).slice(0, seconds * CLIP_RATE));
  channel.end(seconds);
  await pass();
  const { all, unclear } = channel.text(seconds, { final: true });
  expect(all.map(({ text }) => text).join('')).toBe(left);
  expect(unclear).toHaveLength(left.includes('Kevin') ? 0 : 1);
});

test("a drafter hears the speech, and its text is the draft of the provider's pass in the pause", async () => {
  const drafts: Piece['draft'][] = [];
  const answer =
    (text: string) =>
    async ({ samples, draft }: Piece) => {
      drafts.push(draft);
      return { segments: [{ start: 0, end: samples.length / CLIP_RATE, text }] };
    };
  const drafter = { live: true, maxPieceSeconds: 30, languages: [], check: async () => {} };
  const { say, pass, channel } = takeHeardBy(answer(CLIPS.kitchen.text), {
    drafter: () => ({ ...drafter, recognize: answer('Please remember to buy toffee and') }),
  });
  const shown = () =>
    channel
      .text(9, { final: false })
      .all.map(({ text }) => text)
      .join('');
  const samples = speechSamples(CLIPS.kitchen, 1);
  say(samples.slice(0, 2.3 * CLIP_RATE));
  await pass();
  expect(shown()).toContain('toffee');
  say(samples.slice(2.3 * CLIP_RATE));
  await pass();
  expect([shown(), drafts.at(-1)?.[0]?.text]).toEqual([
    CLIPS.kitchen.text,
    'Please remember to buy toffee and',
  ]);
});
