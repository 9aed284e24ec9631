import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import {
  createServer,
  request as forward,
  type IncomingMessage,
  type Server,
  type ServerResponse,
} from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import {
  CreateBucketCommand,
  GetObjectCommand,
  ListMultipartUploadsCommand,
  PutObjectCommand,
  paginateListObjectsV2,
  S3Client,
} from '@aws-sdk/client-s3';
import { Home } from './home.ts';
import { freePorts } from './ports.ts';
import { endProcess, type Scope } from './scope.ts';
import { until } from './wait.ts';

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

export const S3_TOOLS = ['weed'];
export const S3_KEYS = { AWS_ACCESS_KEY_ID: 'test-key-id', AWS_SECRET_ACCESS_KEY: 'test-key-secret' };
export const BUCKET = 'earshot';

export async function listenOnLoopback(scope: Scope, server: Server): Promise<string> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  scope.defer(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** A real SeaweedFS on loopback, with one bucket. */
export class S3 {
  readonly client: S3Client;
  private prefixes = 0;

  private constructor(readonly url: string) {
    this.client = S3.clientFor(url);
  }

  static clientFor(endpoint: string): S3Client {
    const credentials = {
      accessKeyId: S3_KEYS.AWS_ACCESS_KEY_ID,
      secretAccessKey: S3_KEYS.AWS_SECRET_ACCESS_KEY,
    };
    return new S3Client({
      endpoint,
      credentials,
      region: 'us-east-1',
      forcePathStyle: true,
      requestChecksumCalculation: 'WHEN_REQUIRED',
    });
  }

  static async start(scope: Scope): Promise<S3> {
    const dir = scope.folder();
    const credentials = [{ accessKey: S3_KEYS.AWS_ACCESS_KEY_ID, secretKey: S3_KEYS.AWS_SECRET_ACCESS_KEY }];
    writeFileSync(
      join(dir, 's3.json'),
      JSON.stringify({
        identities: [{ name: 'test', credentials, actions: ['Admin', 'Read', 'Write', 'List'] }],
      }),
    );
    mkdirSync(join(dir, 'data'));
    const args = [
      'server',
      '-dir=data',
      '-ip=127.0.0.1',
      '-ip.bind=127.0.0.1',
      '-master.telemetry=false',
      '-volume.max=0',
      '-master.volumeSizeLimitMB=1024',
      '-s3',
      '-s3.port.iceberg=0',
      '-s3.config=s3.json',
    ];
    const ports = await freePorts(8);
    const names = ['master', 'volume', 'filer', 's3'].flatMap((part) => [
      `${part}.port`,
      `${part}.port.grpc`,
    ]);
    const weed = scope.spawn('weed', [...args, ...names.map((name, at) => `-${name}=${ports[at]}`)], {
      cwd: dir,
      env: { PATH: process.env.PATH, HOME: dir },
    });
    scope.defer(() => endProcess(weed, 'SIGKILL'));
    const s3 = new S3(`http://127.0.0.1:${ports[6]}`);
    await until('the bucket', () => s3.client.send(new CreateBucketCommand({ Bucket: BUCKET })));
    await until('a first object', () => s3.put('ready', 'yes'));
    return s3;
  }

  /** No other test has it. */
  newPrefix(): string {
    return `tests/ü ${++this.prefixes}`;
  }

  /** A machine that backs up under `prefix`. */
  async home(
    scope: Scope,
    prefix: string,
    settings: object = {},
    env: NodeJS.ProcessEnv = S3_KEYS,
  ): Promise<Home> {
    const home = new Home(scope, env);
    await home.configure({
      'backup.url': `s3://${BUCKET}/${prefix}`,
      'backup.endpoint': this.url,
      desktop_notifications: false,
      ...settings,
    });
    return home;
  }

  async keys(prefix: string): Promise<string[]> {
    const keys: string[] = [];
    for await (const { Contents = [] } of paginateListObjectsV2(
      { client: this.client },
      { Bucket: BUCKET, Prefix: `${prefix}/` },
    ))
      keys.push(...Contents.map(({ Key = '' }) => Key.slice(prefix.length + 1)));
    return keys.sort();
  }

  async get(Key: string): Promise<Buffer> {
    return buffer((await this.client.send(new GetObjectCommand({ Bucket: BUCKET, Key }))).Body as never);
  }

  put(Key: string, Body: string | Buffer, Metadata?: Record<string, string>): Promise<unknown> {
    return this.client.send(new PutObjectCommand({ Bucket: BUCKET, Key, Body, Metadata }));
  }

  async uploads(prefix: string): Promise<string[]> {
    const { Uploads = [] } = await this.client.send(
      new ListMultipartUploadsCommand({ Bucket: BUCKET, Prefix: `${prefix}/` }),
    );
    return Uploads.map(({ Key = '' }) => Key);
  }
}

export interface Passing {
  readonly method: string;
  /** Decoded, without its query. */
  readonly path: string;
  readonly part: number | undefined;
  /** The store's answer, once there is one. */
  status?: number;
}

/** `cut` breaks the connection inside the request, and `lose` breaks it after the store has answered. */
export type NetworkFault = 'cut' | 'lose' | '503';

/** The network between Earshot and the store. */
export async function networkTo(scope: Scope, store: S3) {
  const network = {
    url: '',
    requests: [] as Passing[],
    /** Called as a request arrives. */
    fault: (_: Passing): NetworkFault | undefined | Promise<NetworkFault | undefined> => undefined,
    /** Called when the store has answered, and before that is passed on. */
    onAnswer: (_: Passing): unknown => undefined,
  };
  const pass = async (incoming: IncomingMessage, response: ServerResponse) => {
    const url = new URL(incoming.url ?? '', store.url);
    const passing: Passing = {
      method: incoming.method ?? '',
      path: decodeURIComponent(url.pathname),
      part: Number(url.searchParams.get('partNumber')) || undefined,
    };
    network.requests.push(passing);
    const fault = await network.fault(passing);
    if (fault === 'cut') return void incoming.socket.resetAndDestroy();
    const body = await buffer(incoming);
    if (fault === '503') return void response.writeHead(503).end('<Error><Code>SlowDown</Code></Error>');
    const [answer] = (await once(
      forward(store.url, { path: incoming.url, method: incoming.method, headers: incoming.headers })
        .on('error', () => {})
        .end(body),
      'response',
    )) as [IncomingMessage];
    passing.status = answer.statusCode;
    await network.onAnswer(passing);
    if (fault === 'lose') return void answer.resume().on('end', () => incoming.socket.destroy());
    answer.pipe(response.writeHead(answer.statusCode ?? 500, answer.headers));
  };
  network.url = await listenOnLoopback(
    scope,
    createServer((incoming, response) => void pass(incoming, response).catch(() => response.destroy())),
  );
  return network;
}
