import type { Segment, Transcript } from '../../../session/types.ts';
import type { ChannelText } from '../channel.ts';
import { interleave, textOf } from './turns.ts';

type Spoken = ChannelText & { readonly speaker: string | undefined };

const inMilliseconds = (seconds: number) => Math.round(seconds * 1000) / 1000;

/** Puts the channels' words together. */
export function transcriptOf(channels: readonly Spoken[], provider: string): Transcript {
  const segments = interleave(channels.map(({ speaker, all }) => ({ speaker, words: all })));
  const added = interleave(channels.map(({ speaker, added }) => ({ speaker, words: added })));
  const language = mostSpoken(segments);
  const unclear = channels
    .flatMap(({ speaker, unclear }) =>
      unclear.map(({ start, end }) => ({
        start: inMilliseconds(start),
        end: inMilliseconds(end),
        ...(speaker && { speaker }),
      })),
    )
    .sort((a, b) => a.start - b.start);
  const overrun_seconds = inMilliseconds(Math.max(...channels.map(({ overrunSeconds }) => overrunSeconds)));
  return {
    text: textOf(segments),
    new_text: textOf(added),
    segments,
    ...(language && { language }),
    provider,
    ...(unclear.length > 0 && { unclear }),
    ...(overrun_seconds > 0 && { overrun_seconds }),
  };
}

export function mostSpoken(segments: readonly Segment[]): string | undefined {
  const seconds = new Map<string, number>();
  for (const { language, start, end } of segments) {
    if (language) seconds.set(language, (seconds.get(language) ?? 0) + end - start);
  }
  return [...seconds].sort((a, b) => b[1] - a[1])[0]?.[0];
}
