import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BUS_TOOLS, Bus } from '../support/bus.ts';
import { SWAY_TOOLS, Sway, X11, X11_TOOLS } from '../support/desktops.ts';
import { Home } from '../support/home.ts';
import { toolFolder, writeFiles } from '../support/outputs.ts';
import { PIPEWIRE_TOOLS, PipeWire } from '../support/pipewire.ts';
import { groqService, MOCK_KEY, whisperServer } from '../support/services.ts';
import { CLIPS, ensureModel, TEST_MODEL } from '../support/speech.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith } from '../support/tools.ts';

const ALL_ON = { copy_to_clipboard: true, inject_to_active_window: true, write_to_daily_note: true };

async function doctor(home: Home, ...args: string[]) {
  const { code, stdout } = await home.run('doctor', '--json', ...args);
  const report: { ok: boolean; checks: { name: string; state: string; message: string }[] } =
    JSON.parse(stdout);
  expect(code).toBe(report.ok ? 0 : 1);
  return Object.fromEntries(report.checks.map(({ name, state, message }) => [name, `${state}: ${message}`]));
}

/** A home with no model, no vault and no tool. */
function bareHome(env: NodeJS.ProcessEnv = {}): Home {
  const dir = testScope().folder();
  return new Home(testScope(), { HOME: dir, XDG_CACHE_HOME: dir, PATH: toolFolder([]).path, ...env });
}

test('on a bare machine each failure has its fix, and nothing is downloaded or made', async () => {
  const home = bareHome({ WAYLAND_DISPLAY: 'none' });
  writeFiles(home.dir, { taken: '' });
  await home.configure({
    transcription: ALL_ON,
    preroll_seconds: 'many',
    sessions: { temp_root: join(home.dir, 'taken/x') },
  });
  expect(await doctor(home)).toMatchObject({
    settings: expect.stringMatching(/^failed.*preroll_seconds.*Correct it/),
    audio: expect.stringMatching(/^failed.*install pulseaudio-utils/s),
    model: expect.stringMatching(/^warning.*earshot models pull whisper-base/),
    clipboard: expect.stringMatching(/^failed.*Run: .*wl-clipboard/),
    typing: expect.stringMatching(/^failed.*Install wtype.*cargo install eitype/s),
    vault: expect.stringMatching(/^failed.*Set obsidian.vault/),
    disk: expect.stringMatching(/^failed.*is not a folder.*sessions.temp_root/),
  });
  expect(readdirSync(home.env.HOME as string)).toEqual([]);
  expect((await home.run('doctor')).stdout).toMatch(
    /^FAIL {2}vault {2,}Does not work.*\n6 checks failed\.\n$/ms,
  );
});

test('outputs that are off do not fail', async () => {
  const { code, stdout } = await bareHome().run('doctor', '--input', `file:${CLIPS.garden.path}`);
  expect(code).toBe(0);
  expect(stdout).toMatch(/^off +typing +Would not work: there is no desktop/m);
});

test('a service is asked for its health and sent no audio', async () => {
  const server = await whisperServer(testScope());
  expect((await doctor(bareHome(), ...server.args)).provider).toBe('ok: local answers');
  expect(server.uploads).toEqual([]);
  await server.down();
  expect((await doctor(bareHome(), ...server.args)).provider).toMatch(/^failed: local: /);
});

test('a wrong key fails and is not shown', async () => {
  const groq = await groqService(testScope());
  const { provider } = await doctor(bareHome({ ...groq.env, GROQ_API_KEY: `${MOCK_KEY}x` }), ...groq.args);
  expect(provider).toMatch(/^failed: groq: .*key/i);
  expect(provider).not.toContain(MOCK_KEY);
});

test('a key that this terminal has and the running engine lacks is a failure', async () => {
  const groq = await groqService(testScope());
  const home = bareHome({ ...groq.env, GROQ_API_KEY: '' });
  const engine = await home.daemon('--input', `file:${CLIPS.garden.path}`, ...groq.args);
  await engine.status(({ provider }) => provider.state === 'stopped');
  home.env.GROQ_API_KEY = MOCK_KEY;
  expect((await doctor(home)).provider).toMatch(/^failed: .*engine.*needs a key.*earshot retry/s);
});

test('a file that is no model fails when it is tried', async () => {
  const { provider } = await doctor(bareHome(), '--set', `transcription.model=${CLIPS.garden.path}`);
  expect(provider).toMatch(/^failed: embedded: /);
});

describeWith(PIPEWIRE_TOOLS, 'doctor on PipeWire', () => {
  test('hears that the microphone is silent, and runs the model', async () => {
    await ensureModel();
    const home = new Home(testScope(), (await PipeWire.start(testScope())).env);
    expect(await doctor(home, '--set', `transcription.model=${TEST_MODEL}`)).toMatchObject({
      audio: expect.stringMatching(/^warning: Test Mic gives only silence/),
      model: expect.stringMatching(/^ok/),
      provider: expect.stringMatching(/^ok: embedded transcribed/),
    });
  });
});

for (const [driver, tools, rig] of [
  ['xdotool', X11_TOOLS, X11] as const,
  ['wtype', SWAY_TOOLS, Sway] as const,
]) {
  describeWith([...tools, ...BUS_TOOLS], `doctor with ${driver}`, () => {
    test('finds the outputs well, and neither types nor copies', async () => {
      const [desktop, bus] = [await rig.start(testScope()), await Bus.start(testScope())];
      const shown = await bus.serveNotifications();
      const home = bareHome({ ...desktop.env, ...bus.env, PATH: process.env.PATH });
      writeFiles(home.dir, { 'vault/.obsidian/daily-notes.json': { template: 'gone' } });
      await home.configure({
        input: `file:${CLIPS.garden.path}`,
        transcription: ALL_ON,
        obsidian: { vault: join(home.dir, 'vault') },
      });
      await desktop.copy('mine');
      expect(await doctor(home)).toMatchObject({
        audio: expect.stringMatching(/^ok: .*1 channel at 16000 Hz/),
        clipboard: expect.stringMatching(/^ok/),
        typing: `ok: through ${driver}, by pasting`,
        vault: expect.stringMatching(/^warning: The template .*gone.md is missing/),
        notifications: 'ok: through test server',
      });
      expect([await desktop.takeTyped(), String(await desktop.pasted()), shown]).toEqual(['', 'mine', []]);
    });
  });
}
