import {
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  ListPartsCommand,
  PutObjectCommand,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import type { Ledger } from '../ledger.ts';
import { mimeOf } from '../names.ts';
import {
  bareEtag,
  checkUnchanged,
  inBase64,
  md5Of,
  type Outgoing,
  PART_BYTES,
  withBytes,
} from '../outgoing.ts';
import { sendParts } from '../parts.ts';
import type { Bucket } from './bucket.ts';
import { statusOf } from './failure.ts';

export interface Target {
  readonly id: string;
  readonly at: string;
  /** The ETag of the object that it may replace. Without one, there must be none. */
  readonly over: string | undefined;
}

const MOST_PARTS = 10_000;

/** Gives the object's ETag. It fails with the status 412 if the store is no longer as `target` says. */
export async function upload(
  bucket: Bucket,
  ledger: Ledger,
  file: Outgoing,
  target: Target,
  onBytes: (bytes: number) => void,
): Promise<string> {
  const { client } = bucket;
  const object = bucket.at(`${target.id}/${target.at}`);
  // rclone reads `mtime` too.
  const described = {
    ContentType: mimeOf(file.path),
    Metadata: { sha256: file.sha256, mtime: (file.mtimeMs / 1000).toFixed(6) },
  };
  const conditionally = async (send: (condition: object) => Promise<{ ETag?: string }>) => {
    const condition = target.over ? { IfMatch: `"${target.over}"` } : { IfNoneMatch: '*' };
    // On a store that has no conditions, the look that was just taken must do.
    return bareEtag(
      (await send(condition).catch((error) => (statusOf(error) === 501 ? send({}) : Promise.reject(error))))
        .ETag,
    );
  };

  if (file.size <= PART_BYTES)
    return withBytes(file, 0, file.size, async (Body) => {
      if (!file.bytes) await checkUnchanged(file);
      const input = { ...object, ...described, Body, ContentMD5: inBase64(md5Of(Body)) };
      const etag = await conditionally((condition) =>
        bucket.ask((options) => client.send(new PutObjectCommand({ ...input, ...condition }), options)),
      );
      onBytes(file.size);
      return etag;
    });

  const noted = ledger.tables.uploads.get(file.path);
  const isSame = noted?.sha256 === file.sha256 && noted.at === target.at;
  const listed = isSame && noted.id ? await partsOf(bucket, { ...object, UploadId: noted.id }) : undefined;
  let id = noted?.id ?? '';
  if (!listed) {
    await abortUpload(bucket, target.id, ledger, file.path);
    const intent = { at: target.at, sha256: file.sha256 };
    await ledger.note('uploads', file.path, intent);
    const created = await bucket.ask((options) =>
      client.send(new CreateMultipartUploadCommand({ ...object, ...described }), options),
    );
    id = created.UploadId ?? '';
    await ledger.note('uploads', file.path, { ...intent, id });
    // A request whose answer was lost has begun one too.
    if (created.$metadata.attempts !== 1) await abortOthers(bucket, `${target.id}/${target.at}`, id);
  }
  const put = async (PartNumber: number, Body: Buffer, md5: string) => {
    const input = { ...object, UploadId: id, PartNumber, Body, ContentMD5: inBase64(md5) };
    return bareEtag((await bucket.ask((options) => client.send(new UploadPartCommand(input), options))).ETag);
  };
  const partBytes = Math.max(PART_BYTES, Math.ceil(file.size / MOST_PARTS));
  const etags = await sendParts(file, { id, partBytes, listed: listed ?? new Map(), put }, ledger, onBytes);
  const input = {
    ...object,
    UploadId: id,
    MultipartUpload: { Parts: etags.map((etag, at) => ({ ETag: `"${etag}"`, PartNumber: at + 1 })) },
  };
  const etag = await conditionally((condition) =>
    bucket.ask((options) =>
      client.send(new CompleteMultipartUploadCommand({ ...input, ...condition }), options),
    ),
  );
  await ledger.endUpload(file.path);
  return etag;
}

export async function abortUpload(
  bucket: Bucket,
  session: string,
  ledger: Ledger,
  path: string,
): Promise<void> {
  const noted = ledger.tables.uploads.get(path);
  if (!noted) return;
  const key = `${session}/${noted.at}`;
  await (noted.id ? bucket.abort(key, noted.id) : abortOthers(bucket, key));
  await ledger.endUpload(path);
}

async function abortOthers(bucket: Bucket, key: string, keep?: string): Promise<void> {
  for (const other of await bucket.uploads(key))
    if (other.key === key && other.id !== keep) await bucket.abort(key, other.id);
}

/** Undefined when the store no longer has the upload. */
async function partsOf(
  bucket: Bucket,
  input: { Bucket: string; Key: string; UploadId: string },
): Promise<Map<number, string> | undefined> {
  const parts = new Map<number, string>();
  let PartNumberMarker: string | undefined;
  do {
    const command = new ListPartsCommand({ ...input, PartNumberMarker });
    const page = await bucket
      .ask((options) => bucket.client.send(command, options))
      .catch((error) => (error.kind === 'offline' ? Promise.reject(error) : undefined));
    if (!page) return undefined;
    for (const { PartNumber = 0, ETag } of page.Parts ?? []) parts.set(PartNumber, bareEtag(ETag));
    PartNumberMarker = page.IsTruncated ? page.NextPartNumberMarker : undefined;
  } while (PartNumberMarker);
  // Some stores list an upload that they do not have as empty.
  return parts.size > 0 ? parts : undefined;
}
