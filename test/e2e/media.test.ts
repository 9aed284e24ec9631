import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { Home } from '../support/home.ts';
import { CLIPS, ensureModel, TEST_MODEL, timesHeard } from '../support/speech.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith, exec } from '../support/tools.ts';

const MODEL = ['--set', `transcription.model=${TEST_MODEL}`];
const { garden, river } = CLIPS;
const PICTURE = ['-f', 'lavfi', '-i', 'color=s=64x64:r=5:d=3'];

async function made(path: string, ...args: string[]): Promise<string> {
  await exec('ffmpeg', ['-v', 'error', ...args, path]);
  return path;
}

describeWith(['ffmpeg', 'ffprobe'], 'recordings as people make them', () => {
  beforeAll(() => ensureModel());

  test('channels that cancel', async () => {
    const home = new Home(testScope());
    const file = await made(join(home.dir, 'a.wav'), '-i', garden.path, '-af', 'pan=stereo|c0=c0|c1=-1*c0');
    expect((await home.json('transcribe', file, ...MODEL)).text).toBe(garden.text);
  });

  test('every track with speech is transcribed once, the rest are named, and --track picks one', async () => {
    const home = new Home(testScope());
    const inputs = ['-f', 'lavfi', '-i', 'anullsrc=d=3', '-i', garden.path, '-i', river.path];
    const file = await made(
      join(home.dir, 'a.mkv'),
      ...inputs,
      ...[0, 1, 2, 1].flatMap((at) => ['-map', `${at}`]),
      '-c:a',
      'aac',
    );
    const { stdout, stderr } = await home.run('transcribe', file, ...MODEL);
    expect(stdout.trim().split('\n').sort()).toEqual([`[Track 2] ${garden.text}`, `[Track 3] ${river.text}`]);
    expect(stderr).toMatch(/track 1, which holds no speech\n.*track 4, which holds the same words\n$/);
    expect((await home.json('transcribe', file, '--track', '3', ...MODEL)).text).toBe(river.text);
    expect(await home.run('transcribe', file, '--track', '5', ...MODEL)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('has 4 audio tracks'),
    });
    expect((await home.run('transcribe', file, '--track', '0')).code).toBe(2);
  });

  test("times follow the file's clock when the sound starts late and jumps", async () => {
    const home = new Home(testScope());
    const filter = "[1][2]concat=v=0:a=1,asetpts='PTS+(5+gte(T,2.54)*10)/TB'";
    const file = await made(
      join(home.dir, 'a.mkv'),
      ...PICTURE,
      '-i',
      garden.path,
      '-i',
      river.path,
      '-filter_complex',
      filter,
      '-c:v',
      'mpeg4',
      '-c:a',
      'aac',
    );
    const { stdout } = await home.run('transcribe', file, '--format', 'srt', ...MODEL);
    expect(stdout.match(/^00:00:\d\d/gm)).toEqual(['00:00:05', '00:00:17']);
  });

  test('a folder gives every kind of audio and video, and says what it passed over', async () => {
    const home = new Home(testScope());
    const folder = join(home.dir, 'in');
    mkdirSync(folder);
    const kinds = {
      'a.m4v': 'mp4',
      'b.MTS': 'mpegts',
      'c.wmv': 'asf',
      'd.3ga': 'mp4',
      'e.ts': 'mpegts',
      recording: 'flac',
    };
    for (const [name, format] of Object.entries(kinds))
      await made(join(folder, name), '-i', garden.path, '-f', format);
    await made(join(folder, 'mute.mp4'), ...PICTURE, '-c:v', 'mpeg4');
    writeFileSync(join(folder, 'code.ts'), 'export const a = 1;\n');
    const { code, stdout, stderr } = await home.run('transcribe', folder, ...MODEL);
    expect([code, timesHeard(stdout, garden)]).toEqual([0, 6]);
    expect(stderr).toMatch(/not audio or video: \S+code\.ts\n.*no audio track: \S+mute\.mp4\n$/);
  });
});
