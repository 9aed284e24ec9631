import { readdirSync, writeFileSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';
import { EarshotError, messageOf } from '../../support/errors.ts';
import { findSpeech } from '../pipeline/detection/find-speech.ts';
import { Growth } from '../pipeline/input/feed.ts';
import { transcribeJob } from '../pipeline/job.ts';
import { ProviderError } from '../providers/provider.ts';
import type { FromWorker, News, Outcome, Task, ToWorker } from './messages.ts';
import { Providers } from './providers.ts';

interface Controls {
  readonly abort: AbortController;
  readonly growth: Growth;
}

const NICER_BY = 5;

/** The speech worker: does what its parent asks over the IPC channel, and ends when that closes. */
export async function run(_: unknown): Promise<void> {
  if (!process.send) throw new EarshotError('The speech worker is started by Earshot itself.', 'usage');
  // A plain exit would wait for a pass that is under way.
  process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  lowerPriority();
  const send = (message: FromWorker) => process.send?.(message, undefined, undefined, () => {});
  const providers = new Providers((message) => send({ id: 0, type: 'log', message }));
  const running = new Map<number, Controls>();
  process.on('message', async (message: ToWorker) => {
    const { id } = message;
    switch (message.type) {
      case 'ping':
        return send({ id, type: 'pong' });
      case 'grow':
      case 'finish':
        return running.get(id)?.growth[message.type](message.frames);
      case 'overrun':
        return running.get(id)?.growth.overrun(message.samples, message.last);
      case 'abort':
        return running.get(id)?.abort.abort();
    }
    const controls = { abort: new AbortController(), growth: new Growth() };
    running.set(id, controls);
    const outcome = await perform(message, providers, controls, (news) => send({ id, ...news })).then(
      (value): Outcome => ({ type: 'done', value }),
      failure,
    );
    running.delete(id);
    send({ id, ...outcome });
  });
}

async function perform(task: Task, providers: Providers, controls: Controls, tell: (news: News) => void) {
  const { signal } = controls.abort;
  if (task.type === 'find') return findSpeech(task.mono, task.sampleRate);
  if (task.type === 'measure') return (await import('../models/machine.ts')).measureMachine();
  if (task.type === 'transcribe') {
    return providers.use(task.job.settings, (provider) =>
      transcribeJob(task.job, provider, controls.growth, signal, {
        onPartial: (text) => tell({ type: 'partial', text }),
        onProgress: (done, total) => tell({ type: 'progress', done, total }),
        onCheckpoint: (checkpoint) => tell({ type: 'checkpoint', checkpoint }),
      }),
    );
  }
  const { settings } = task;
  if (settings['transcription.provider'] !== 'embedded') {
    return providers.use(settings, (provider) => provider.check(signal));
  }
  const { installModel } = await import('../models/install.ts');
  return installModel(settings['transcription.model'], signal, (progress) =>
    tell({ type: 'model', progress }),
  );
}

function failure(error: unknown): Outcome {
  const message = messageOf(error);
  if (error instanceof ProviderError) {
    return { type: 'failed', message, kind: error.kind, retryAfterSeconds: error.retryAfterSeconds };
  }
  if (error instanceof EarshotError) return { type: 'failed', message, kind: 'take' };
  return { type: 'failed', message: `Transcription failed: ${message}`, kind: 'crash' };
}

/** On Linux each thread has a priority of its own, and the pool that runs the model exists already. */
function lowerPriority(): void {
  try {
    const priority = Math.min(19, getPriority() + NICER_BY);
    setPriority(priority);
    if (process.platform !== 'linux') return;
    for (const thread of readdirSync('/proc/self/task')) setPriority(Number(thread), priority);
    // Most desktops share the processor out between sessions first, and the worker is a session by itself.
    writeFileSync('/proc/self/autogroup', String(Math.max(0, priority)));
  } catch {
    // A sandbox may forbid it, and the worker still works.
  }
}
