import { errnoOf, messageOf } from '../../support/errors.ts';
import { networkReason } from '../../support/network.ts';
import type { Destination } from '../destination.ts';
import { StoreError } from '../errors.ts';

const KEYS = 'Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or the profile.';
/** By S3's name for the error. Its own words are left out, because some quote the key's id. */
const REFUSALS: readonly (readonly [RegExp, string])[] = [
  [/NoSuchBucket|InvalidBucketName/, 'has no such bucket. Make it, or correct backup.url.'],
  [/InvalidAccessKeyId/, `does not know the key. ${KEYS}`],
  [/SignatureDoesNotMatch/, `refuses the key's secret. ${KEYS}`],
  [/ExpiredToken|InvalidToken|TokenRefresh/, 'says that the key has expired. Renew it.'],
  [
    /Redirect|AuthorizationHeaderMalformed|IllegalLocation|InvalidRegion/,
    'is in another region. Set backup.region.',
  ],
  [/RequestTimeTooSkewed/, "has another time than this machine. Set this machine's clock."],
  [/Quota|StorageFull|InsufficientStorage/, 'is full. Make room there.'],
  [
    /AccessDenied|Forbidden|Unauthorized|AccountProblem/,
    `denies access. The key must be allowed to list, read and write there. ${KEYS}`,
  ],
];

export const statusOf = (error: unknown) =>
  (error as { $metadata?: { httpStatusCode?: number } })?.$metadata?.httpStatusCode;

/** What a failed request means for the backup. A failure that concerns one object is given back as it is. */
export function explained(error: unknown, { name, endpoint }: Destination): unknown {
  const status = statusOf(error);
  const code = (error as Error).name;
  if (error instanceof StoreError || code === 'AbortError') return error;
  const refusal = REFUSALS.find(([names]) =>
    names.test(status === 401 || status === 403 ? `${code} Forbidden` : code),
  );
  if (refusal) return new StoreError(`${name} ${refusal[1]}`, 'setup');
  if (status === undefined || errnoOf(error)?.startsWith('E')) {
    const reason =
      code === 'TimeoutError' && !errnoOf(error)
        ? 'it did not answer'
        : networkReason(error, endpoint ?? 'https://s3.amazonaws.com');
    const isWrong = /certificate|HTTPS/.test(reason);
    return new StoreError(
      `${name} is out of reach: ${reason.split('\n')[0]}.${isWrong ? ' Check backup.endpoint.' : ''}`,
      isWrong ? 'setup' : 'offline',
    );
  }
  if ((status >= 500 && status !== 501) || [408, 429].includes(status))
    return new StoreError(`${name} answered ${status}.`, 'offline');
  // A login page of a public network answers like this too.
  if (/deserialization/i.test(messageOf(error)) || status < 400)
    return new StoreError(
      `${name} does not answer as an S3 store. Check the network, and backup.endpoint.`,
      'offline',
    );
  return error;
}
