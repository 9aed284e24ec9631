import * as z from 'zod/mini';
import { parseLanguage } from '../../../config/languages.ts';
import type { Segment } from '../../../session/types.ts';
import { type Piece, ProviderError, type Recognition, SPEECH_RATE } from '../provider.ts';
import { parseObject } from './failure.ts';
import type { Service } from './service.ts';

const TIMED = z
  .array(z.object({ start: z.number(), end: z.number(), text: z.string() }))
  .check(z.minLength(1));

const PROBABILITIES = z.record(z.string(), z.number());

/** Reads Whisper's `json` or `verbose_json`, which all of these services imitate. */
export function readRecognition(service: Service, body: string, piece: Piece): Recognition {
  const json = parseObject(body);
  const timed = TIMED.safeParse(json?.segments).data;
  if (!json || (!timed && typeof json.text !== 'string'))
    throw new ProviderError(
      `${service.name} answered without a transcript. If that lasts, check ${service.hint}.`,
      'offline',
    );
  const segments = timed ? withinPiece(timed, piece) : untimed(String(json.text), piece);
  const languageProbabilities = PROBABILITIES.safeParse(json.language_probabilities).data;
  const isTold = Object.keys(languageProbabilities ?? {}).length > 0;
  return {
    segments,
    language: languageCode(json.language ?? firstOf(json.languages)) ?? piece.language,
    ...(isTold && { languageProbabilities }),
  };
}

/** One segment for the whole piece. */
export function untimed(text: string, piece: Piece): Segment[] {
  return withinPiece([{ start: 0, end: Infinity, text: text.replace(/\s+/g, ' ') }], piece);
}

/** Whisper pads audio to 30 s, and may time a segment into the padding. */
function withinPiece(segments: readonly Segment[], piece: Piece): Segment[] {
  const seconds = piece.samples.length / SPEECH_RATE;
  const clamp = (time: number, least: number) => Math.max(least, Math.min(seconds, time));
  return segments
    .map(({ start, end, text }) => ({
      start: clamp(start, 0),
      end: clamp(end, clamp(start, 0)),
      text: text.trim(),
    }))
    .filter(({ text }) => text);
}

const firstOf = (list: unknown) => (Array.isArray(list) ? (list[0]?.code ?? list[0]) : undefined);

/** Services give `en`, `english` or `English`. */
function languageCode(language: unknown): string | undefined {
  return typeof language === 'string' ? parseLanguage(language)?.code : undefined;
}
