import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { audioFile, sessionTextFile } from '../../src/session/layout.ts';
import { COUNTER_RATE, readCounter, writeCounter } from '../support/counter.ts';
import { Home, MAIN, readSessionFile } from '../support/home.ts';
import { JACK_TOOLS, Jack } from '../support/jack.ts';
import { makeOmegaSession, makeSession } from '../support/library.ts';
import { PIPEWIRE_TOOLS } from '../support/pipewire.ts';
import { descendants, isAlive } from '../support/processes.ts';
import { CLIPS, ensureModel, timesHeard } from '../support/speech.ts';
import { Terminal } from '../support/terminal.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith, exec } from '../support/tools.ts';
import { homeWithMicrophone, NO_SPEECH } from '../support/tui.ts';
import { until } from '../support/wait.ts';

beforeAll(() => ensureModel());

/** The app in a private tmux server. */
async function inTmux(home: Home) {
  const base = ['-u', '-f', '/dev/null', '-S', join(home.dir, 'tmux')];
  const tmux = async (...args: string[]) =>
    (await exec('tmux', [...base, ...args], { env: home.env })).stdout;
  await tmux('new-session', '-d', '-x', '120', '-y', '36', process.execPath, MAIN);
  home.scope.defer(() => tmux('kill-server').catch(() => {}));
  const shows = (wanted: RegExp) =>
    until(`${wanted} in tmux`, async () => wanted.test(await tmux('capture-pane', '-p')));
  return { tmux, shows, press: (...keys: string[]) => tmux('send-keys', ...keys) };
}

describeWith([...PIPEWIRE_TOOLS, 'tmux'], 'the terminal app on PipeWire', () => {
  test('in tmux: meters move, Space records, text appears, and a saved session keeps up', async () => {
    const { home, say } = await homeWithMicrophone(testScope());
    const { shows, press } = await inTmux(home);
    await shows(/L ·+ -inf dB.*LISTENING/s);
    await Promise.all([say(CLIPS.garden), shows(/L ■{20}/)]);
    await press('Space');
    await shows(/RECORDING.*yellow flowers/s);
    await say(CLIPS.train);
    await press('Space');
    await shows(/LISTENING.*yellow flowers.*station/s);

    await press('s');
    await shows(/Save the session/);
    await press('Grüße 会议', 'Enter');
    await shows(/✓ saved/);
    const saved = (await home.json('status')).session.save_location;
    expect(saved).toMatch(/earshot_session_.*_Grüße_会议$/);

    await say(CLIPS.river);
    await press('g');
    const text = await until('the later take in the saved folder', async () => {
      const all = await readFile(sessionTextFile(saved), 'utf8');
      return timesHeard(all, CLIPS.river) > 0 && all;
    });
    expect([CLIPS.garden, CLIPS.train, CLIPS.river].map((clip) => timesHeard(text, clip))).toEqual([1, 1, 1]);
    expect((await readFile(audioFile(saved, { filename: '002.wav' }))).length).toBeGreaterThan(100_000);
  });

  test('a take stays frame-exact while the app is frozen for 10 s', async () => {
    const { rig, home } = await homeWithMicrophone(testScope(), { ...NO_SPEECH, preroll_seconds: 1 });
    const terminal = Terminal.earshot(home);
    await terminal.shows('LISTENING');
    const engine = await home.attach();
    rig.play(await writeCounter(join(home.dir, 'counter.wav'), 90)).catch(() => {});
    await terminal.shows(/L ■{10}/);
    terminal.press('space');
    const { take: before } = await engine.status((status) => status.take);
    terminal.signal('SIGSTOP');
    await engine.status(({ take }) => take && before && take.seconds > before.seconds + 10);
    terminal.signal('SIGCONT');
    await terminal.shows(/RECORDING 0:[1-5]\d/);
    terminal.press('space');
    const count = await readCounter((await engine.event('take_saved')).audio);
    expect(count.breaks).toBe(0);
    expect(count.last - count.first).toBeGreaterThan(10 * COUNTER_RATE);
  });

  test.each(['its terminal is killed', 'it is killed'])(
    'when %s, the take is kept and nothing lives on',
    async (how) => {
      const { home } = await homeWithMicrophone(testScope());
      const { tmux, shows, press } = await inTmux(home);
      await shows(/LISTENING/);
      await press('Space');
      await shows(/RECORDING/);
      const { session_dir } = await (await home.attach()).status(({ take }) => take && take.seconds > 1);
      const app = Number(await tmux('display-message', '-p', '#{pane_pid}'));
      const processes = [app, ...descendants(app)];
      expect(processes.length).toBeGreaterThan(2);
      process.kill(
        how === 'it is killed' ? app : Number(await tmux('display-message', '-p', '#{pid}')),
        'SIGKILL',
      );
      await until('every process to end', () => !processes.some(isAlive));
      const [take] = (await readSessionFile(session_dir)).recordings;
      expect(take?.status).not.toBe('recording');
      expect(take?.duration_seconds).toBeGreaterThan(1);
    },
  );

  test('the picker shows a live level, and its choice applies at once and lasts', async () => {
    const { rig, home } = await homeWithMicrophone(testScope(), NO_SPEECH);
    const unplug = await rig.plugIn('usb', undefined, 'USB Podcaster');
    const terminal = Terminal.earshot(home);
    expect((await terminal.shows('Test Mic is silent')).match(/is silent/g)).toHaveLength(1);
    terminal.press('i');
    await terminal.shows(/Microphones.*Test Mic.*USB Podcaster.*System audio/s);
    terminal.press('down', 'down');
    await terminal.shows('pulse:usb');
    rig.play(await writeCounter(join(home.dir, 'sound.wav'), 60), 'usb').catch(() => {});
    await terminal.shows(/1 ■{10}/);
    terminal.press('1', 'enter');
    await terminal.shows(/─ USB Podcaster.*1 ■{10}/s);
    const config = JSON.parse(await readFile(join(home.dir, 'config.json'), 'utf8'));
    expect(config).toMatchObject({ input: 'pulse:usb', input_channels: ['1'] });
    await unplug();
    await terminal.shows('INPUT LOST');
  });

  test('rewind keeps one utterance, which can be played, edited, deleted and brought back', async () => {
    const { home, say } = await homeWithMicrophone(testScope());
    const terminal = Terminal.earshot(home, [], { env: { VISUAL: 'sed -i s/coffee/tea/' } });
    await terminal.shows('LISTENING');
    await say(CLIPS.kitchen, 2, CLIPS.winter);
    terminal.press('r');
    await terminal.shows('2 utterances');
    terminal.press('[', '[', 'space');
    await terminal.shows('▲');
    terminal.press('enter');
    expect(await terminal.shows(/Transcript.*coffee/s)).not.toContain('brother');
    await terminal.shows(/ 1 +0:0\d +Please/);
    terminal.press('enter');
    await terminal.shows(/▸0:00 .*coffee.*playing/s);
    terminal.press('escape', 'e');
    await terminal.shows('buy tea');
    terminal.press('x');
    await terminal.shows('None yet');
    terminal.press('u');
    await terminal.shows('buy tea');
  });

  test('the library opens, renames and deletes sessions, and search plays from the match', async () => {
    const { home } = await homeWithMicrophone(testScope(), NO_SPEECH);
    const saved = join(home.dir, 'saved');
    await makeSession(
      saved,
      { title: 'Standup', saved: true },
      'Nothing here.',
      'Wir gehen ins Café Müller.',
    );
    const old = await makeOmegaSession(saved, ['Words from long ago.']);
    const terminal = Terminal.earshot(home);
    await terminal.shows('LISTENING');
    const engine = await home.attach();
    terminal.press('/');
    await terminal.shows('Case and accents');
    terminal.press('CAFE mu');
    await terminal.shows(/Standup.*Café Müller/);
    terminal.press('enter');
    expect((await engine.event('playback')).file).toMatch(/002\.wav$/);
    terminal.press('escape', 'escape', 'l');
    await terminal.shows(/live.*Standup.*saved.*omega-13/s);

    terminal.press('end', 'x');
    await terminal.shows('read-only');
    terminal.press('enter');
    await terminal.shows('▌ Words from long ago.');
    terminal.press('escape', 'up', 'r');
    await terminal.shows('Rename the session');
    terminal.press('ctrl+u', 'Retro', 'enter');
    await terminal.shows(/Retro +2 /);
    await terminal.hides('Rename the session');
    terminal.press('x', 'y');
    await terminal.shows('2 sessions');
    expect((await readdir(saved)).map((name) => join(saved, name))).toEqual([old]);
  });
});

describeWith(JACK_TOOLS, 'the terminal app on JACK', () => {
  test('ports marked in the picker are recorded together, in the order marked', async () => {
    const scope = testScope();
    const home = new Home(scope, (await Jack.start(scope)).env);
    await home.configure({ ...NO_SPEECH, input: 'jack:mic:output_2' });
    const terminal = Terminal.earshot(home);
    await terminal.shows('LISTENING');
    terminal.press('i');
    await terminal.shows(/JACK ports.*● \[ \] mic:output_2/s);
    terminal.press('space', 'up', 'space');
    await terminal.shows(/\[2\] mic:output_1.*\[1\] mic:output_2/s);
    terminal.press('enter');
    const engine = await home.attach();
    const { input } = await engine.status((status) => status.input.ok && status.input.channels === 2);
    expect(input.spec).toBe('jack:mic:output_2,mic:output_1');
  });
});
