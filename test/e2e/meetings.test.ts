import { existsSync } from 'node:fs';
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { measureFile } from '../../src/audio/dsp/measure.ts';
import { GOOD, mockChat } from '../output/note/mock-chat.ts';
import { playCall, saidBy } from '../support/call.ts';
import { Home, readSessionFile } from '../support/home.ts';
import { PIPEWIRE_TOOLS, PipeWire } from '../support/pipewire.ts';
import { CLIPS, type Clip, ensureModel, speechSamples, TEST_MODEL, timesHeard } from '../support/speech.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith, exec } from '../support/tools.ts';
import { until } from '../support/wait.ts';

const { garden, train, river, meeting, winter } = CLIPS;

async function start(config: object, ...args: string[]) {
  const scope = testScope();
  const rig = await PipeWire.start(scope);
  const home = new Home(scope, rig.env);
  await home.configure({ transcription: { model: TEST_MODEL, language: 'en' }, ...config });
  const engine = await home.daemon(...args);
  await engine.status(({ input, buffered_seconds }) => input.ok && buffered_seconds > 0);
  /** Records a take while `action` runs, and gives its text. */
  async function take(action: () => Promise<unknown>) {
    await engine.request('start', { preroll: 0 });
    await action();
    const { text = '', audio = '' } = await engine.request('stop', { wait: true });
    return { text, audio };
  }
  return { scope, rig, home, engine, take };
}

/** How often each clip stands under each of the two labels. */
const heard = (text: string, clips: readonly Clip[], labels = ['You', 'Others']) =>
  clips.map((clip) => labels.map((label) => timesHeard(saidBy(label, text), clip)).join());

describeWith([...PIPEWIRE_TOOLS, 'ffmpeg'], 'meetings on PipeWire', () => {
  beforeAll(() => ensureModel(), 600_000);

  it('labels both sides from the pre-roll, says a leak once, and writes the note', async () => {
    const chat = await mockChat(testScope());
    const vault = testScope().folder();
    const note = { enabled: true, model: 'mock', url: chat.url, write_to_vault: true };
    const { scope, rig, home, engine } = await start({ note, obsidian: { vault } }, '--system', 'system');
    const { session_dir } = await engine.status(({ system }) => system?.ok);
    const [near, far] = [speechSamples(garden, 4, train), speechSamples(3.3, river)];
    await playCall(scope, rig, { near, far, leak: true });
    const { text } = await home.json('grab', '60', '--wait');
    expect(heard(text, [garden, river, train])).toEqual(['1,0', '0,1', '1,0']);
    expect(text.match(/^\[\w+\]/gm)).toEqual(['[You]', '[Others]', '[You]']);
    const { recordings } = await readSessionFile(session_dir);
    expect(recordings).toMatchObject([{ channels: 2, speakers: ['You', 'Others'] }]);

    const written = await until('the note', () => readFile(join(session_dir, 'note.md'), 'utf8'));
    expect(written).toContain(GOOD.summary);
    expect(written).toMatch(/\*\*Others:\*\* .*river/);
    const { save_location } = await engine.request('save', {});
    expect(await readFile(join(save_location, 'note.md'), 'utf8')).toBe(written);
    await until('the copy in the vault', async () =>
      (await readdir(join(vault, 'Earshot'))).join().endsWith('review.md'),
    );
  });

  it('is switched on while running, and follows the default output to headphones and back', async () => {
    const { rig, engine, take } = await start({});
    await engine.request('meeting', { mode: 'on' });
    await engine.status(({ system }) => system?.ok);
    const { text } = await take(async () => {
      const unplug = await rig.plugIn('headphones', 'Audio/Sink');
      await rig.run('pactl', 'set-default-sink', 'headphones');
      await engine.status(({ system }) => system?.ok && /headphones/i.test(system.name ?? ''));
      await rig.play(river.path, 'headphones');
      await unplug();
      await engine.status(({ system }) => system?.ok && /speakers/i.test(system.name ?? ''));
      await rig.play(winter.path, 'test_speakers');
    });
    expect(heard(text, [river, winter])).toEqual(['0,1', '0,1']);
  });

  it.each([
    ['far', 'system', ['--system', 'pulse:usb'], 'test_mic', ['1,0', '0,1']],
    ['near', 'input', ['--input', 'pulse:usb', '--system', 'system'], 'test_speakers', ['0,1', '1,0']],
  ] as const)(
    'goes on when the %s side drops out, and takes it back',
    async (_, side, args, other, expected) => {
      const scope = testScope();
      const rig = await PipeWire.start(scope);
      const unplug = await rig.plugIn('usb');
      const home = new Home(scope, rig.env);
      await home.configure({ transcription: { model: TEST_MODEL, language: 'en' } });
      const engine = await home.daemon(...args);
      await engine.status(({ input, system }) => input.ok && system?.ok);
      await engine.request('start', { preroll: 0 });
      await unplug();
      await engine.status((status) => !status[side]?.ok);
      await rig.play(garden.path, other);
      await rig.plugIn('usb');
      await engine.status((status) => status[side]?.ok);
      await rig.play(meeting.path, 'usb');
      const { take, text = '' } = await engine.request('stop', { wait: true });
      expect(take).toBe(1);
      expect(heard(text, [garden, meeting])).toEqual(expected);
    },
  );

  it('records system audio alone, without the microphone or labels', async () => {
    const { scope, rig, take } = await start({}, '--input', 'system');
    const { text } = await take(() =>
      playCall(scope, rig, { near: speechSamples(garden), far: speechSamples(river) }),
    );
    expect([timesHeard(text, river), timesHeard(text, garden)]).toEqual([1, 0]);
    expect(text).not.toContain('[');
  });

  it('labels the two channels of a dual receiver with the names from the settings', async () => {
    const { scope, rig, take } = await start({ meeting: { label_channels: true, names: ['Ana', 'Ben'] } });
    const stereo = join(scope.folder(), 'dual.wav');
    await exec('sox', ['-M', garden.path, river.path, stereo]);
    const { text } = await take(() => rig.play(stereo));
    expect(heard(text, [garden, river], ['Ana', 'Ben'])).toEqual(['1,0', '0,1']);
  });

  it.each(['flac', 'opus'])('saves as %s, which can be played, searched and transcribed', async (format) => {
    const config = { sessions: { save_format: format }, meeting: { names: ['Ana', 'Ben'] } };
    const { scope, rig, home, engine, take } = await start(config, '--system', 'system');
    await engine.status(({ system }) => system?.ok);
    await take(() => playCall(scope, rig, { near: speechSamples(garden), far: speechSamples(1, river) }));
    const { save_location } = await engine.request('save', { title: 'Call' });
    const saved = join(save_location, 'recordings', `001.${format}`);
    expect(await readdir(join(save_location, 'recordings'))).toEqual([`001.${format}`]);
    await engine.request('edit', { take: 1, text: 'Quokka' });
    await until(
      'the saved edit',
      async () => (await readSessionFile(save_location)).recordings[0]?.text === 'Quokka',
    );
    const { session_dir } = await engine.status();
    await engine.request('new', { discard: true });
    await until('the scratch copy to go', () => !existsSync(session_dir));
    expect(JSON.stringify(await home.json('search', 'quokka'))).toContain(save_location);

    await engine.request('open', { dir: save_location });
    await engine.request('retranscribe', { take: 1, force: true });
    const again = await engine.event('transcript', ({ audio }) => audio === saved);
    expect(heard(again.text, [garden, river], ['Ana', 'Ben'])).toEqual(['1,0', '0,1']);

    await engine.request('set', { values: { 'transcription.auto_transcribe': false } });
    await engine.request('start', { preroll: 0 });
    await engine.request('play', { file: saved });
    await engine.event('playback', ({ state }) => state === 'ended');
    await engine.request('stop', {});
    const { audio } = await engine.event('take_saved', ({ take }) => take === 2);
    expect((await measureFile(audio)).lufs).toBeGreaterThan(-40);
  });

  it('applies gain and calibration, warns of clipping, and shows the levels', async () => {
    const { scope, rig, home, engine, take } = await start({ levels: { gain_db: -6 } });
    const tone = Float32Array.from(
      { length: 16_000 },
      (_, at) => 0.25 * Math.sin(at / 3) * Math.sin((Math.PI * at) / 16_000),
    );
    const record = () => take(() => playCall(scope, rig, { near: tone, far: new Float32Array(0) }));
    const file = join(scope.folder(), 'mic.txt');
    await writeFile(file, '20\t4\r\n20000\t4\r\n');
    await engine.request('set', { values: { 'levels.calibration_file': file } });
    const { audio } = await record();
    const measured = await measureFile(audio);
    expect(measured.peak_db).toBeCloseTo(-12 - 6 - 4, 0);
    expect(JSON.stringify(await home.json('info', audio))).toContain(`"lufs":${measured.lufs}`);
    expect(engine.all('notice').filter(({ message }) => /clip/i.test(message))).toEqual([]);

    await engine.request('set', { values: { 'levels.gain_db': 30 } });
    await record();
    await engine.event('notice', ({ level, message }) => level === 'warning' && /clip/i.test(message));
    const { takes } = await engine.request('takes');
    expect(takes.map(({ clipped }) => Boolean(clipped))).toEqual([false, true]);
  });
});
