import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readCounter, writeCounter } from '../support/counter.ts';
import { NO_TEXT } from '../support/feed.ts';
import { Home } from '../support/home.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith, exec } from '../support/tools.ts';
import { until } from '../support/wait.ts';

/** A private PulseAudio daemon whose default source is the monitor of its one sink. */
async function pulseAudio() {
  const dir = testScope().folder();
  const own = { PULSE_SERVER: `unix:${dir}/native` };
  const env = { PATH: process.env.PATH, HOME: dir, XDG_RUNTIME_DIR: dir, ...own };
  const modules = [
    `module-native-protocol-unix socket=${dir}/native auth-anonymous=1`,
    'module-null-sink sink_name=room rate=48000 format=s16le norewinds=1',
  ];
  testScope().spawn('pulseaudio', ['-n', '--exit-idle-time=-1', ...modules.map((line) => `--load=${line}`)], {
    env,
  });
  await until('PulseAudio', () => exec('pactl', ['set-default-source', 'room.monitor'], { env }));
  return { dir, own, play: (file: string) => exec('paplay', [file], { env }) };
}

describeWith(['pulseaudio', 'pactl', 'paplay', 'ffmpeg'], 'on the PulseAudio daemon', () => {
  // ffmpeg is the source that macOS and Windows fall back on.
  test.each(['pulse:room.monitor', 'ffmpeg:room.monitor'])('%s gives a frame-exact take', async (input) => {
    const { dir, own, play } = await pulseAudio();
    const counter = await writeCounter(join(dir, 'counter.wav'), 2);
    const engine = await new Home(testScope(), own).daemon('--input', input, ...NO_TEXT);
    await engine.status(({ buffered_seconds }) => buffered_seconds > 0.5);
    await engine.request('start', { preroll: 0 });
    await play(counter);
    const played = (await engine.status()).buffered_seconds;
    await engine.status(({ buffered_seconds }) => buffered_seconds > played + 1);
    const { audio = '' } = await engine.request('stop', {});
    expect(await readCounter(audio)).toMatchObject({ first: 1, last: 96_000, breaks: 0 });
  });
});
