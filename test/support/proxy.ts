import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import type { Scope } from './scope.ts';

/** An HTTP proxy that leads every request and tunnel to the local server at `target`, and notes the hosts asked for. */
export async function startProxy(scope: Scope, target: string) {
  const { hostname: host, port } = new URL(target);
  const asked: string[] = [];
  const server = createServer((incoming, response) => {
    const url = new URL(incoming.url ?? '');
    asked.push(url.host);
    const options = {
      host,
      port,
      path: url.pathname + url.search,
      method: incoming.method,
      headers: incoming.headers,
    };
    incoming.pipe(
      request(options, (answer) => answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers))),
    );
  });
  server.on('connect', ({ url = '' }, socket) => {
    asked.push(url);
    const far = connect(Number(port), host, () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    socket
      .on('error', () => {})
      .pipe(far.on('error', () => {}))
      .pipe(socket);
    scope.defer(() => far.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  scope.defer(() => server.close().closeAllConnections());
  return { asked, address: `127.0.0.1:${(server.address() as AddressInfo).port}` };
}
