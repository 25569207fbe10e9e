import { lstat, mkdir, unlink } from 'node:fs/promises';
import { connect, type Socket } from 'node:net';
import { dirname } from 'node:path';
import { MooringError, tolerate } from '../base/error.js';

/** A longer path would be cut short without a word. */
const MAX_SOCKET_PATH_BYTES = 107;

/** Undefined if nobody listens there. */
export function connectTo(path: string): Promise<Socket | undefined> {
  const connecting = new Promise<Socket>((resolve, reject) => {
    const socket: Socket = connect(path, () => {
      resolve(socket);
    }).on('error', reject);
  });
  return tolerate(connecting, 'ECONNREFUSED', 'ENOENT');
}

/** Readies a path for listening on. A socket that a dead process left there is removed; nothing else is. */
export async function clearSocketPath(path: string): Promise<void> {
  if (Buffer.byteLength(path) > MAX_SOCKET_PATH_BYTES) {
    throw new MooringError('ENAMETOOLONG', `the socket path ${path} is longer than ${MAX_SOCKET_PATH_BYTES} bytes`);
  }
  await mkdir(dirname(path), { recursive: true, mode: 0o750 });
  const present = await tolerate(lstat(path), 'ENOENT');
  if (!present) return;
  if (!present.isSocket()) throw new MooringError('EEXIST', `${path} exists and is not a socket`);
  const listener = await connectTo(path);
  listener?.destroy();
  if (listener) throw new MooringError('EADDRINUSE', `another process is listening on ${path}`);
  await unlink(path);
}
