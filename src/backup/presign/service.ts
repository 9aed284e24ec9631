// A presign service in the shapes of mediaflow.
import * as z from 'zod/mini';
import type { Settings } from '../../config/schema.ts';
import { readSecret } from '../../config/secrets.ts';
import type { Destination } from '../destination.ts';
import { StoreError } from '../errors.ts';
import { mimeOf } from '../names.ts';
import { type Answer, Requester, type Step } from './request.ts';

const step = {
  method: z.string(),
  url: z.url({ protocol: /^https?$/ }),
  headers: z.nullish(z.record(z.string(), z.string())),
  expires_at: z.optional(z.string()),
};
const MULTIPART = z.object({
  upload_id: z.string(),
  part_size: z.int().check(z.positive()),
  parts: z.array(z.object({ ...step, part_number: z.int() })),
  complete: z.object(step),
  abort: z.object(step),
});
const PLAN = z.object({
  object_key: z.string(),
  upload: z.object({ single: z.nullish(z.object(step)), multipart: z.nullish(MULTIPART) }),
});

export type Multipart = z.infer<typeof MULTIPART>;
export type Plan = z.infer<typeof PLAN>['upload'];

export class PresignService {
  readonly requester: Requester;
  /** Its profile leaves `ext` out of keys, so `key_base` must carry it. */
  private dropsEnding = false;

  constructor(
    private readonly settings: Settings,
    readonly destination: Destination,
    signal?: AbortSignal,
  ) {
    this.requester = new Requester(signal);
  }

  /** Asks for the requests that upload an object. A file that the profile does not allow is a plain error. */
  async plan(key: string, size_bytes: number, multipart: 'auto' | 'off'): Promise<Plan> {
    const { presignUrl = '', prefix, name } = this.destination;
    const [, base = key, ext = 'bin'] = /^(.*[^/])\.(\w+)$/s.exec(key) ?? [];
    const wish = {
      key_base: prefix + (this.dropsEnding ? key : base),
      ext,
      mime: mimeOf(key),
      size_bytes,
      kind: 'video',
      profile: this.settings['backup.presign_profile'],
      multipart,
    };
    const url = /\/presign$/.test(presignUrl)
      ? presignUrl
      : `${presignUrl.replace(/\/v1$/, '')}/v1/uploads/presign`;
    const { status, body } = await this.send({ method: 'POST', url }, wish);
    const answer = parsed(body);
    const complaint = String(answer?.message ?? '').slice(0, 200);
    if (status === 401 || status === 403)
      throw new StoreError(`The key was refused by ${name}. Set EARSHOT_PRESIGN_KEY.`, 'setup');
    if (status >= 400 && (status === 413 || /mime|size/i.test(`${answer?.code} ${complaint}`)))
      throw new Error(
        `the presign service refuses it (${complaint || status}). Allow its type and size in the profile`,
      );
    const { data } = PLAN.safeParse(answer);
    if (status >= 300 || !(data?.upload.single || data?.upload.multipart))
      throw new StoreError(
        `No upload was allowed by ${name} (${complaint || status}). Check backup.presign_url and backup.presign_profile.`,
        status < 400 ? 'offline' : 'setup',
      );
    if (this.dropsEnding || data.object_key.endsWith(`.${ext}`)) return data.upload;
    this.dropsEnding = true;
    if (data.upload.multipart) await this.send(data.upload.multipart.abort);
    return this.plan(key, size_bytes, multipart);
  }

  /** The key goes to the service alone, and never to the store. */
  async send(step: Step, json?: object): Promise<Answer> {
    const key =
      new URL(step.url).origin === new URL(this.destination.presignUrl ?? '').origin &&
      (await readSecret('EARSHOT_PRESIGN_KEY'));
    const headers = {
      ...(json && { 'content-type': 'application/json' }),
      ...(key && { authorization: `Bearer ${key}` }),
    };
    return this.requester.send(step, Buffer.from(json ? JSON.stringify(json) : ''), headers);
  }
}

export const multipartIn = (noted: unknown): Multipart | undefined => MULTIPART.safeParse(noted).data;

function parsed(text: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
