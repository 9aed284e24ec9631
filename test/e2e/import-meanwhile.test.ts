import { copyFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withEditedText } from '../../src/session/store/edit.ts';
import { Session } from '../../src/session/store/session.ts';
import { Home } from '../support/home.ts';
import { MockService } from '../support/mock-service.ts';
import { CLIPS } from '../support/speech.ts';
import { testScope } from '../support/test-scope.ts';

test('during an import, typed text stays and a renamed session is still transcribed', async () => {
  const scope = testScope();
  const [home, card] = [new Home(scope), scope.folder()];
  await copyFile(CLIPS.garden.path, join(card, 'TX01_MIC001_20260608_100000.wav'));
  await copyFile(CLIPS.river.path, join(card, 'TX01_MIC002_20260608_110000.wav'));
  const [first, second] = (await home.json('import', card, '--no-transcribe')).recordings;
  const renamed = `${second.dir}_renamed`;
  let meanwhile: Promise<unknown> | undefined;
  const server = new MockService(scope, async ({ method }) => {
    if (method === 'GET') return { body: { status: 'ok' } };
    meanwhile ??= Promise.all([
      Session.open(first.dir).then((session) =>
        session.setTranscript(1, withEditedText(undefined, 'Typed.')),
      ),
      rename(second.dir, renamed),
    ]);
    await meanwhile;
    return { body: { text: ' Heard.', segments: [{ id: 0, text: ' Heard.', start: 0, end: 2 }] } };
  });
  await server.up();

  const provider = ['transcription.provider=local', `transcription.server_url=${server.url}`];
  const report = await home.json('import', card, ...provider.flatMap((setting) => ['--set', setting]));
  expect(report).toMatchObject({ transcribed: 1, problems: [] });
  const textIn = async (dir: string) => (await Session.open(dir)).data.recordings[0]?.text;
  expect([await textIn(first.dir), await textIn(renamed)]).toEqual(['Typed.', 'Heard.']);
});
