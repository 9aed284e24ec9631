import { WebSocket } from 'ws';
import { readSecret } from '../../config/secrets.ts';
import { EarshotError, errnoOf, reasonOf } from '../../support/errors.ts';
import { proxyFor } from '../../support/network.ts';
import { decodeFrame } from '../frames.ts';
import type { Backend, SourceListener } from './source.ts';

const CONNECT_MS = 5000;
/** A pulled cable closes nothing. An ear that is merely paused still answers pings. */
const PING_EVERY_MS = 5000;
const MAX_MESSAGE_BYTES = 8_000_000;

const REFUSALS: Readonly<Record<number, string>> = {
  401: 'it wants its token. Set EARSHOT_TOKEN to the same value on both machines',
  403: 'it does not answer to this name. Add the name to server.allowed_hosts there',
  503: 'it has too many listeners',
};

/** Listens through another Earshot's `serve`. */
export const websocket: Backend = {
  list: async () => [],
  async open({ target }, listener) {
    const url = URL.parse(target);
    if (!url) throw new EarshotError('The input is not a valid address. Write it like ws://host:3131.');
    url.searchParams.set('audio', 'live');
    url.hash = '';
    const token = await readSecret('EARSHOT_TOKEN');
    const proxy = proxyFor(url.href);
    const socket = new WebSocket(url, {
      agent: proxy ? new (await import('https-proxy-agent')).HttpsProxyAgent(proxy) : undefined,
      headers: token ? { authorization: `Bearer ${token}` } : {},
      handshakeTimeout: CONNECT_MS,
      maxPayload: MAX_MESSAGE_BYTES,
      perMessageDeflate: false,
    });
    return new Promise((resolve, reject) => {
      socket.on('error', (error) =>
        reject(new EarshotError(`Cannot listen through ${url.host}: ${explain(error)}.`)),
      );
      socket.once('open', () => resolve({ name: `Earshot at ${url.host}`, close: follow(socket, listener) }));
    });
  },
};

/** Passes the audio on until the link ends. Gives the function that ends it without a word. */
function follow(socket: WebSocket, listener: SourceListener): () => void {
  let open = true;
  let heard = true;
  const end = (reason?: string) => {
    if (!open) return;
    open = false;
    clearInterval(watch);
    socket.terminate();
    if (reason) listener.onEnd(reason);
  };
  const watch = setInterval(() => {
    if (!heard) return end('the other Earshot stopped answering');
    heard = false;
    socket.ping();
  }, PING_EVERY_MS);
  socket.on('pong', () => {
    heard = true;
  });
  socket.on('message', (data: Buffer, isBinary) => {
    heard = true;
    if (!isBinary || !open) return;
    const frame = decodeFrame(data);
    if (!frame) end('the other side sent something that is not audio');
    else if (frame.samples.length > 0) listener.onAudio(frame.samples, frame.format);
  });
  socket.on('close', () => end('the link to the other Earshot dropped'));
  return () => end();
}

function explain(error: Error): string {
  if (errnoOf(error) === 'ECONNREFUSED')
    return 'nothing is listening there. Start `earshot serve` on that machine';
  const status = Number(/Unexpected server response: (\d+)/.exec(error.message)?.[1]);
  if (status) return REFUSALS[status] ?? `it answered ${status}. Check that it is \`earshot serve\``;
  return `${reasonOf(error)}. Check the address and the network`;
}
