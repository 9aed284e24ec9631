import type { Settings } from '../../config/schema.ts';
import type { FailureKind } from '../providers/provider.ts';
import type { Job, ModelProgress } from '../speech.ts';

/** Something the worker does and answers once. */
export type Task =
  | { readonly type: 'prepare'; readonly settings: Settings }
  | { readonly type: 'transcribe'; readonly job: Job }
  | { readonly type: 'measure' }
  | { readonly type: 'find'; readonly mono: Float32Array; readonly sampleRate: number };

/** Said to a task that is under way. */
export type Steer =
  | { readonly type: 'grow' | 'finish'; readonly frames: number }
  | { readonly type: 'overrun'; readonly samples: Float32Array; readonly last: boolean }
  | { readonly type: 'abort' };

export type News =
  | { readonly type: 'partial'; readonly text: string }
  | { readonly type: 'progress'; readonly done: number; readonly total: number | undefined }
  | { readonly type: 'checkpoint'; readonly checkpoint: unknown }
  | { readonly type: 'model'; readonly progress: ModelProgress };

export type Outcome =
  | { readonly type: 'done'; readonly value: unknown }
  | {
      readonly type: 'failed';
      readonly message: string;
      readonly kind: FailureKind;
      readonly retryAfterSeconds?: number;
    };

/** About no task. */
type Aside = { readonly type: 'pong' } | { readonly type: 'log'; readonly message: string };

export type ToWorker = (Task | Steer | { readonly type: 'ping' }) & { readonly id: number };
export type FromWorker = (News | Outcome | Aside) & { readonly id: number };
