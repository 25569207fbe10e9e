/** Finding a program's port (RFC 1833). Most programs get another whenever their server starts. */
import { isIPv6 } from 'node:net';
import { errnoOf, MooringError, tolerate } from '../../base/error.js';
import { type RpcCall, RpcClient } from '../../rpc/client.js';
import { ROOT } from '../../rpc/credentials.js';
import type { Environment } from '../../rpc/environment.js';
import type { Program } from '../../rpc/message.js';
import { bracketed, type Endpoint, type Transport, type Wishes } from '../../rpc/transport.js';
import type { XdrReader } from '../../xdr/reader.js';
import { MAX_OPAQUE_BYTES } from '../../xdr/limits.js';
import * as bind from './rpcbind.gen.js';

const LIMIT_PER_HOST_MS = 6000;

/** One call as root, on a connection of its own. It fails with that connection. */
export async function callOnce(
  env: Environment,
  endpoint: Endpoint,
  program: Program,
  call: Pick<RpcCall, 'procedure' | 'label' | 'encode' | 'waiter'>,
): Promise<XdrReader> {
  const timeoutMs = LIMIT_PER_HOST_MS * endpoint.hosts.length;
  const giveUpAt = env.clock.now() + timeoutMs;
  const rpc = new RpcClient(env, {
    endpoint,
    program,
    timeoutMs,
    fatalNetErrors: true,
    maxReplyBytes: MAX_OPAQUE_BYTES,
  });
  try {
    return await rpc.call({ ...call, identity: ROOT, failFast: true, giveUpAt: () => giveUpAt });
  } finally {
    rpc.close();
  }
}

async function locate(
  env: Environment,
  endpoint: Endpoint,
  { name, number, version }: Program,
  signal: AbortSignal,
  wishes: Wishes,
): Promise<Endpoint> {
  let address = '';
  const transport: Transport = async (to, receiver, attempt) => {
    const connection = await env.transport(
      to,
      receiver,
      attempt,
      address ? { address } : { ...wishes, sourcePort: undefined },
    );
    ({ address } = connection);
    return connection;
  };
  const ask = (vers: number, procedure: number, encode: RpcCall['encode']): Promise<XdrReader> =>
    callOnce(
      { ...env, transport },
      { ...endpoint, port: bind.RPCB_PORT, reservedPort: false },
      { name: 'rpcbind', number: bind.RPCBPROG, version: vers },
      { procedure, label: 'rpcbind', encode, waiter: { signal } },
    );

  const mapped = ask(bind.PMAP_VERS, bind.PMAPPROC_GETPORT, (writer) => {
    bind.encode_mapping(writer, { prog: number, vers: version, prot: bind.IPPROTO_TCP, port: 0 });
  });
  let port = (await tolerate(mapped, 'EPROTONOSUPPORT'))?.uint32();
  if (port === undefined || isIPv6(address)) {
    const reply = await ask(bind.RPCBVERS, bind.RPCBPROC_GETADDR, (writer) => {
      const r_netid = isIPv6(address) ? 'tcp6' : 'tcp';
      bind.encode_rpcb(writer, { r_prog: number, r_vers: version, r_netid, r_addr: '', r_owner: '' });
    });
    // Only the port is taken: behind address translation, the server does not know its own address.
    const [, high = 0, low = 0] = /\.(\d+)\.(\d+)$/.exec(bind.decode_uaddr(reply)) ?? [];
    port = Number(high) * 256 + Number(low);
  }
  if (port > 0 && port <= 0xffff) return { ...endpoint, hosts: [address], port };
  throw new MooringError('EPROTONOSUPPORT', `${bracketed(address)} does not offer ${name} version ${version} over TCP`);
}

/** Asks rpcbind before each connection, whatever port the endpoint has. */
export function bound(env: Environment, program: Program): Transport {
  return async (endpoint, receiver, signal, wishes = {}) => {
    const found = await locate(env, endpoint, program, signal, wishes).catch((error: unknown) => {
      if (errnoOf(error) !== 'ECONNREFUSED' && errnoOf(error) !== 'ETIMEDOUT') throw error;
      const problem = `rpcbind (port ${bind.RPCB_PORT}) ${errnoOf(error) === 'ETIMEDOUT' ? 'does not answer' : 'refuses connections'}`;
      throw new MooringError(errnoOf(error), `cannot find the ${program.name} service: ${problem}`, error);
    });
    return env.transport(found, receiver, signal, wishes);
  };
}

/** For NFS, which has a usual port. Once a port has worked, rpcbind is asked only when it is refused. */
export function boundIfNeeded(env: Environment, program: Program, askFirst: boolean): Transport {
  let known: number | undefined;
  const noting: Transport = async (endpoint, ...rest) => {
    const connection = await env.transport(endpoint, ...rest);
    if (endpoint.port !== bind.RPCB_PORT) known = endpoint.port;
    return connection;
  };
  const asking = bound({ ...env, transport: noting }, program);
  return async (endpoint, ...rest) => {
    const direct = (): ReturnType<Transport> => noting({ ...endpoint, port: known ?? endpoint.port }, ...rest);
    if (askFirst && known === undefined)
      return (await tolerate(asking(endpoint, ...rest), 'ECONNREFUSED', 'ETIMEDOUT', 'EHOSTUNREACH')) ?? direct();
    return direct().catch((error: unknown) => {
      if (errnoOf(error) !== 'ECONNREFUSED') throw error;
      return asking(endpoint, ...rest).catch(() => Promise.reject(error as Error));
    });
  };
}
