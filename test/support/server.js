/** Serves folders on the loopback address. A page's `csp` parameter becomes its Content Security Policy. */
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname, join, normalize } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };

/** `routes` maps a path to its text or its handler, or a path that ends in a slash to a folder. */
export async function serve(routes, headers = {}) {
  async function contentOf(path) {
    if (path in routes && !path.endsWith('/')) return routes[path];
    const prefix = Object.keys(routes).find((route) => route.endsWith('/') && path.startsWith(route));
    return prefix && readFile(join(routes[prefix], normalize(path.slice(prefix.length - 1)))).catch(() => undefined);
  }
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://localhost');
    const path = pathname.replace(/\/$/, '/index.html');
    const content = await contentOf(path);
    if (typeof content === 'function') return content(request, response);
    if (searchParams.has('csp')) response.setHeader('Content-Security-Policy', searchParams.get('csp'));
    response.writeHead(content === undefined ? 404 : 200, {
      ...headers,
      'Content-Type': TYPES[extname(path)] ?? 'application/octet-stream',
    });
    response.end(content);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  return { server, routes, url: `http://127.0.0.1:${server.address().port}`, close };
}

/** Sends bytes as a slow service does: in odd pieces, with pauses. */
export async function trickle(bytes, send, lengths = [1, 7, 1001, 333, 2047]) {
  for (let at = 0, index = 0; at < bytes.length; at += lengths[index++ % lengths.length]) {
    send(bytes.subarray(at, at + lengths[index % lengths.length]));
    await sleep(4);
  }
}
