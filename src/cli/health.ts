import { once } from 'node:events';
import { createServer } from 'node:http';
import { inContext, messageOf, MooringError } from '../base/error.js';
import { quoted } from '../base/text.js';
import type { Lifetime } from './lifetime.js';

/** Each page is its text. One that fails is answered with 503 and the reason. */
export async function servePages(
  lifetime: Lifetime,
  address: string,
  pages: Record<string, () => Promise<string>>,
): Promise<void> {
  const [, host, port] = /^\[?(.*?)\]?:(\d{1,5})$/.exec(address) ?? [];
  if (port === undefined || Number(port) > 65535) {
    throw new MooringError('EINVAL', `the address ${quoted(address)} is not of the form HOST:PORT or :PORT`);
  }
  const server = createServer(({ url = '' }, response) => {
    const [path = ''] = url.split('?');
    const page = Object.hasOwn(pages, path) ? pages[path] : undefined;
    response.setHeader('content-type', 'text/plain; version=0.0.4; charset=utf-8');
    if (!page) response.writeHead(404).end();
    page?.().then(
      (text) => response.end(text),
      (error: unknown) => response.writeHead(503).end(`${messageOf(error)}\n`),
    );
  });
  await once(server.listen(Number(port), host === '' ? undefined : host), 'listening').catch((error: unknown) => {
    throw inContext(`cannot serve ${Object.keys(pages).join(' and ')}`, error);
  });
  lifetime.atEnd(async () => {
    server.close().closeAllConnections();
    await once(server, 'close');
  });
}

/** The probes. Neither depends on an NFS server: restarting the driver cures nothing there. */
export function serveHealth(lifetime: Lifetime, address: string, obstacle: () => string | undefined): Promise<void> {
  return servePages(lifetime, address, {
    '/healthz': () => Promise.resolve('ok\n'),
    '/readyz': () => (obstacle() ? Promise.reject(new Error(obstacle())) : Promise.resolve('ok\n')),
  });
}
