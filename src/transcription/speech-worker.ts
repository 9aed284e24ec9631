import type { Span } from '../audio/format.ts';
import { DEFAULTS, type Settings } from '../config/schema.ts';
import type { Transcript } from '../session/types.ts';
import type { Machine } from './models/proposal.ts';
import { isUsable } from './models/store.ts';
import { ProviderError } from './providers/provider.ts';
import type { Speech } from './speech.ts';
import { type Request, WorkerLink } from './worker/link.ts';
import type { News, Task } from './worker/messages.ts';

/** Starts the speech worker when something is asked of it, again after it died, and ends it when unused. */
export function createSpeech(log: (message: string) => void): Speech {
  let link: WorkerLink | undefined;
  let closed = false;
  let release: NodeJS.Timeout | undefined;
  let releaseSeconds = DEFAULTS['transcription.release_after_seconds'];

  const onIdle = () => {
    release = setTimeout(() => link?.end('The speech worker ended, unused.'), releaseSeconds * 1000).unref();
  };
  const adopt = (settings: Settings) => {
    releaseSeconds = settings['transcription.release_after_seconds'];
  };
  function request<Value>(task: Task, onNews?: (news: News) => void): Request<Value> {
    if (closed)
      return { result: Promise.reject(new ProviderError('Earshot is ending.', 'crash')), steer() {} };
    clearTimeout(release);
    if (!link?.alive) link = new WorkerLink(log, onIdle);
    return link.request(task, onNews);
  }

  return {
    async prepare(settings, signal, onProgress) {
      adopt(settings);
      const embedded = settings['transcription.provider'] === 'embedded';
      if (embedded && (await isUsable(settings['transcription.model']))) return;
      const { result, steer } = request<void>({ type: 'prepare', settings }, (news) => {
        if (news.type === 'model') onProgress?.(news.progress);
      });
      const abort = () => steer({ type: 'abort' });
      if (signal.aborted) abort();
      signal.addEventListener('abort', abort);
      await result.finally(() => signal.removeEventListener('abort', abort));
    },
    transcribe(job, listeners = {}) {
      adopt(job.settings);
      const { result, steer } = request<Transcript>({ type: 'transcribe', job }, (news) => {
        if (news.type === 'partial') listeners.onPartial?.(news.text);
        if (news.type === 'progress') listeners.onProgress?.(news.done, news.total);
        if (news.type === 'checkpoint') listeners.onCheckpoint?.(news.checkpoint);
      });
      return {
        grow: (frames) => steer({ type: 'grow', frames }),
        finish: (frames) => steer({ type: 'finish', frames }),
        overrun: (samples, last) => steer({ type: 'overrun', samples, last }),
        abort: () => steer({ type: 'abort' }),
        result,
      };
    },
    findSpeech: (mono, sampleRate) => request<Span[]>({ type: 'find', mono, sampleRate }).result,
    measure: () => request<Machine>({ type: 'measure' }).result,
    async close() {
      closed = true;
      clearTimeout(release);
      link?.end('The speech worker was told to end.');
      await link?.ended;
    },
  };
}

/** In a worker that ends with the answer. */
export function measureMachine(): Promise<Machine> {
  const speech = createSpeech(() => {});
  return speech.measure().finally(speech.close);
}
