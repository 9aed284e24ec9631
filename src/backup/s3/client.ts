import { S3Client } from '@aws-sdk/client-s3';
import { fromIni } from '@aws-sdk/credential-provider-ini';
import type { Settings } from '../../config/schema.ts';
import { readSecret } from '../../config/secrets.ts';
import { messageOf } from '../../support/errors.ts';
import { agentFor, CONNECT_MS, STALL_MS } from '../agent.ts';
import type { Destination } from '../destination.ts';
import { StoreError } from '../errors.ts';

const ATTEMPTS = 6;

export async function createClient(settings: Settings, { endpoint, bucket }: Destination): Promise<S3Client> {
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  const profile = settings['backup.profile'] || process.env.AWS_PROFILE || undefined;
  const agent = agentFor(endpoint ?? `https://${bucket}.s3.amazonaws.com`);
  const ofProfile = () =>
    new S3Client({ profile, defaultsMode: 'legacy' }).config.region().catch(() => 'us-east-1');
  const client = new S3Client({
    profile,
    endpoint,
    region:
      settings['backup.region'] ||
      process.env.AWS_REGION ||
      process.env.AWS_DEFAULT_REGION ||
      (await ofProfile()),
    credentials: await credentialsOf(profile),
    forcePathStyle: endpoint !== undefined,
    followRegionRedirects: true,
    defaultsMode: 'legacy',
    maxAttempts: ATTEMPTS,
    // Not every store knows the newer checksums, and all check Content-MD5.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    expectContinueHeader: false,
    requestHandler: {
      httpAgent: agent,
      httpsAgent: agent,
      connectionTimeout: CONNECT_MS,
      socketTimeout: STALL_MS,
    },
  });
  // The signature covers the MD5, so a second hash of each body would only cost time.
  client.middlewareStack.add(
    (next) => (args) => {
      const { headers } = args.request as { headers: Record<string, string> };
      if (headers['content-md5']) headers['x-amz-content-sha256'] = 'UNSIGNED-PAYLOAD';
      return next(args);
    },
    { step: 'build' },
  );
  return client;
}

/** From the environment, a named profile, the secrets file or the default profile. Never from a cloud machine's metadata service. */
async function credentialsOf(profile: string | undefined) {
  const isInEnvironment = Boolean(process.env.AWS_ACCESS_KEY_ID);
  if (isInEnvironment || !profile) {
    const [accessKeyId, secretAccessKey] = [
      await readSecret('AWS_ACCESS_KEY_ID'),
      await readSecret('AWS_SECRET_ACCESS_KEY'),
    ];
    if (accessKeyId && secretAccessKey && /^[\x21-\x7e]+$/.test(accessKeyId))
      return {
        accessKeyId,
        secretAccessKey,
        sessionToken: (isInEnvironment && process.env.AWS_SESSION_TOKEN) || undefined,
      };
    if (accessKeyId || secretAccessKey)
      throw new StoreError(
        'The key for the backup store is incomplete. Set both AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, without spaces.',
        'setup',
      );
  }
  const provider = fromIni({ profile });
  await provider().catch((error) => {
    const why = profile
      ? `The profile "${profile}" gives no key (${messageOf(error).split('\n')[0]}). Check backup.profile or AWS_PROFILE, and ~/.aws.`
      : 'The backup store needs a key. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, enter them on the settings screen, or name a profile in backup.profile.';
    throw new StoreError(why, 'setup');
  });
  return provider;
}
