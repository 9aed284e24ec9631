import { afterEach, expect, test, vi } from 'vitest';
import { openAiService, whisperServer } from '../support/services.ts';
import { CLIP_RATE, CLIPS, speechSamples, speechWav } from '../support/speech.ts';
import { testScope } from '../support/test-scope.ts';
import { speechWorker } from './worker.ts';

afterEach(() => vi.unstubAllEnvs());

/** About 45 s. */
const talk = speechSamples(...Array.from({ length: 12 }, () => [CLIPS.river, 0.6]).flat());

test('a provider billed by the request gets one piece for a live take, with the vocabulary', async () => {
  const scope = testScope();
  const service = await openAiService(scope);
  vi.stubEnv('OPENAI_API_KEY', service.env.OPENAI_API_KEY);
  const words = {
    'transcription.vocabulary': ['Siobhan', 'Kubernetes'],
    'transcription.replacements': { piece: 'Part' },
  };
  const job = speechWorker(scope, { ...service.settings, ...words }).start(speechWav(talk), {
    growing: true,
  });
  for (let frames = 0; frames < talk.length; frames += CLIP_RATE) job.grow(frames);
  job.finish(talk.length);
  expect(await job.result).toMatchObject({ text: 'Part 1.', provider: 'openai' });
  expect(service.uploads.map(({ fields }) => fields.prompt)).toEqual(['Siobhan, Kubernetes.']);
});

test('after a failure, the pieces in the checkpoint are not sent again', async () => {
  const scope = testScope();
  const service = await whisperServer(scope);
  const { hear } = speechWorker(scope, service.settings);
  service.hear = () => {
    service.uploadFaults.push('500');
    return 'The first half ends with.';
  };
  let checkpoint: unknown;
  const onCheckpoint = (latest: unknown) => {
    checkpoint = JSON.parse(JSON.stringify(latest));
  };
  await expect(hear(speechWav(talk), {}, { onCheckpoint })).rejects.toMatchObject({ kind: 'offline' });
  let asked = 0;
  service.hear = () => `the rest, asked ${++asked} time.`;
  expect((await hear(speechWav(talk), { checkpoint })).text).toBe(
    'The first half ends with the rest, asked 1 time.',
  );
});

test('audio that an earlier take holds is reused, not sent', async () => {
  const scope = testScope();
  const service = await whisperServer(scope);
  const { hear } = speechWorker(scope, service.settings);
  service.hear = () => 'Yes.';
  const first = speechSamples(CLIPS.train, 1);
  const transcript = await hear(speechWav(first));
  const earlier = [{ offsetSeconds: 0, durationSeconds: first.length / CLIP_RATE, transcript }];
  expect(await hear(speechWav(first), { earlier })).toMatchObject({ text: 'Yes.', new_text: '' });
  expect(await hear(speechWav(first, CLIPS.thanks), { earlier })).toMatchObject({
    text: 'Yes. Yes.',
    new_text: 'Yes.',
  });
  expect(service.uploads.map(({ seconds }) => seconds > 2)).toEqual([true, false]);
});

test('speech for which a service has no text, or only a loop, is reported and not written', async () => {
  const scope = testScope();
  const service = await whisperServer(scope);
  const { hear } = speechWorker(scope, service.settings);
  for (const answer of ['', "Mae'n gweithio'r angen. ".repeat(9)]) {
    service.hear = () => answer;
    expect(await hear(speechWav(2, CLIPS.river, 1))).toMatchObject({
      text: '',
      unclear: [{ start: expect.closeTo(2.1, 0), end: expect.closeTo(5, 0) }],
    });
  }
});

test('a service gets codes that it knows, and is asked again when it names a language that the user does not speak', async () => {
  const scope = testScope();
  const service = await openAiService(scope);
  vi.stubEnv('OPENAI_API_KEY', service.env.OPENAI_API_KEY);
  const { hear, settings } = speechWorker(scope, service.settings);
  const speaking = (languages: string[], wav = speechWav(CLIPS.river)) =>
    hear(wav, { settings: { ...settings, 'transcription.languages': languages } });
  const asked = () => service.uploads.splice(0).map(({ fields }) => fields.language);
  expect([(await speaking(['nb', 'sv'])).language, asked()]).toEqual(['no', [undefined, 'no']]);
  await speaking(['en', 'de'], speechWav(CLIPS.river, 1, CLIPS.train));
  expect(asked()).toEqual([undefined, undefined]);
  service.hear = () => '这个项目';
  expect([(await speaking(['zh-TW'])).text, asked()]).toEqual(['這個項目', ['zh']]);
});
