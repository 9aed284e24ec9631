import { readdir, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createChain, type LevelSettings } from '../../src/audio/dsp/chain.ts';
import { measureFile } from '../../src/audio/dsp/measure.ts';
import { DEFAULTS } from '../../src/config/schema.ts';
import { archiveAudio } from '../../src/session/sync/archive.ts';
import { runTool } from '../../src/support/tools.ts';
import { ffmpegLufs } from '../../test/audio/dsp/ebur128.ts';
import { CHECKED_HZ, gainDb, microphoneDb, umikText } from '../../test/audio/dsp/response.ts';
import { atMost, type Bench, millisecondsOf } from '../part.ts';

export async function run(bench: Bench): Promise<void> {
  await chain(bench);
  if (!bench.corpus) return bench.report({ name: 'Loudness and archives', value: 'need a corpus' });
  await loudness(bench, bench.corpus);
  await archives(bench, bench.corpus);
}

async function chain({ scope, report }: Bench): Promise<void> {
  const file = join(scope.folder(), 'microphone.txt');
  await writeFile(file, umikText());
  const calibration = { 'levels.calibration_file': file };
  const corrected = await createChain({ ...DEFAULTS, ...calibration }, { sampleRate: 48_000, channels: 1 });
  const errors = CHECKED_HZ.map((hz) => Math.abs(gainDb(corrected, hz, 48_000) + microphoneDb(hz)));
  report(
    atMost(
      `Calibration error, worst of ${errors.length} tones from 100 Hz to 10 kHz`,
      Math.max(...errors),
      0.5,
      ' dB',
      3,
    ),
  );

  const filters = { 'levels.gain_db': 6, 'levels.high_pass_hz': 80 };
  const kinds: Record<string, Partial<LevelSettings>> = {
    empty: {},
    'gain and high-pass': filters,
    'all three stages': { ...filters, ...calibration },
  };
  const block = Float32Array.from({ length: 4800 }, (_, at) => Math.sin(at * at) / 4);
  for (const [name, settings] of Object.entries(kinds)) {
    const apply = await createChain({ ...DEFAULTS, ...settings }, { sampleRate: 48_000, channels: 2 });
    const before = process.cpuUsage();
    for (let count = 0; count < 2000; count++) apply(block);
    report({
      name: `Chain CPU at 48 kHz stereo, ${name}`,
      value: `${(process.cpuUsage(before).user / 1e6).toFixed(2)}% of a core`,
    });
  }
}

async function loudness({ quick, report }: Bench, corpus: string): Promise<void> {
  const all = [...(await flacsIn(join(corpus, 'speech'))), ...(await flacsIn(join(corpus, 'noise')))];
  const files = all.filter(
    (path, index) => index % (quick ? 20 : 4) === 0 || (!quick && path.includes('noise')),
  );
  let worst = 0;
  for (const path of files)
    worst = Math.max(worst, Math.abs(((await measureFile(path)).lufs ?? -70) - (await ffmpegLufs(path))));
  report(
    atMost(`LUFS against ebur128, worst of ${files.length} speech and noise files`, worst, 0.2, ' LU', 3),
  );
}

async function archives({ scope, quick, report }: Bench, corpus: string): Promise<void> {
  const wav = join(scope.folder(), 'take.wav');
  const clips = (await flacsIn(join(corpus, 'speech'))).slice(0, quick ? 8 : 40);
  await runTool('sox', [...clips, '-r', '48000', '-c', '2', '-b', '16', wav], { timeoutMs: 60_000 });
  const { size } = await stat(wav);
  const speed = (ms: number) => `${Math.round(size / 192 / ms)} times real time`;
  report({ name: 'Measuring a stereo take', value: speed(await millisecondsOf(() => measureFile(wav))) });
  for (const format of ['flac', 'opus'] as const) {
    const ms = await millisecondsOf(() => archiveAudio(wav, `${wav}.${format}`, format));
    const share = (await stat(`${wav}.${format}`)).size / size;
    report({
      name: `A checked ${format} copy`,
      value: `${(share * 100).toFixed(1)}% of the WAV, ${speed(ms)}`,
    });
  }
}

async function flacsIn(folder: string): Promise<string[]> {
  return (await readdir(folder)).filter((name) => name.endsWith('.flac')).map((name) => join(folder, name));
}
