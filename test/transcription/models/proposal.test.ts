import { expect, test } from 'vitest';
import { MODELS } from '../../../src/transcription/models/catalogue.ts';
import { candidatesFor } from '../../../src/transcription/models/proposal.ts';

test.each([
  ['en', {}, 'parakeet-tdt-0.6b-v2'],
  ['en de', {}, 'parakeet-tdt-0.6b-v3'],
  ['en', { speed: 0.25 }, 'parakeet-tdt_ctc-110m'],
  ['en', { free_bytes: 8e8 }, 'parakeet-tdt_ctc-110m'],
  ['en ja', {}, 'whisper-small'],
  ['de', { speed: 0.25 }, 'whisper-base'],
  ['ja', { gpu: true }, 'whisper-large-v3'],
  ['ja', { speed: 0.01 }, 'whisper-tiny'],
  ['xx', {}, undefined],
])('for %s on %j proposes %s', (languages, machine, name) => {
  const [best] = candidatesFor({ speed: 1, gpu: false, free_bytes: 8e9, ...machine }, languages.split(' '));
  expect(best?.model.name).toBe(name);
});

test('every file of every model is pinned', () => {
  for (const { revision, files } of MODELS)
    expect([revision, ...files.map(({ sha256 }) => sha256)].join()).toMatch(/^[0-9a-f]{40}(,[0-9a-f]{64})+$/);
});
