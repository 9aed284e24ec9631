// GNOME gives Wayland programs the clipboard only while they have the focus, but shares it with X11 at any time.
import type { XEvent } from 'x11';
import {
  asText,
  bestType,
  type Content,
  MAX_CONTENT_BYTES,
  type Offer,
  type Selection,
  type SelectionName,
} from './selection.ts';
import { XConnection } from './x11-connection.ts';

const TEXT_TYPES = ['UTF8_STRING', 'text/plain;charset=utf-8'];
/** A request holds at most 256 kB. */
const CHUNK_BYTES = 200_000;
const [REPLACE, APPEND, ATOM, NEW_VALUE] = [0, 2, 4, 0];
/** Mutter asks for the types of a new selection, and for the clipboard's content, before it tells windows of it. */
const MUTTER_PATIENCE_MS = 400;

/** A selection that this process holds itself. Mutter keeps a copy of the clipboard for when the process ends. */
export function xwaylandSelection(name: SelectionName): Selection {
  return {
    read: () => read(name),
    async write(content) {
      if (content) return void (await own(name, content).ready);
      const x = await XConnection.open();
      // Mutter would put its copy of the last content back, so that becomes nothing.
      await own(name, asText('')).ready;
      if (name === 'primary') x.client.SetSelectionOwner(0, await x.atom('PRIMARY'));
    },
    offer: (text) => own(name, asText(text)),
  };
}

async function read(name: SelectionName): Promise<Content | undefined> {
  const x = await XConnection.open();
  const [selection, property, pieces] = await Promise.all([
    x.atom(name.toUpperCase()),
    x.atom('EARSHOT'),
    x.atom('INCR'),
  ]);
  if ((await x.ownerOf(selection)) === 0) return undefined;
  const window = x.newWindow();
  const changed = () =>
    x.next((event) => event.name === 'PropertyNotify' && event.wid === window && event.state === NEW_VALUE);
  const convert = async (target: string) => {
    const notified = x.next((event) => event.name === 'SelectionNotify' && event.requestor === window);
    x.client.ConvertSelection(window, selection, await x.atom(target), property);
    if ((await notified).property === 0) return Buffer.alloc(0);
    return gather();
  };
  const gather = async () => {
    const chunks: Buffer[] = [];
    for (let bytes = 0, isInPieces = false; bytes <= MAX_CONTENT_BYTES; ) {
      const more = isInPieces ? changed() : undefined;
      const { type, data } = await x.take(window, property, MAX_CONTENT_BYTES);
      if (!isInPieces && type !== pieces) return data;
      if (type === pieces) isInPieces = true;
      else if (type === 0) await more;
      else if (data.length === 0) return Buffer.concat(chunks);
      else bytes += chunks[chunks.push(data) - 1]?.length ?? 0;
    }
    throw new Error('the clipboard holds too much');
  };
  try {
    const list = await convert('TARGETS');
    const atoms = Array.from({ length: Math.floor(list.length / 4) }, (_, at) => list.readUInt32LE(4 * at));
    const type = bestType(await Promise.all(atoms.filter(Boolean).map((atom) => x.nameOf(atom))));
    const data = type && (await convert(type.name));
    return type && data?.length ? { type: type.isText ? undefined : type.name, data } : undefined;
  } finally {
    x.client.DestroyWindow(window);
  }
}

function own(name: SelectionName, { type, data }: Content): Offer & { ready: Promise<boolean> } {
  let fetches: number | undefined = 0;
  let servings = Infinity;
  let withdraw = () => {};
  const begin = async () => {
    const x = await XConnection.open();
    const [selection = 0, list = 0, ...types] = await Promise.all(
      [name.toUpperCase(), 'TARGETS', ...(type ? [type] : TEXT_TYPES)].map((atom) => x.atom(atom)),
    );
    const window = x.newWindow();
    const { promise: seen, resolve: onSeen } = deferred();
    const serve = ({ requestor, target, property }: XEvent): boolean => {
      if (target === list) x.client.ChangeProperty(REPLACE, requestor, property, ATOM, 32, [list, ...types]);
      else if (!types.includes(target) || servings-- <= 0) return false;
      else {
        for (let at = 0; at === 0 || at < data.length; at += CHUNK_BYTES)
          x.client.ChangeProperty(
            at ? APPEND : REPLACE,
            requestor,
            property,
            target,
            8,
            data.subarray(at, at + CHUNK_BYTES),
          );
        if (fetches !== undefined) fetches++;
      }
      if (target !== list || name === 'primary') onSeen();
      return true;
    };
    const listener = (event: XEvent & { owner?: number }) => {
      if (event.owner !== window) return;
      if (event.name === 'SelectionClear') return withdraw();
      const { time, requestor, target } = event;
      const property = serve({ ...event, property: event.property || target }) ? event.property || target : 0;
      x.client.SendEvent(requestor, 0, 0, {
        name: 'SelectionNotify',
        time,
        requestor,
        selection,
        target,
        property,
      });
    };
    withdraw = () => {
      if (fetches === undefined) return;
      fetches = undefined;
      x.client.off('event', listener).DestroyWindow(window);
    };
    x.client.on('event', listener).SetSelectionOwner(window, selection);
    const patience = setTimeout(onSeen, MUTTER_PATIENCE_MS);
    await seen;
    clearTimeout(patience);
    return (await x.ownerOf(selection)) === window;
  };
  return {
    ready: begin(),
    fetches: () => fetches,
    withdraw: () => withdraw(),
    serveOnce() {
      servings = Math.min(servings, 1);
    },
  };
}

function deferred() {
  let resolve = () => {};
  const promise = new Promise<void>((done) => {
    resolve = done;
  });
  return { promise, resolve };
}
