/**
 * The handle of an export (RFC 1813 appendix I). UMNT is never sent: a server keeps one record for an address, and other
 * clients on this node may still be using the export.
 */
import { errnoOf, inContext, messageOf, MooringError, tolerate } from '../../base/error.js';
import { quoted } from '../../base/text.js';
import type { Waiter } from '../../base/wait.js';
import type { RpcCall } from '../../rpc/client.js';
import { AUTH_NONE, AUTH_SYS } from '../../rpc/rpc.gen.js';
import type { XdrReader } from '../../xdr/reader.js';
import { type Bytes, type Handle, textOf } from '../client.js';
import type { Channel } from './channel.js';
import * as v3 from './nfs3.gen.js';
import { wire } from './procedures.js';
import { bound, callOnce } from './rpcbind.js';
import { statusError } from './status.js';

const MOUNT = { name: 'MOUNT', number: v3.MOUNT_PROGRAM, version: v3.MOUNT_V3 };
const NOT_AN_EXPORT = new Set(['ENOENT', 'EACCES', 'EPERM', 'EINVAL', 'ENOTDIR']);

export function pathText(path: readonly Bytes[]): string {
  return quoted(textOf(`/${path.join('/')}`));
}

async function ask(
  channel: Channel,
  call: Pick<RpcCall, 'procedure' | 'label' | 'encode' | 'waiter'>,
): Promise<XdrReader> {
  const {
    endpoint,
    v3: { mountHost, mountPort },
  } = channel.settings;
  const env = channel.beside(mountPort ? channel.env.transport : bound(channel.env, MOUNT));
  const hosts = mountHost ? [mountHost] : endpoint.hosts;
  try {
    return await callOnce(env, { ...endpoint, hosts, port: mountPort ?? 0 }, MOUNT, call);
  } catch (error) {
    if (!['ECONNREFUSED', 'ETIMEDOUT', 'EPROTONOSUPPORT'].includes(errnoOf(error))) throw error;
    const cure = mountPort ? 'check the option mountport=' : 'start it, or give the option mountport=';
    throw new MooringError(errnoOf(error), `${messageOf(error).replace(/;.*/, '')}; ${cure}`, error);
  }
}

/** How many names of `path` the deepest export on it has, if the server lists one. */
async function listedDepth(channel: Channel, waiter: Waiter, path: readonly Bytes[]): Promise<number | undefined> {
  const listing = ask(channel, { procedure: v3.MOUNTPROC3_EXPORT, label: 'EXPORT', encode: () => undefined, waiter });
  const exports = await tolerate(listing.then(v3.decode_exportlist), 'EIO', 'EACCES', 'EBADMSG');
  return exports
    ?.map(({ ex_dir }) => ex_dir.toString('latin1').split('/').filter(Boolean))
    .filter((names) => names.every((name, index) => name === path[index]))
    .sort((a, b) => b.length - a.length)[0]?.length;
}

async function mount(channel: Channel, waiter: Waiter, path: readonly Bytes[]): Promise<v3.mountres3_ok> {
  const name = wire(`/${path.join('/')}`);
  if (name.length > v3.MNTPATHLEN) throw new MooringError('EINVAL', 'the path is too long for an export');
  const encode: RpcCall['encode'] = (writer) => {
    v3.encode_dirpath(writer, name);
  };
  const reader = await ask(channel, { procedure: v3.MOUNTPROC3_MNT, label: 'MNT', encode, waiter });
  const status = reader.uint32();
  if (status !== v3.NFS3_OK) throw statusError(status);
  return v3.decode_mountres3_ok(reader);
}

/**
 * The export that `path` lies in, and how many of its names lead there. The caller looks up the rest, because servers
 * refuse to mount below an export, or follow symbolic links if they do.
 */
export async function findExport(
  channel: Channel,
  waiter: Waiter,
  path: readonly Bytes[],
): Promise<{ handle: Handle; depth: number }> {
  const listed = await listedDepth(channel, waiter, path);
  const all = Array.from({ length: path.length + 1 }, (_, index) => path.length - index);
  let refusal: unknown;
  for (const depth of new Set([listed ?? path.length, ...all])) {
    const exported = path.slice(0, depth);
    const granted = await mount(channel, waiter, exported).catch((error: unknown) => {
      if (!NOT_AN_EXPORT.has(errnoOf(error))) throw error;
      refusal ??= inContext(pathText(exported), error);
    });
    if (!granted) continue;
    const { fhandle, auth_flavors: flavours } = granted;
    if (flavours.length > 0 && !flavours.includes(AUTH_SYS) && !flavours.includes(AUTH_NONE))
      throw new MooringError('EACCES', `${pathText(exported)}: the export does not accept sec=sys`);
    return { handle: fhandle.toString('latin1'), depth };
  }
  throw refusal;
}
