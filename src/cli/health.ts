import { once } from 'node:events';
import { createServer } from 'node:http';
import { inContext, MooringError } from '../base/error.js';
import { quoted } from '../base/text.js';
import type { Lifetime } from './lifetime.js';

/** The probes. Neither depends on an NFS server: restarting the driver cures nothing there, and ends its mounts. */
export async function serveHealth(
  lifetime: Lifetime,
  address: string,
  obstacle: () => string | undefined,
): Promise<void> {
  const [, host, port] = /^\[?(.*?)\]?:(\d{1,5})$/.exec(address) ?? [];
  if (port === undefined || Number(port) > 65535) {
    throw new MooringError('EINVAL', `the health address ${quoted(address)} is not of the form HOST:PORT or :PORT`);
  }
  const server = createServer(({ url }, response) => {
    const problem = url === '/readyz' ? obstacle() : undefined;
    if (url !== '/healthz' && url !== '/readyz') response.writeHead(404).end();
    else response.writeHead(problem ? 503 : 200).end(`${problem ?? 'ok'}\n`);
  });
  await once(server.listen(Number(port), host === '' ? undefined : host), 'listening').catch((error: unknown) => {
    throw inContext('cannot serve the probes', error);
  });
  lifetime.atEnd(async () => {
    server.close().closeAllConnections();
    await once(server, 'close');
  });
}
