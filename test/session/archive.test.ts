import { readdir, readFile, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { openAudio } from '../../src/audio/file.ts';
import { encodeWav, type WavFormat } from '../../src/audio/wav/encode.ts';
import { archiveAudio } from '../../src/session/sync/archive.ts';
import { checkLossless, checkLossy } from '../../src/session/sync/archive-check.ts';
import { findTool } from '../../src/support/tools.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith } from '../support/tools.ts';

const STEREO: WavFormat = { sampleRate: 48_000, channels: 2, bitDepth: 16 };
const voice = (at: number) => 0.3 * Math.sin(at / 20 + 3 * Math.sin(at / 900)) + 0.1 * Math.sin(at / 3);
const leftOnly = (frames: number, gain = 1) =>
  Float32Array.from({ length: frames * 2 }, (_, at) => (at % 2 ? 0 : gain * voice(at / 2)));
const peak = (samples: readonly number[]) => samples.reduce((most, one) => Math.max(most, Math.abs(one)), 0);

async function wavOf(samples: Float32Array, format = STEREO) {
  const dir = testScope().folder();
  const wav = join(dir, '001.wav');
  await writeFile(wav, encodeWav(samples, format));
  return { dir, wav, target: join(dir, 'a: copy') };
}

async function samplesOf(path: string): Promise<number[]> {
  const file = await openAudio(path);
  const chunks: number[][] = [];
  for await (const chunk of file.chunks) chunks.push([...chunk]);
  await file.close();
  return chunks.flat();
}

afterEach(() => vi.unstubAllEnvs());

describeWith(['ffmpeg'], 'archiving', () => {
  it.each([16, 24] as const)(
    'makes an exact, private FLAC of %i bits and leaves the WAV',
    async (bitDepth) => {
      const { dir, wav, target } = await wavOf(leftOnly(100_001), { ...STEREO, bitDepth });
      const before = await readFile(wav);
      await archiveAudio(wav, target, 'flac');
      expect((await samplesOf(target)).join()).toBe((await samplesOf(wav)).join());
      expect((await stat(target)).mode & 0o777).toBe(0o600);
      expect((await stat(target)).size).toBeLessThan(before.length / 2);
      expect(before.equals(await readFile(wav))).toBe(true);
      expect(await readdir(dir)).toEqual(['001.wav', 'a: copy']);
    },
  );

  it('turns float audio above full scale down, and does not clip it', async () => {
    const loud = leftOnly(48_000, 10);
    const { wav, target } = await wavOf(loud, { ...STEREO, bitDepth: 32 });
    await archiveAudio(wav, target, 'flac');
    const top = peak([...loud]);
    expect(
      peak((await samplesOf(target)).map((sample, at) => sample - (loud[at] as number) / top)),
    ).toBeLessThan(1e-6);
  });

  it('keeps the two sides apart in Opus', async () => {
    const { wav, target } = await wavOf(leftOnly(144_000));
    await archiveAudio(wav, target, 'opus');
    const samples = await samplesOf(target);
    expect(samples).toHaveLength(288_000);
    expect(peak(samples.filter((_, at) => at % 2 === 0))).toBeGreaterThan(0.3);
    expect(peak(samples.filter((_, at) => at % 2 === 1))).toBeLessThan(1e-4);
  });

  it.each([
    ['44.1 kHz mono', { sampleRate: 44_100, channels: 1 }, 50_000, voice],
    ['four channels', { sampleRate: 16_000, channels: 4 }, 64_000, voice],
    ['5 ms', { sampleRate: 48_000, channels: 1 }, 240, voice],
    ['silence with an offset', { sampleRate: 48_000, channels: 1 }, 150_000, () => 0.02],
  ])('makes both formats of %s', async (_, format, length, sound) => {
    const { dir, wav } = await wavOf(
      Float32Array.from({ length }, (_, at) => sound(at)),
      { ...format, bitDepth: 16 },
    );
    for (const type of ['flac', 'opus'] as const) await archiveAudio(wav, join(dir, `001.${type}`), type);
    expect(await readdir(dir)).toEqual(['001.flac', '001.opus', '001.wav']);
  });

  it.each(['flac', 'opus'] as const)(
    'leaves no %s file when the encoder silently loses audio',
    async (format) => {
      const { dir, wav, target } = await wavOf(leftOnly(144_000));
      const tools = testScope().folder();
      const real = findTool('ffmpeg');
      const script = `#!/bin/sh\ncase "$*" in *pipe:0*) head -c 200000 | ${real} "$@"; cat >/dev/null;; *) exec ${real} "$@";; esac`;
      await writeFile(join(tools, 'ffmpeg'), script, { mode: 0o700 });
      vi.stubEnv('PATH', `${tools}:${process.env.PATH}`);
      await expect(archiveAudio(wav, target, format)).rejects.toThrow(
        /the copy (is too short|lasts).*The WAV is kept/,
      );
      expect(await readdir(dir)).toEqual(['001.wav']);
    },
  );

  it('says what stands in the way', async () => {
    const { dir, wav, target } = await wavOf(new Float32Array(9000), { ...STEREO, channels: 9 });
    await expect(archiveAudio(wav, target, 'flac')).rejects.toThrow('it has 9 channels, and FLAC holds 8');
    await expect(archiveAudio(wav, join(dir, 'no/001.opus'), 'opus')).rejects.toThrow('it does not exist');
    vi.stubEnv('PATH', dir);
    await expect(archiveAudio(wav, target, 'opus')).rejects.toThrow('ffmpeg is not installed');
  });
});

describe('the check of a copy', () => {
  const streamOf = (samples: Float32Array) => ({
    format: STEREO,
    chunks: (async function* () {
      yield samples;
    })(),
  });
  const sound = leftOnly(240_000);

  it('finds one wrong sample', async () => {
    await expect(checkLossless(streamOf(sound), streamOf(sound.with(9001, 1e-5)))).rejects.toThrow(
      'same samples',
    );
  });

  it('finds a silent stretch, and swapped sides', async () => {
    const holed = sound.slice().fill(0, 96_000, 384_000);
    await expect(checkLossy(streamOf(sound), streamOf(holed))).rejects.toThrow('sounds different at 2 s');
    await expect(checkLossy(streamOf(sound), streamOf(sound.toReversed()))).rejects.toThrow(
      'different at 0 s',
    );
  });
});
