// Asks a Wayland compositor what its selections hold. KWin says nothing of an empty one, for which wl-paste waits for ever.
import { connect } from 'node:net';
import { resolve } from 'node:path';
import type { SelectionName } from './selection.ts';

const PATIENCE_MS = 2000;
/** The ids of the objects, in the order in which they are made. */
const [DISPLAY, REGISTRY, LISTED, SEAT, MANAGER, DEVICE, TOLD] = [1, 2, 3, 4, 5, 6, 7];
const SELECTION_EVENTS: Readonly<Record<number, SelectionName>> = { 1: 'clipboard', 3: 'primary' };

/** A selection of which the compositor said nothing is missing. */
export type Offered = Partial<Record<SelectionName, string[]>>;

/** The types on offer. Undefined when the compositor has no data control protocol, or does not answer. */
export function offeredTypes(): Promise<Offered | undefined> {
  const socket = connect(resolve(process.env.XDG_RUNTIME_DIR ?? '', process.env.WAYLAND_DISPLAY ?? ''));
  const globals = new Map<string, { id: number; version: number }>();
  const offers = new Map<number, string[]>();
  const offered: Offered = {};
  const send = (object: number, opcode: number, ...args: Buffer[]) => {
    const body = Buffer.concat(args);
    socket.write(Buffer.concat([words(object, ((body.length + 8) << 16) | opcode), body]));
  };
  const bind = (name: string, as: number) => {
    const { id = 0, version = 1 } = globals.get(name) ?? {};
    const text = Buffer.alloc((name.length + 4) & ~3);
    text.write(name);
    send(REGISTRY, 0, words(id, name.length + 1), text, words(Math.min(version, 2), as));
  };
  return new Promise<Offered | undefined>((done) => {
    const receive = (object: number, opcode: number, body: Buffer) => {
      if (object === REGISTRY && opcode === 0)
        globals.set(textAt(body, 4), {
          id: body.readUInt32LE(0),
          version: body.readUInt32LE(body.length - 4),
        });
      else if (object === LISTED) {
        const manager = ['ext', 'zwlr']
          .map((prefix) => `${prefix}_data_control_manager_v1`)
          .find((name) => globals.has(name));
        if (!manager || !globals.has('wl_seat')) return done(undefined);
        bind('wl_seat', SEAT);
        bind(manager, MANAGER);
        send(MANAGER, 1, words(DEVICE, SEAT));
        send(DISPLAY, 0, words(TOLD));
      } else if (object === DEVICE && opcode === 0) offers.set(body.readUInt32LE(0), []);
      else if (object === DEVICE && SELECTION_EVENTS[opcode])
        offered[SELECTION_EVENTS[opcode]] = offers.get(body.readUInt32LE(0)) ?? [];
      else if (object === TOLD) done(offered);
      else offers.get(object)?.push(textAt(body, 0));
    };
    let unread = Buffer.alloc(0);
    socket.on('data', (bytes: Buffer) => {
      unread = Buffer.concat([unread, bytes]);
      while (unread.length >= 8 && unread.length >= unread.readUInt16LE(6)) {
        const size = Math.max(8, unread.readUInt16LE(6));
        receive(unread.readUInt32LE(0), unread.readUInt16LE(4), unread.subarray(8, size));
        unread = unread.subarray(size);
      }
    });
    for (const event of ['error', 'close', 'timeout']) socket.on(event, () => done(undefined));
    socket.setTimeout(PATIENCE_MS);
    send(DISPLAY, 1, words(REGISTRY));
    send(DISPLAY, 0, words(LISTED));
  }).finally(() => socket.destroy());
}

const words = (...numbers: number[]) => Buffer.from(Uint32Array.from(numbers).buffer);
const textAt = (body: Buffer, at: number) => body.toString('utf8', at + 4, at + 3 + body.readUInt32LE(at));
