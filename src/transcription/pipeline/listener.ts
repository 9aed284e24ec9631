import type { Settings } from '../../config/schema.ts';
import type { Segment } from '../../session/types.ts';
import type { Piece, Provider, Recognition } from '../providers/provider.ts';
import { echoes, isPlausible, isSparse, isTooLong, withoutInventions } from '../text/invented.ts';
import { joinTexts, spokenLength } from '../text/words.ts';
import { holdsSpeech } from './detector.ts';
import { FRAME_SECONDS, joinSamples, peakOf } from './frames.ts';
import { breaksOff, middlePause, speechSeconds, type Window } from './window.ts';

export interface Context {
  /** What was said just before. */
  readonly before: string;
  readonly language: string | undefined;
}

/** Whisper keeps the last 223 tokens of a prompt, and the services allow about as many. */
const VOCABULARY_BYTES = 500;
/** Quieter audio is brought up to this peak. */
const QUIETEST_PEAK = 0.1;
/** Two halves replace the whole when they hold this much more text. */
const CLEARLY_MORE = 1.25;

/** Has the provider hear one window, and keeps only the text that the audio can account for. */
export async function listen(
  window: Window,
  { before, language }: Context,
  provider: Provider,
  settings: Settings,
  signal: AbortSignal,
): Promise<Recognition> {
  if (!holdsSpeech(window)) return { segments: [] };
  const vocabulary = vocabularyOf(settings['transcription.vocabulary']);
  const hear = async (part: Window, piece: Pick<Piece, 'language' | 'prompt'>): Promise<Recognition> => {
    const samples = levelled(joinSamples(part.map((frame) => frame.samples)));
    return provider.recognize({ ...piece, samples, signal, endsInSpeech: part.at(-1)?.speech });
  };
  const seconds = speechSeconds(window);
  const prompt = [vocabulary, before].filter(Boolean).join(' ') || undefined;
  let heard = await hear(window, { language, prompt });
  const text = textOf(heard);
  // Second tries are made only where they are free.
  if (!provider.live) {
    return prompt && echoes(text, prompt) && isTooLong(text, seconds)
      ? { segments: [] }
      : cleaned(heard, window);
  }
  // A prompt can make a model repeat it, or skip speech.
  if (prompt && (!isPlausible(text, seconds) || echoes(text, before)))
    heard = await hear(window, { language });
  const whole = withOpenEnd(cleaned(heard, window), window);
  const cut = isSparse(textOf(whole), seconds) ? middlePause(window) : undefined;
  if (cut === undefined) return whole;
  // Whisper sometimes skips an utterance, above all another voice or a sentence said twice.
  const segments: Segment[] = [];
  for (const [from, to] of [
    [0, cut],
    [cut, window.length],
  ] as const) {
    const half = window.slice(from, to);
    if (!holdsSpeech(half)) continue;
    const piece = { language: language ?? whole.language, prompt: vocabulary || undefined };
    const offset = from * FRAME_SECONDS;
    for (const one of cleaned(await hear(half, piece), half).segments) {
      segments.push({ ...one, start: one.start + offset, end: one.end + offset });
    }
  }
  const more = spokenLength(textOf({ segments })) > CLEARLY_MORE * spokenLength(textOf(whole));
  return more ? { ...whole, segments } : whole;
}

/** As many of the first terms as fit. */
function vocabularyOf(terms: readonly string[]): string {
  let bytes = 0;
  const fits = (term: string) => {
    bytes += Buffer.byteLength(term) + 2;
    return bytes <= VOCABULARY_BYTES;
  };
  const chosen = terms.map((term) => term.trim()).filter((term) => term && fits(term));
  return chosen.length > 0 ? `${chosen.join(', ')}.` : '';
}

/**
 * Drops what was invented. The model's times are rough, so the segments are stretched to meet each
 * other and the window's ends. A loop may run over many segments, which then become one.
 */
function cleaned(heard: Recognition, window: Window): Recognition {
  const [seconds, spoken] = [window.length * FRAME_SECONDS, speechSeconds(window)];
  const within = heard.segments.filter(({ start }, index) => index === 0 || start < seconds);
  const whole = { start: 0, end: seconds, text: textOf({ segments: within }) };
  const segments = (isTooLong(whole.text, spoken) ? [whole] : within).flatMap((segment, index, all) => {
    const [start, end] = [index === 0 ? 0 : segment.start, all[index + 1]?.start ?? seconds];
    const text = withoutInventions(segment.text, Math.min(spoken, end - start + 1));
    return text ? { start, end, text } : [];
  });
  return { ...heard, segments };
}

/** A model closes speech that breaks off with a full stop, which would stand in mid-sentence when it goes on. */
function withOpenEnd(heard: Recognition, window: Window): Recognition {
  const last = heard.segments.at(-1);
  if (!last || !breaksOff(window)) return heard;
  return { ...heard, segments: heard.segments.with(-1, { ...last, text: last.text.replace(/\.+$/, '') }) };
}

function textOf({ segments }: Recognition): string {
  return joinTexts(segments.map(({ text }) => text.trim()));
}

/** Float audio above full scale is scaled down, where an upload or the model would clip it. */
function levelled(samples: Float32Array): Float32Array {
  const peak = peakOf(samples);
  const gain = peak > 1 ? 1 / peak : Math.max(1, QUIETEST_PEAK / (peak || 1));
  return gain === 1 ? samples : samples.map((sample) => sample * gain);
}
