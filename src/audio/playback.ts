import { EarshotError, messageOf } from '../support/errors.ts';
import { findTool } from '../support/tools.ts';
import { createDownmix } from './downmix.ts';
import { feedTool, ToolFailure } from './feed.ts';
import type { AudioFormat } from './format.ts';
import { PLAYERS, type Player } from './players.ts';
import { encodeSamples, wavHeader } from './wav/encode.ts';
import type { AudioStream } from './wav/stream.ts';

export interface Playback {
  /** Resolves when the sound has ended or was stopped. Rejects when it could not be played. */
  readonly done: Promise<void>;
  stop(): void;
}

/** More than a player that never started can swallow. Up to here the next player gets it all again. */
const REPLAY_SAMPLES = 1 << 18;
const PIECE_FRAMES = 8192;
const CLIP_SECONDS = 120;

/** Plays through the first player that works, reading `stream` only as fast as it sounds. */
export function play(stream: AudioStream, players: readonly Player[] = PLAYERS): Playback {
  const stopping = new AbortController();
  const done = tryPlayers(stream, players, stopping.signal).catch((error) => {
    if (!stopping.signal.aborted) throw error;
  });
  return { done, stop: () => stopping.abort() };
}

async function tryPlayers(stream: AudioStream, players: readonly Player[], signal: AbortSignal) {
  // Players take more than two channels for surround sound, and leave some out.
  const format = { ...stream.format, channels: stream.format.channels === 2 ? 2 : 1 };
  const source = piecesOf(stream);
  const tape = replayable(source);
  const reasons: string[] = [];
  try {
    for (const player of players.filter(({ only = process.platform }) => only === process.platform)) {
      try {
        if (!findTool(player.tool)) throw new ToolFailure(`${player.tool} is not installed`);
        return await playWith(player, format, tape.fromStart(), signal);
      } catch (error) {
        if (signal.aborted || !(error instanceof ToolFailure)) throw error;
        if (!tape.canReplay()) throw new EarshotError(`Playback broke off: ${error.message}. Play it again.`);
        reasons.push(messageOf(error));
      }
    }
  } finally {
    source.return(undefined).catch(() => {});
  }
  throw new EarshotError(
    `Cannot play: ${reasons.join('; ')}. Check that sound works, and install pulseaudio-utils or ffmpeg.`,
  );
}

async function playWith(
  { tool, takes, hidesFailure, args }: Player,
  format: AudioFormat,
  pieces: AsyncIterable<Float32Array>,
  signal: AbortSignal,
): Promise<void> {
  const line = await args(format);
  if (takes === 'floats') return feedTool(tool, line, asFloats(pieces), { signal, hidesFailure });
  for await (const clip of asClips(pieces, format)) await feedTool(tool, line, clip, { signal });
}

async function* piecesOf({ format, chunks }: AudioStream): AsyncGenerator<Float32Array> {
  const { channels } = format;
  const downmix = createDownmix(format);
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE_FRAMES * channels) {
      const piece = chunk.subarray(at, at + PIECE_FRAMES * channels);
      yield channels > 2 ? downmix(piece) : piece;
    }
  }
}

/** Keeps the reads themselves, so that one still pending when a player fails goes to the next player. */
function replayable(source: AsyncIterator<Float32Array>) {
  const reads: Promise<IteratorResult<Float32Array>>[] = [];
  let furthest = 0;
  async function* fromStart() {
    for (let index = 0, samples = 0; ; index++) {
      const read = reads[index] ?? source.next();
      if (samples <= REPLAY_SAMPLES) reads[index] = read;
      furthest = Math.max(furthest, samples);
      const piece = await read;
      if (piece.done) return;
      samples += piece.value.length;
      yield piece.value;
    }
  }
  return { fromStart, canReplay: () => furthest <= REPLAY_SAMPLES };
}

async function* asFloats(pieces: AsyncIterable<Float32Array>) {
  for await (const piece of pieces) yield encodeSamples(piece, 32);
}

async function* asClips(pieces: AsyncIterable<Float32Array>, format: AudioFormat) {
  let held: Buffer[] = [];
  let bytes = 0;
  const clip = () => [wavHeader({ ...format, bitDepth: 16 }, bytes), ...held];
  for await (const piece of pieces) {
    held.push(encodeSamples(piece, 16));
    bytes += piece.length * 2;
    if (bytes < CLIP_SECONDS * format.sampleRate * format.channels * 2) continue;
    yield clip();
    [held, bytes] = [[], 0];
  }
  if (bytes > 0) yield clip();
}
