import { rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { encodeWav } from '../../src/audio/wav/encode.ts';
import { places } from '../../src/config/places.ts';
import { Session } from '../../src/session/store/session.ts';
import { exists } from '../../src/support/files.ts';
import { fedDaemon, MONO } from '../support/feed.ts';
import { Home } from '../support/home.ts';
import { whisperServer } from '../support/services.ts';
import { CLIPS, speechSamples } from '../support/speech.ts';
import { testScope } from '../support/test-scope.ts';
import { until } from '../support/wait.ts';

const OURS = speechSamples(CLIPS.garden, 0);
const THEIRS = Float32Array.from([...OURS, ...OURS, ...OURS]);

async function inSharedFolder() {
  const home = new Home(testScope());
  const service = await whisperServer(home.scope);
  service.hear = ({ seconds }) => (seconds * MONO.sampleRate < 2 * OURS.length ? 'Ours.' : 'Theirs.');
  const { dir } = await Session.create(places(home.env).saved, { saved: true });
  const engine = await fedDaemon(home, MONO, ...service.args);
  await engine.request('open', { dir });
  await engine.feed(OURS);
  return { engine, service, dir };
}

/** As Syncthing does when another machine's take has the same number. */
async function loseName(audio: string): Promise<void> {
  await rename(audio, audio.replace('.wav', '.sync-conflict-20260101-120000-ABCDEFG.wav'));
  await writeFile(audio, encodeWav(THEIRS, MONO));
}

test('a take that loses its name while it waits gets the text of its own audio', async () => {
  const { engine, service, dir } = await inSharedFolder();
  await service.down();
  const { audio = '' } = await engine.request('grab');
  await until('its hash to be noted', async () =>
    (await Session.open(dir)).writer.folder.manifest.at('recordings/001.wav').some(({ sha256 }) => sha256),
  );
  await loseName(audio);
  await service.up();
  expect((await engine.event('transcript')).text).toBe('Ours.');
});

test('so does one that loses it while it is recorded', async () => {
  const { engine, service, dir } = await inSharedFolder();
  await service.down();
  await engine.request('start');
  const audio = join(dir, 'recordings/001.wav');
  await until('its file', () => exists(audio));
  await engine.feed(speechSamples(0.5));
  await loseName(audio);
  await engine.request('stop');
  await engine.feed(speechSamples(1));
  await service.up();
  expect((await engine.event('transcript')).text).toBe('Ours.');
});

test('a text is made again if the name was lost meanwhile', async () => {
  const { engine, service, dir } = await inSharedFolder();
  const { hear } = service;
  service.hear = async () => {
    service.hear = hear;
    await loseName(join(dir, 'recordings/001.wav'));
    return 'In doubt.';
  };
  expect((await engine.request('grab', { wait: true })).text).toBe('Ours.');
});
