import { dirname, join } from 'node:path';
import { places } from '../config/places.ts';
import type { Settings } from '../config/schema.ts';
import { sha256 } from '../support/files.ts';
import { StoreError } from './errors.ts';

export interface Destination {
  readonly bucket: string;
  /** Empty, or ending in `/`. */
  readonly prefix: string;
  /** Undefined is AWS. */
  readonly endpoint: string | undefined;
  /** With this, it can only be uploaded to. */
  readonly presignUrl: string | undefined;
  /** For the user. */
  readonly name: string;
  /** The folder in which this machine notes what it has sent there. */
  readonly records: string;
}

export const hasBackup = (settings: Settings) =>
  Boolean(settings['backup.url'] || settings['backup.presign_url']);

export function destinationOf(settings: Settings): Destination {
  if (!hasBackup(settings))
    throw new StoreError(
      'No backup store is set. Name one: earshot config set backup.url s3://BUCKET/PREFIX',
      'setup',
    );
  const [bucket = '', ...folders] = settings['backup.url'].slice('s3://'.length).split('/').filter(Boolean);
  const prefix = folders.map((folder) => `${folder}/`).join('');
  const { AWS_ENDPOINT_URL_S3, AWS_ENDPOINT_URL } = process.env;
  const endpoint = addressOf(
    'backup.endpoint',
    settings['backup.endpoint'] || AWS_ENDPOINT_URL_S3 || AWS_ENDPOINT_URL,
  );
  const presignUrl = addressOf('backup.presign_url', settings['backup.presign_url']);
  const host = presignUrl ?? endpoint;
  const name = presignUrl
    ? `the presign service at ${new URL(presignUrl).host}`
    : `s3://${bucket}/${prefix}`.slice(0, -1) + (host ? ` at ${new URL(host).host}` : '');
  const id = sha256(
    JSON.stringify([host, bucket, prefix, presignUrl && settings['backup.presign_profile']]),
  ).slice(0, 12);
  return { bucket, prefix, endpoint, presignUrl, name, records: join(dirname(places().state), 'backup', id) };
}

function addressOf(key: string, typed: string | undefined): string | undefined {
  if (!typed) return undefined;
  const url = URL.parse(typed);
  if (url) return (url.origin + url.pathname).replace(/\/+$/, '');
  throw new StoreError(
    `${key} has no valid address, so nothing is sent. Correct it in config.json.`,
    'setup',
  );
}
