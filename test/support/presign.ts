import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import { BUCKET, listenOnLoopback, S3 } from './s3.ts';
import type { Scope } from './scope.ts';

export const PRESIGN_KEY = 'key-of-the-presign-service';
const PART_BYTES = 5 << 20;

interface Wish {
  readonly key_base: string;
  readonly ext: string;
  readonly mime: string;
  readonly size_bytes: number;
  readonly kind: string;
  readonly profile: string;
  readonly multipart: string;
}

/** Answers as mediaflow does, with real addresses of the store, which is reached at `via`. */
export async function presignService(scope: Scope, store: S3, via = store.url) {
  const signer = S3.clientFor(via);
  const service = { url: '', wishes: [] as Wish[], mostParts: 100, isExpired: (_: Wish): boolean => false };

  async function plan(wish: Wish) {
    const object = { Bucket: BUCKET, Key: `${wish.key_base}.${wish.ext}` };
    const signingDate = new Date(Date.now() - (service.isExpired(wish) ? 120_000 : 0));
    const expires_at = new Date(signingDate.getTime() + 60_000).toISOString();
    const step = async (command: PutObjectCommand | UploadPartCommand, headers: object) => ({
      method: 'PUT',
      url: await getSignedUrl(signer, command as PutObjectCommand, { expiresIn: 60, signingDate }),
      headers: { 'Content-Type': wish.mime, ...headers },
      expires_at,
    });
    if (wish.multipart === 'off' || (wish.multipart === 'auto' && wish.size_bytes <= 2 * PART_BYTES))
      return {
        object_key: object.Key,
        upload: {
          single: await step(new PutObjectCommand({ ...object, IfNoneMatch: '*' }), { 'If-None-Match': '*' }),
        },
      };
    const { UploadId } = await store.client.send(new CreateMultipartUploadCommand(object));
    const length = Math.min(service.mostParts, Math.ceil(wish.size_bytes / PART_BYTES));
    const parts = await Promise.all(
      Array.from({ length }, async (_, at) => ({
        part_number: at + 1,
        ...(await step(new UploadPartCommand({ ...object, UploadId, PartNumber: at + 1 }), {})),
      })),
    );
    const own = (action: string, method: string) => ({
      method,
      url: `${service.url}/v1/uploads/${object.Key}/${action}/${UploadId}`,
      headers: {},
      expires_at,
    });
    return {
      object_key: object.Key,
      upload: {
        multipart: {
          upload_id: UploadId,
          part_size: PART_BYTES,
          parts,
          complete: own('complete', 'POST'),
          abort: own('abort', 'DELETE'),
        },
      },
    };
  }

  async function answer(
    path: string,
    body: Wish & { parts: { part_number: number; etag: string }[] },
  ): Promise<[number, object]> {
    const [, Key, action, UploadId] = /^\/v1\/uploads\/(.*)\/(complete|abort)\/(.*)$/.exec(path) ?? [];
    const upload = { Bucket: BUCKET, Key, UploadId };
    if (action === 'abort') return [200, await store.client.send(new AbortMultipartUploadCommand(upload))];
    if (action === 'complete') {
      const Parts = body.parts.map(({ part_number, etag }) => ({ PartNumber: part_number, ETag: etag }));
      return [
        200,
        await store.client.send(
          new CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts } }),
        ),
      ];
    }
    if (path !== '/v1/uploads/presign') return [404, {}];
    service.wishes.push(body);
    if (body.profile !== 'earshot' || body.kind !== 'video' || !body.ext || !(body.size_bytes > 0))
      return [400, { code: 'bad_request', message: `No upload configuration for profile: ${body.profile}` }];
    return [200, await plan(body)];
  }

  const server = createServer(async (request, response) => {
    const body = await json(request).catch(() => ({}));
    const [status, reply] =
      request.headers.authorization === `Bearer ${PRESIGN_KEY}`
        ? await answer(decodeURI(request.url ?? ''), body as never).catch((): [number, object] => [500, {}])
        : [401, { code: 'unauthorized' }];
    response.writeHead(status).end(JSON.stringify(reply));
  });
  service.url = await listenOnLoopback(scope, server);
  return service;
}
