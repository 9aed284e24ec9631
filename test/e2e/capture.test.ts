import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { places } from '../../src/config/places.ts';
import { COUNTER_RATE, readCounter, writeCounter } from '../support/counter.ts';
import { NO_TEXT } from '../support/feed.ts';
import { Home } from '../support/home.ts';
import { JACK_TOOLS, Jack } from '../support/jack.ts';
import { PIPEWIRE_TOOLS, PipeWire } from '../support/pipewire.ts';
import { commandLine, descendants, isAlive } from '../support/processes.ts';
import { CLIPS, ensureModel, TEST_MODEL, timesHeard } from '../support/speech.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith } from '../support/tools.ts';
import { until } from '../support/wait.ts';

interface Rig {
  readonly env: NodeJS.ProcessEnv;
  play(file: string): Promise<void>;
}

async function keepsSpeechFromBeforeTheSignal(rig: Rig, input: string): Promise<void> {
  await ensureModel();
  const home = new Home(testScope(), rig.env);
  const engine = await home.daemon('--input', input, '--set', `transcription.model=${TEST_MODEL}`);
  const { session_dir } = await engine.status((status) => status.input.ok && status.provider.ready);
  const pid = Number(await readFile(places(home.env).pidFile, 'utf8'));
  await rig.play(CLIPS.garden.path);
  process.kill(pid, 'SIGUSR1');
  await engine.event('take_started');
  await rig.play(CLIPS.train.path);
  process.kill(pid, 'SIGUSR1');

  const { text } = await engine.event('transcript');
  expect([timesHeard(text, CLIPS.garden), timesHeard(text, CLIPS.train)]).toEqual([1, 1]);
  expect(engine.all('take_saved')).toHaveLength(1);
  for (const name of ['transcript.md', 'transcriptions/001.md']) {
    expect(await readFile(join(session_dir, name), 'utf8')).toBe(`${text}\n`);
  }
}

/** The ring is one second longer than the pre-roll, and has wrapped before the take starts. */
async function isFrameExact(rig: Rig, input: string, preroll: number): Promise<void> {
  const home = new Home(testScope(), rig.env);
  const lengths = [
    '--set',
    `buffer_seconds=${preroll + 1}`,
    ...(preroll === 13 ? [] : ['--set', `preroll_seconds=${preroll}`]),
  ];
  const engine = await home.daemon('--input', input, ...lengths, ...NO_TEXT);
  await engine.status((status) => status.input.ok);
  void rig.play(await writeCounter(join(home.dir, 'counter.wav'), preroll + 60)).catch(() => {});
  await until('a ring full of the counter', async () => {
    const { start, levels_db } = await engine.request('waveform');
    return start > 1 && levels_db.every((db) => db > -90);
  });
  await engine.request('start');
  await engine.status((status) => (status.take?.seconds ?? 0) > preroll + 2);
  const { audio = '' } = await engine.request('stop');

  const count = await readCounter(audio);
  expect([count.breaks, count.last - count.first + 1]).toEqual([0, count.frames]);
  expect(count.frames).toBeGreaterThan((preroll + 2) * COUNTER_RATE);

  // A take that is stopped as it starts is its pre-roll alone.
  const [, tap] = await Promise.all([engine.request('start'), engine.request('stop')]);
  expect(Math.abs((await readCounter(tap.audio ?? '')).frames / COUNTER_RATE - preroll)).toBeLessThan(0.05);
}

describeWith(PIPEWIRE_TOOLS, 'capture from PipeWire', () => {
  test('speech from before SIGUSR1 and after it is one take', async () => {
    await keepsSpeechFromBeforeTheSignal(await PipeWire.start(testScope()), 'default');
  });

  test('a take is frame-exact through a ring wrap and the join, with 13 s of pre-roll', async () => {
    await isFrameExact(await PipeWire.start(testScope()), 'pulse:test_mic', 13);
  });

  test('so is one through pw-record', async () => {
    await isFrameExact(await PipeWire.start(testScope()), 'pipewire:test_mic', 2);
  });

  test.each(['pulse', 'pipewire'])('an unknown %s device is refused with the real ones', async (backend) => {
    const home = new Home(testScope(), (await PipeWire.start(testScope())).env);
    for (const args of [
      ['daemon', '--input'],
      ['config', 'set', 'input'],
    ]) {
      const { code, stderr } = await home.run(...args, `${backend}:nope`);
      expect([code, stderr]).toEqual([1, expect.stringContaining(`${backend}:test_mic  (Test Mic)`)]);
    }
  });

  test('devices marks the DJI receiver, and --input dji waits for it', async () => {
    const rig = await PipeWire.start(testScope());
    const home = new Home(testScope(), rig.env);
    const engine = await home.daemon('--input', 'dji', ...NO_TEXT);
    await engine.status((status) => status.input.error?.includes('Waiting for the DJI receiver'));
    await rig.plugIn('receiver', undefined, 'Wireless Mic Rx');
    expect((await engine.status((status) => status.input.ok)).input.name).toBe('Wireless Mic Rx');
    expect((await home.json('devices')).inputs).toContainEqual(
      expect.objectContaining({ spec: 'pulse:receiver', dji: true, channels: 2 }),
    );
  });

  test('a microphone on the third of four channels is named by doctor, and heard once it is chosen', async () => {
    const rig = await PipeWire.start(testScope());
    await rig.plugIn('desk', undefined, 'Desk', 'rear-left,rear-right,front-left,front-right');
    const home = new Home(testScope(), rig.env);
    await home.configure({ input: 'pulse:desk' });
    const engine = await home.daemon(...NO_TEXT);
    await engine.status((status) => status.input.silent);
    const speech = join(home.dir, 'speech.wav');
    await rig.run('sox', CLIPS.garden.path, speech, 'remix', '1', '0');
    await rig.play(speech, 'desk');
    expect((await home.run('doctor')).stdout).toMatch(/channel 3 has sound.*input_channels 3/s);
    await home.json('config', 'set', 'input_channels', '3');
    await engine.status((status) => status.input.channels === 1 && !status.input.silent);
  });

  test('a change of input or channels applies without a restart, and the take goes on', async () => {
    const rig = await PipeWire.start(testScope());
    await rig.plugIn('other', undefined, 'Mikrofon Büro');
    const home = new Home(testScope(), rig.env);
    const engine = await home.daemon(...NO_TEXT);
    await engine.request('start');
    await home.json('config', 'set', 'input', 'pulse:other');
    await engine.status((status) => status.input.ok && status.input.name === 'Mikrofon Büro');
    await home.json('config', 'set', 'input_channels', '2');
    await engine.status((status) => status.input.channels === 1 && (status.take?.seconds ?? 0) > 0);
    await engine.request('stop');
    expect((await engine.request('takes')).takes.map((take) => take.channels)).toEqual([2, 1]);
  });
});

describeWith([...PIPEWIRE_TOOLS, 'arecord'], "capture through PipeWire's ALSA plugin", () => {
  test('arecord gives a frame-exact take', async () => {
    await isFrameExact(await PipeWire.start(testScope()), 'alsa:pipewire', 2);
  });

  test('an unknown ALSA device is refused with the real ones', async () => {
    const home = new Home(testScope(), (await PipeWire.start(testScope())).env);
    expect(await home.run('daemon', '--input', 'alsa:nope')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('alsa:pipewire'),
    });
  });
});

// naudiodon2 is built at install, where there is a compiler.
describeWith([...PIPEWIRE_TOOLS, 'arecord', 'g++', 'make'], 'capture through PortAudio', () => {
  test('speech from before SIGUSR1 and after it is one take', async () => {
    await keepsSpeechFromBeforeTheSignal(await PipeWire.start(testScope()), 'portaudio:pipewire');
  });
});

describeWith(JACK_TOOLS, 'capture from JACK', () => {
  test('speech from before SIGUSR1 and after it is one take', async () => {
    await keepsSpeechFromBeforeTheSignal(await Jack.start(testScope()), Jack.INPUT);
  });

  test('a take is frame-exact through a ring wrap and the join, with 13 s of pre-roll', async () => {
    await isFrameExact(await Jack.start(testScope()), Jack.INPUT, 13);
  });

  test.each(['SIGTERM', 'SIGKILL'] as const)(
    'no tool outlives %s, not even a watcher that hangs',
    async (signal) => {
      const home = new Home(testScope(), (await Jack.start(testScope())).env);
      const engine = await home.daemon('--input', Jack.INPUT, ...NO_TEXT);
      const { pid } = await engine.status((status) => status.input.ok);
      const watcher = await until('the watcher to join JACK', async () => {
        const found = descendants(pid).find((tool) => commandLine(tool).startsWith('jack_evmon'));
        return found && (await readdir(`/proc/${found}/task`)).length > 1 && found;
      });
      home.scope.defer(() => isAlive(watcher) && process.kill(watcher, 'SIGKILL'));
      const tools = descendants(pid);
      process.kill(watcher, 'SIGSTOP');
      await until('it to hang', async () =>
        /State:\s+T/.test(await readFile(`/proc/${watcher}/status`, 'utf8')),
      );
      process.kill(pid, signal);
      await expect.poll(() => tools.filter(isAlive).map(commandLine), { timeout: 30_000 }).toEqual([]);
    },
  );

  test('default finds JACK, input_ports chooses ports, and an unknown port is refused', async () => {
    const home = new Home(testScope(), (await Jack.start(testScope())).env);
    expect(await home.run('daemon', '--input', 'jack:nope:1')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('jack:mic:output_1'),
    });
    const engine = await home.daemon(...NO_TEXT);
    await engine.status(
      (status) => status.input.ok && status.input.name === 'system:capture_1, system:capture_2',
    );
    await home.json('config', 'set', 'input_ports', 'mic:output_2,system:capture_1,mic:output_1');
    expect(
      (await engine.status((status) => status.input.ok && status.input.channels !== 2)).input.channels,
    ).toBe(3);
  });
});

test('with no audio tool at all the engine runs and says what to install', async () => {
  const home = new Home(testScope(), { PATH: '' });
  const engine = await home.daemon(...NO_TEXT);
  const { input } = await engine.status((status) => status.input.error);
  expect(input.error).toMatch(/pactl is not installed.*pulseaudio-utils.*--demo/s);
  expect(await home.run('toggle')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('No microphone'),
  });
});
