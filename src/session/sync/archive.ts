import { writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { feedTool } from '../../audio/feed.ts';
import { type AudioFile, openAudio } from '../../audio/file.ts';
import { encodeSamples } from '../../audio/wav/encode.ts';
import { openWav } from '../../audio/wav/reader.ts';
import type { AudioStream } from '../../audio/wav/stream.ts';
import { EarshotError, reasonOf } from '../../support/errors.ts';
import { flushFile, PRIVATE_FILE, replaceFile } from '../../support/files.ts';
import { findTool } from '../../support/tools.ts';
import { checkLossless, checkLossy } from './archive-check.ts';

export type ArchiveFormat = 'flac' | 'opus';

const OPUS_BITS_A_CHANNEL = 32_000;
const MAX_FLAC_CHANNELS = 8;

/**
 * Writes a smaller copy of `wav`. `target` appears only once the copy has been decoded, checked and
 * flushed to the disk. Float audio above full scale is turned down to fit, never clipped.
 */
export async function archiveAudio(wav: string, target: string, format: ArchiveFormat): Promise<void> {
  try {
    if (!findTool('ffmpeg')) throw new Error('ffmpeg is not installed');
    const plan = await planFor(wav);
    const original = <Result>(use: (stream: AudioStream) => Promise<Result>) =>
      withAudio(wav, (file) => use(scaled(file, plan.gain)));
    await replaceFile(target, async (draft) => {
      // ffmpeg keeps the mode of a file that it overwrites.
      await writeFile(draft, '', { mode: PRIVATE_FILE });
      await original((stream) => encode(stream, plan.bitDepth, format, draft));
      const check = format === 'flac' ? checkLossless : checkLossy;
      await original((stream) => withAudio(draft, (copy) => check(stream, copy)));
      await flushFile(draft);
    });
    // Not every system can flush a folder.
    await flushFile(dirname(target), 'r').catch(() => {});
  } catch (error) {
    throw new EarshotError(
      `Cannot make a ${format} copy of ${wav}: ${reasonOf(error)}. The WAV is kept. Correct that, or set sessions.save_format to wav.`,
    );
  }
}

async function planFor(wav: string): Promise<{ bitDepth: 16 | 24; gain: number }> {
  const { layout, frames, close } = await openWav(wav);
  await close();
  if (frames === 0) throw new Error('it holds no audio');
  const peak = layout.encoding === 'float' ? await withAudio(wav, peakOf) : 1;
  return { bitDepth: layout.sampleBytes <= 2 ? 16 : 24, gain: 1 / Math.max(1, peak) };
}

async function peakOf({ chunks }: AudioStream): Promise<number> {
  let peak = 0;
  for await (const chunk of chunks) {
    for (let index = 0; index < chunk.length; index++)
      peak = Math.max(peak, Math.abs(chunk[index] as number));
  }
  return peak;
}

function scaled(stream: AudioStream, gain: number): AudioStream {
  async function* chunks() {
    for await (const chunk of stream.chunks) yield chunk.map((sample) => sample * gain);
  }
  return gain === 1 ? stream : { format: stream.format, chunks: chunks() };
}

/** ffmpeg gets bare samples from our own reader: it silently misreads some WAV files. */
async function encode(stream: AudioStream, bitDepth: 16 | 24, format: ArchiveFormat, draft: string) {
  const { sampleRate, channels } = stream.format;
  if (format === 'flac' && channels > MAX_FLAC_CHANNELS)
    throw new Error(`it has ${channels} channels, and FLAC holds ${MAX_FLAC_CHANNELS}`);
  // Family 255 codes each channel alone. Joint stereo would put each side of a meeting into the other.
  const opus = `libopus -compression_level 5 -ar 48000 -b:a ${OPUS_BITS_A_CHANNEL * channels} -mapping_family ${channels > 1 ? 255 : 0}`;
  const input = `-v error -y -f s${bitDepth}le -ar ${sampleRate} -ac ${channels} -i pipe:0`;
  const args = `${input} -c:a ${format === 'opus' ? opus : 'flac'} -f ${format}`.split(' ');
  async function* bytes() {
    for await (const chunk of stream.chunks) yield encodeSamples(chunk, bitDepth);
  }
  await feedTool('ffmpeg', [...args, `file:${resolve(draft)}`], bytes(), { lowPriority: true });
}

async function withAudio<Result>(path: string, use: (file: AudioFile) => Promise<Result>): Promise<Result> {
  const file = await openAudio(path);
  return use(file).finally(file.close);
}
