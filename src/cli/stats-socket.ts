/** How `mooring stats` reaches running clients: each answers on a socket of its own in the state directory. */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chmod, readdir, rm } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { inContext, MooringError, tolerate } from '../base/error.js';
import { clearSocketPath, connectTo } from '../linux/sockets.js';
import type { MounterStatus } from '../mount/mounter.js';
import type { Lifetime } from './lifetime.js';

const SOCKET_NAME = /^stats-\w+\.sock$/;
const ANSWER_LIMIT_MS = 5000;

async function socketsIn(stateDir: string): Promise<string[]> {
  const names = (await tolerate(readdir(stateDir), 'ENOENT')) ?? [];
  return names.filter((name) => SOCKET_NAME.test(name)).map((name) => join(stateDir, name));
}

export async function serveStats(
  lifetime: Lifetime,
  stateDir: string,
  status: () => Promise<MounterStatus>,
): Promise<void> {
  const path = join(stateDir, `stats-${randomBytes(4).toString('hex')}.sock`);
  const server = createServer((socket) => {
    socket.on('error', () => socket.destroy());
    status().then(
      (answer) => socket.end(JSON.stringify(answer)),
      () => socket.destroy(),
    );
  });
  try {
    for (const other of await socketsIn(stateDir)) {
      const listener = await connectTo(other);
      if (listener) listener.destroy();
      else await rm(other, { force: true });
    }
    await clearSocketPath(path);
    await once(server.listen(path), 'listening');
    await chmod(path, 0o600);
  } catch (error) {
    throw inContext(`cannot use the state directory ${stateDir}`, error);
  }
  lifetime.atEnd(async () => {
    server.close();
    await rm(path, { force: true });
  });
}

export async function collectStats(stateDir: string): Promise<MounterStatus[]> {
  const ask = async (path: string): Promise<MounterStatus[]> => {
    const socket = await connectTo(path);
    socket?.setTimeout(ANSWER_LIMIT_MS, () => socket.destroy(new MooringError('ETIMEDOUT', `${path} does not answer`)));
    return socket ? [(await json(socket)) as MounterStatus] : [];
  };
  return (await Promise.all((await socketsIn(stateDir)).map(ask))).flat();
}
