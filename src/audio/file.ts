import { once } from 'node:events';
import { open, stat } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { EarshotError, reasonOf } from '../support/errors.ts';
import { findTool, lastLine, spawnBound } from '../support/tools.ts';
import { ffmpegInput, LOCAL_ONLY, probe } from './probe.ts';
import { looksLikeWav, UnknownCodecError } from './wav/header.ts';
import { openWav } from './wav/reader.ts';
import { type AudioStream, readWavStream } from './wav/stream.ts';

export interface AudioFile extends AudioStream {
  /** Of the whole file. Undefined when its container does not say. */
  readonly seconds: number | undefined;
  /** Call it however the reading ended. */
  close(): Promise<void>;
}

const SAMPLES_A_CHUNK = 131_072;

/**
 * Streams any audio file from `offsetSeconds` on: WAV by itself, whatever its name, and the rest through ffmpeg.
 * With `track`, counted from 1, it gives that audio track on the file's own clock: silence fills a late start or a jump.
 */
export async function openAudio(path: string, offsetSeconds = 0, track?: number): Promise<AudioFile> {
  try {
    if (!looksLikeWav(await firstBytes(path)))
      return await viaFfmpeg(path, offsetSeconds, track, 'it is not a WAV file');
    return await viaWav(path, offsetSeconds).catch((error) => {
      if (error instanceof UnknownCodecError) return viaFfmpeg(path, offsetSeconds, track, error.message);
      throw new Error(`${reasonOf(error)}. Copy or export it again`);
    });
  } catch (error) {
    throw new EarshotError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
}

/** At least 1: a file that cannot be read is left for `openAudio` to explain. */
export async function countTracks(path: string): Promise<number> {
  const isPlain = await firstBytes(path).then(looksLikeWav, () => true);
  return (!isPlain && (await probe(path))?.audioTracks) || 1;
}

async function firstBytes(path: string): Promise<Buffer> {
  const found = await stat(path);
  if (!found.isFile()) throw new Error(found.isDirectory() ? 'it is a folder' : 'it is not a regular file');
  if (found.size === 0) throw new Error('it is empty');
  const file = await open(path);
  const { buffer } = await file.read(Buffer.alloc(12), 0, 12, 0).finally(() => file.close());
  return buffer;
}

async function viaWav(path: string, offsetSeconds: number): Promise<AudioFile> {
  const { layout, frames, read, close } = await openWav(path);
  const { sampleRate, channels } = layout;
  const step = Math.floor(SAMPLES_A_CHUNK / channels);
  async function* chunks() {
    for (let at = Math.round(offsetSeconds * sampleRate); at < frames; at += step) {
      yield await read(at, Math.min(step, frames - at));
    }
  }
  return { format: { sampleRate, channels }, seconds: frames / sampleRate, chunks: chunks(), close };
}

async function viaFfmpeg(
  path: string,
  offsetSeconds: number,
  track: number | undefined,
  why: string,
): Promise<AudioFile> {
  if (!findTool('ffmpeg'))
    throw new Error(`${why}, so it needs ffmpeg. Install ffmpeg, or convert it to a PCM WAV`);
  const input = ['-i', ffmpegInput(path)];
  const seek = offsetSeconds > 0 ? ['-ss', offsetSeconds.toFixed(3)] : [];
  const onClock = track ? ['-map', `0:a:${track - 1}`, '-af', 'aresample=async=1:first_pts=0'] : [];
  const output = [...onClock, '-vn', '-map_metadata', '-1', '-c:a', 'pcm_f32le', '-f', 'wav', '-'];
  const child = spawnBound('ffmpeg', ['-nostdin', ...LOCAL_ONLY, ...seek, ...input, ...output]);
  let complaint = '';
  child.stderr?.on('data', (text) => {
    complaint = (complaint + text).slice(-2000);
  });
  const ended = once(child, 'close');
  const failure = () =>
    `ffmpeg says "${lastLine(complaint).replace(`${input[1]}: `, '')}". Check that it is audio`;
  const close = async () => {
    child.kill('SIGKILL');
    child.stdout?.destroy();
    await ended;
  };
  const probed = probe(path);
  const stream = await readWavStream(child.stdout as Readable).catch(async () => {
    await close();
    throw new Error((await probed)?.audioTracks === 0 ? 'it has no audio track' : failure());
  });
  async function* chunks() {
    yield* stream.chunks;
    const [code] = await ended;
    if (code) throw new EarshotError(`Cannot read all of ${path}: ${failure()}.`);
  }
  return { format: stream.format, seconds: (await probed)?.seconds, chunks: chunks(), close };
}
