import type { Readable } from 'node:stream';
import {
  AbortMultipartUploadCommand,
  CopyObjectCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListMultipartUploadsCommand,
  ListObjectsV2Command,
  type S3Client,
} from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import type { Settings } from '../../config/schema.ts';
import { messageOf } from '../../support/errors.ts';
import { type Destination, destinationOf } from '../destination.ts';
import { StoreError } from '../errors.ts';
import { bareEtag } from '../outgoing.ts';
import { createClient } from './client.ts';
import { explained, statusOf } from './failure.ts';

export interface StoredObject {
  /** Without the prefix, as are all keys here. */
  readonly key: string;
  readonly size: number;
  readonly etag: string;
  readonly modified: Date;
}

/** What an object says of itself. One that came through a presign service has only its ETag. */
export interface Described {
  readonly etag: string;
  readonly sha256?: string;
  readonly mtimeMs?: number;
}

/** The prefix of a bucket. Every failure is explained. */
export class Bucket {
  private constructor(
    readonly destination: Destination,
    readonly client: S3Client,
    readonly signal: AbortSignal | undefined,
  ) {}

  static async open(settings: Settings, signal?: AbortSignal): Promise<Bucket> {
    const destination = destinationOf(settings);
    if (destination.presignUrl)
      throw new StoreError(
        'Through a presign service Earshot can only upload. For this, give it keys and backup.url, and add: --set backup.presign_url=',
        'setup',
      );
    return new Bucket(destination, await createClient(settings, destination), signal);
  }

  /** The fields that name an object in a request. */
  at(key: string) {
    return { Bucket: this.destination.bucket, Key: this.destination.prefix + key };
  }

  async ask<Answer>(request: (options: { abortSignal?: AbortSignal }) => Promise<Answer>): Promise<Answer> {
    // A signal of its own, since the library leaves a listener on each.
    const abortSignal = this.signal && AbortSignal.any([this.signal]);
    return request({ abortSignal }).catch((error) => Promise.reject(explained(error, this.destination)));
  }

  /** With `shallow`, what lies in folders is left out, and they are named instead. */
  async list(
    under: string,
    { shallow = false, most = Infinity } = {},
  ): Promise<{ objects: StoredObject[]; folders: string[] }> {
    const { bucket, prefix, name } = this.destination;
    const [objects, folders]: [StoredObject[], string[]] = [[], []];
    let token: string | undefined;
    do {
      const input = {
        Bucket: bucket,
        Prefix: prefix + under,
        Delimiter: shallow ? '/' : undefined,
        ContinuationToken: token,
        MaxKeys: Math.min(most, 1000),
      };
      const page = await this.ask((options) =>
        this.client.send(new ListObjectsV2Command(input), options),
      ).catch((error) => {
        if (!statusOf(error)) throw error;
        throw new StoreError(
          `${name} cannot be listed (${statusOf(error)}: ${messageOf(error).slice(0, 200)}). Check backup.url, backup.endpoint and backup.region.`,
          'setup',
        );
      });
      if (page.Name === undefined && page.IsTruncated === undefined)
        throw new StoreError(
          `${name} does not answer as an S3 store. Check the network, and backup.endpoint.`,
          'offline',
        );
      for (const { Key = '', Size = 0, ETag, LastModified = new Date(0) } of page.Contents ?? [])
        if (Key.startsWith(prefix + under) && !Key.endsWith('/'))
          objects.push({
            key: Key.slice(prefix.length),
            size: Size,
            etag: bareEtag(ETag),
            modified: LastModified,
          });
      for (const { Prefix = '' } of page.CommonPrefixes ?? []) folders.push(Prefix.slice(prefix.length, -1));
      token = page.IsTruncated && most === Infinity ? page.NextContinuationToken : undefined;
    } while (token);
    return { objects, folders };
  }

  async describe(key: string): Promise<Described | undefined> {
    return this.ask((options) => this.client.send(new HeadObjectCommand(this.at(key)), options)).then(
      described,
      (error) => (statusOf(error) === 404 ? undefined : Promise.reject(error)),
    );
  }

  async read(key: string): Promise<Described & { readonly body: Readable }> {
    const answer = await this.ask((options) => this.client.send(new GetObjectCommand(this.at(key)), options));
    return { ...described(answer), body: answer.Body as Readable };
  }

  async copy(from: string, to: string): Promise<void> {
    const { Bucket: bucket, Key } = this.at(from);
    const CopySource = `${bucket}/${Key}`.split('/').map(encodeURIComponent).join('/');
    await this.ask((options) =>
      this.client.send(new CopyObjectCommand({ ...this.at(to), CopySource }), options),
    );
  }

  async remove(key: string): Promise<void> {
    await this.ask((options) => this.client.send(new DeleteObjectCommand(this.at(key)), options));
  }

  /** Multipart uploads that are neither finished nor aborted. None, if the key may not list them. */
  async uploads(under: string): Promise<{ key: string; id: string; began?: Date }[]> {
    const { bucket, prefix } = this.destination;
    const input = { Bucket: bucket, Prefix: prefix + under };
    const page = await this.ask((options) =>
      this.client.send(new ListMultipartUploadsCommand(input), options),
    ).catch((error) => (error.kind === 'offline' ? Promise.reject(error) : undefined));
    return (page?.Uploads ?? []).map(({ Key = '', UploadId = '', Initiated }) => ({
      key: Key.slice(prefix.length),
      id: UploadId,
      began: Initiated,
    }));
  }

  async abort(key: string, id: string): Promise<void> {
    await this.ask((options) =>
      this.client.send(new AbortMultipartUploadCommand({ ...this.at(key), UploadId: id }), options),
    ).catch((error) => (error.kind === 'offline' ? Promise.reject(error) : undefined));
  }

  link(key: string, seconds: number): Promise<string> {
    const asText = key.endsWith('.md') && { ResponseContentType: 'text/plain; charset=utf-8' };
    return getSignedUrl(this.client, new GetObjectCommand({ ...this.at(key), ...asText }), {
      expiresIn: seconds,
    });
  }

  close(): void {
    this.client.destroy();
  }
}

function described({ ETag, Metadata = {} }: { ETag?: string; Metadata?: Record<string, string> }): Described {
  return {
    etag: bareEtag(ETag),
    sha256: Metadata.sha256,
    mtimeMs: Number(Metadata.mtime) * 1000 || undefined,
  };
}
