import { createHash, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Settings } from '../../config/schema.ts';
import { complaintIn, parseObject, throwIfFailed } from './http/failure.ts';
import { readRecognition, untimed } from './http/recognition.ts';
import { cancelled, exchange, request } from './http/request.ts';
import { describeService, inAHurry, type Service } from './http/service.ts';
import { uploadForm } from './http/upload.ts';
import { type Piece, type Provider, ProviderError } from './provider.ts';

const FIRST_POLL_MS = 100;
const SLOWEST_POLL_MS = 2000;
/** A job whose worker died stays `processing` for ever, and would hold up every later take. */
const STALLS_BEFORE_RESENDING = 5;

interface Job {
  readonly fingerprint: string;
  readonly id: string;
  /** Its status and progress, as last seen. */
  mark?: string;
  /** Time limits that have run out since that changed. */
  stalls: number;
  /** How many of those it may take. It doubles with each resending, so that a slow service still finishes. */
  readonly patience: number;
}

/** Accepted jobs, by fingerprint. Another try at the same piece waits for its job, and adds no second one. */
const unfinished = new Map<string, Job>();

/** A Whisper service with a queue of jobs: upload, poll, download. */
export function createJobs(settings: Settings): Provider {
  const model = settings['transcription.jobs_model'];
  const service = () =>
    describeService(settings, {
      title: 'The job-queue service',
      address: settings['transcription.jobs_url'] || settings['transcription.server_url'],
      hint: 'transcription.jobs_url and transcription.jobs_model',
    });
  return {
    live: false,
    maxPieceSeconds: 300,
    languages: [],
    async check(signal) {
      const queue = inAHurry(service());
      await request(queue, `${queue.base}/health`, { signal });
    },
    async recognize(piece) {
      const queue = service();
      const { signal } = piece;
      const fingerprint = createHash('sha256')
        .update(`${queue.base} ${model}`)
        .update(piece.samples)
        .digest('hex');
      let job = unfinished.get(fingerprint);
      if (!job || job.stalls >= job.patience) {
        const id = encodeURIComponent(await submit(queue, model, piece));
        job = { fingerprint, id, stalls: 0, patience: job ? 2 * job.patience : STALLS_BEFORE_RESENDING };
        unfinished.set(fingerprint, job);
      }
      await completion(queue, job, signal);
      const body = await aboutJob(queue, 'download', job, signal);
      unfinished.delete(job.fingerprint);
      return parseObject(body) ? readRecognition(queue, body, piece) : { segments: untimed(body, piece) };
    },
  };
}

async function submit(queue: Service, model: string, piece: Piece): Promise<string> {
  const id = randomUUID();
  const body = uploadForm(piece, { job_id: id, model });
  const answer = await request(queue, `${queue.base}/transcribe`, {
    method: 'POST',
    body,
    signal: piece.signal,
  });
  const chosen = parseObject(answer)?.job_id;
  return typeof chosen === 'string' && chosen ? chosen : id;
}

/** Waits for as long as the job moves. */
async function completion(queue: Service, job: Job, signal: AbortSignal): Promise<void> {
  let movedAt = performance.now();
  for (let pauseMs = FIRST_POLL_MS; ; pauseMs = Math.min(SLOWEST_POLL_MS, pauseMs * 1.3)) {
    const { status, progress } = parseObject(await aboutJob(queue, 'status', job, signal)) ?? {};
    if (status === 'completed') return;
    const mark = JSON.stringify([status, progress]);
    if (mark !== job.mark) {
      Object.assign(job, { mark, stalls: 0 });
      movedAt = performance.now();
    }
    if (performance.now() - movedAt > queue.timeoutSeconds * 1000) {
      job.stalls++;
      throw new ProviderError(`${queue.name} made no progress in ${queue.timeoutSeconds} s.`, 'offline');
    }
    await sleep(pauseMs, undefined, { signal }).catch(() => Promise.reject(cancelled(queue)));
  }
}

async function aboutJob(queue: Service, route: string, job: Job, signal: AbortSignal): Promise<string> {
  const answer = await exchange(queue, `${queue.base}/${route}/${job.id}`, { signal });
  if (answer.status === 404) {
    unfinished.delete(job.fingerprint);
    throw new ProviderError(`${queue.name} has lost the job, as after a restart.`, 'offline');
  }
  if (answer.status === 200 && parseObject(answer.body)?.status === 'failed') {
    unfinished.delete(job.fingerprint);
    const why = complaintIn(queue, answer.body) || 'it gave no reason';
    throw new ProviderError(
      `${queue.name} failed the job: ${why}. For a take, \`earshot retry\` sends it again.`,
      'take',
    );
  }
  throwIfFailed(queue, answer);
  return answer.body;
}
