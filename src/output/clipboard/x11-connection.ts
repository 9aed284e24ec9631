import type { Reply, XClient, XEvent } from 'x11';
import { reasonOf } from '../../support/errors.ts';

const PATIENCE_MS = 3000;
const [INPUT_ONLY, PROPERTY_CHANGES] = [2, 0x400000];

/** A connection to the X server, kept while the process lives. Every wait has an end. */
export class XConnection {
  private static shared: { display: unknown; connection: Promise<XConnection> } | undefined;

  private constructor(
    readonly client: XClient,
    private readonly root: number,
  ) {}

  static open(): Promise<XConnection> {
    const display = `${process.env.DISPLAY} ${process.env.XAUTHORITY}`;
    if (XConnection.shared?.display === display) return XConnection.shared.connection;
    const forget = () => {
      if (XConnection.shared?.connection === connection) XConnection.shared = undefined;
    };
    const connection: Promise<XConnection> = import('x11')
      .then(({ default: { createClient } }) =>
        // A request that fails, as for a window that has closed, is an `error` too.
        answer<import('x11').Display>((reply) =>
          createClient({ shm: false }, reply)
            .on('error', () => {})
            .on('end', forget),
        ),
      )
      .then(({ client, screen }) => {
        client.stream.on('close', forget).unref();
        return new XConnection(client.setMaxListeners(0), screen[0]?.root ?? 0);
      })
      .catch((error) => {
        forget();
        throw new Error(`the X server at ${process.env.DISPLAY} cannot be reached (${reasonOf(error)})`);
      });
    XConnection.shared = { display, connection };
    return connection;
  }

  /** One that is never shown, and so never has the focus. */
  newWindow(): number {
    const id = this.client.AllocID();
    this.client.CreateWindow(id, this.root, 0, 0, 1, 1, 0, 0, INPUT_ONLY, 0, { eventMask: PROPERTY_CHANGES });
    return id;
  }

  atom(name: string): Promise<number> {
    return answer((reply) => this.client.InternAtom(false, name, reply));
  }

  nameOf(atom: number): Promise<string> {
    return answer((reply) => this.client.GetAtomName(atom, reply));
  }

  ownerOf(selection: number): Promise<number> {
    return answer((reply) => this.client.GetSelectionOwner(selection, reply));
  }

  /** Reads a property and deletes it. */
  take(window: number, property: number, mostBytes: number): Promise<{ type: number; data: Buffer }> {
    return answer((reply) => this.client.GetProperty(1, window, property, 0, 0, mostBytes / 4, reply));
  }

  /** Call it before what causes the event. */
  next(test: (event: XEvent) => boolean): Promise<XEvent> {
    let listener = (_: XEvent) => {};
    const found = answer<XEvent>((reply) => {
      listener = (event) => void (test(event) && reply(null, event));
      this.client.on('event', listener);
    }).finally(() => this.client.off('event', listener));
    found.catch(() => {});
    return found;
  }
}

function answer<Value>(ask: (reply: Reply<Value>) => unknown): Promise<Value> {
  let patience: NodeJS.Timeout;
  return new Promise<Value>((resolve, reject) => {
    patience = setTimeout(() => reject(new Error('the clipboard did not answer')), PATIENCE_MS);
    ask((error, value) => (error ? reject(error) : resolve(value)));
  }).finally(() => clearTimeout(patience));
}
