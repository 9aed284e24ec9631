import { randomBytes } from 'node:crypto';
import type { MessageBus } from 'dbus-native';
import { methodsOf, onSignal } from './bus.ts';

const [NAME, PATH] = ['org.freedesktop.portal.Desktop', '/org/freedesktop/portal/desktop'];
/** The desktop may be showing a dialog. */
const ANSWER_PATIENCE_MS = 60_000;

/** Entries of `a{sv}`: the name, the value's signature, and the value. */
export type Options = readonly (readonly [string, string, unknown])[];
type Results = Readonly<Record<string, unknown>>;

export const vardict = (options: Options) => options.map(([name, type, value]) => [name, [type, value]]);

/** One interface of the XDG desktop portal. Failures are clauses naming the cause. */
export class Portal {
  readonly face: string;
  readonly call: ReturnType<typeof methodsOf>;
  private readonly answers = new Map<string, (code: number, results: Results) => void>();
  private listening: Promise<void> | undefined;

  constructor(
    private readonly bus: MessageBus,
    private readonly name: string,
  ) {
    this.face = `org.freedesktop.portal.${name}`;
    this.call = methodsOf(bus, NAME, PATH, this.face);
  }

  version(): Promise<number> {
    return methodsOf(this.bus, NAME, PATH, 'org.freedesktop.DBus.Properties')<number>(
      'Get',
      'ss',
      this.face,
      'version',
    ).catch(() => {
      throw new Error(`this desktop has no ${this.name} portal`);
    });
  }

  /** Names the desktop entry of a program that runs in no sandbox. It must come first, and older portals lack it. */
  async register(appId: string): Promise<void> {
    await methodsOf(this.bus, NAME, PATH, 'org.freedesktop.host.portal.Registry')(
      'Register',
      'sa{sv}',
      appId,
      [],
    ).catch(() => {});
  }

  /** The session lasts as long as the connection. */
  async createSession(options: Options = []): Promise<string> {
    const results = await this.request(
      'CreateSession',
      '',
      [],
      [['session_handle_token', 's', token()], ...options],
    );
    return String(results.session_handle);
  }

  /** A call whose last argument is its options, and whose answer comes as a signal. */
  async request(member: string, signature: string, args: unknown[], options: Options = []): Promise<Results> {
    this.listening ??= onSignal(
      this.bus,
      'org.freedesktop.portal.Request',
      'Response',
      ([code, results], path) =>
        this.answers.get(path?.split('/').at(-1) ?? '')?.(Number(code), results as Results),
    );
    await this.listening;
    const handle = token();
    let patience: NodeJS.Timeout | undefined;
    return new Promise<Results>((resolve, reject) => {
      const refuse = (why: string) => reject(new Error(`the ${this.name} portal ${why}`));
      patience = setTimeout(refuse, ANSWER_PATIENCE_MS, 'got no answer to its question');
      this.answers.set(handle, (code, results) => (code === 0 ? resolve(results) : refuse('was refused')));
      this.call(
        member,
        `${signature}a{sv}`,
        ...args,
        vardict([['handle_token', 's', handle], ...options]),
      ).catch(reject);
    }).finally(() => {
      clearTimeout(patience);
      this.answers.delete(handle);
    });
  }
}

const token = () => `earshot${randomBytes(6).toString('hex')}`;
