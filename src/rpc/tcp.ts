import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import type { LookupAddress } from 'node:dns';
import { once } from 'node:events';
import { Socket } from 'node:net';
import { systemClock } from '../base/clock.js';
import { type Errno, errnoOf, messageOf, MooringError, tolerate } from '../base/error.js';
import { abortable, within } from '../base/wait.js';
import { limitUnacknowledged, networkRoundTripMs, openSocket, resetOnClose } from '../linux/network.js';
import { isNetworkGone } from './policy.js';
import { resolve } from './resolver.js';
import { bracketed, type Connection, type Endpoint, type Receiver, type Transport, type Wishes } from './transport.js';

/** The range that the Linux client uses. Lower ports belong to well-known services. */
const FIRST_RESERVED_PORT = 665;
const RESERVED_PORTS = 1024 - FIRST_RESERVED_PORT;
const CONNECT_LIMIT_MS = 5000;
/** A slow server still acknowledges. TCP alone would back off for minutes, and so be late to see a repair. */
const UNACKNOWLEDGED_LIMIT_MS = 15_000;
const KEEPALIVE_MS = 10_000;

const EXPLANATIONS: Partial<Record<Errno, string>> = {
  ECONNREFUSED: 'connection refused; check that an NFS server is running there, and the port= option',
  ETIMEDOUT: 'no answer; check the address, and that no firewall drops the port',
  EHOSTUNREACH: 'the host is unreachable; check the address and that the server is up',
  ENETUNREACH: 'the network is unreachable; check the address and the routes of this machine',
  EACCES: 'binding a reserved source port needs root or CAP_NET_BIND_SERVICE; grant that, or use noresvport',
  EADDRINUSE: 'no reserved source port is free; use noresvport if the export allows it',
};

/** One address of an endpoint. */
interface Target {
  readonly endpoint: Endpoint;
  readonly address: string;
  readonly family: 4 | 6;
}

function explained(host: string, port: number, error: unknown): MooringError {
  const errno = errnoOf(error);
  const explanation = EXPLANATIONS[errno] ?? messageOf(error);
  return new MooringError(errno, `cannot connect to ${bracketed(host)}:${port}: ${explanation}`, error);
}

async function open(
  target: Target,
  localPort: number | undefined,
  receiver: Receiver,
  signal: AbortSignal,
): Promise<Connection> {
  const { endpoint, address, family } = target;
  const fd = openSocket(endpoint.namespace, family, 'stream');
  const onread = {
    buffer: (): Buffer => receiver.nextBuffer(),
    callback(count: number): boolean {
      receiver.received(count);
      return true;
    },
  };
  // Without `manualStart`, Node takes a descriptor for connected and starts reading.
  const options = { fd, onread, manualStart: true };
  const socket = new Socket(options);
  const connected = new Promise((done, fail) => socket.once('connect', done).on('error', fail));
  const overdue = (): Error => new MooringError('ETIMEDOUT', 'no answer');
  try {
    limitUnacknowledged(fd, UNACKNOWLEDGED_LIMIT_MS);
    resetOnClose(fd);
    const local = localPort === undefined ? {} : { localPort, localAddress: family === 6 ? '::' : '0.0.0.0' };
    socket.connect({ host: address, port: endpoint.port, ...local });
    await within(systemClock, CONNECT_LIMIT_MS, overdue, () => abortable(connected, signal));
    return adopt(socket.setNoDelay().setKeepAlive(true, KEEPALIVE_MS), fd, target, receiver);
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

async function fromReservedPort(openFrom: (localPort: number) => Promise<Connection>): Promise<Connection> {
  const start = randomInt(RESERVED_PORTS);
  for (let tried = 0; tried < RESERVED_PORTS; tried++) {
    // Node binds with SO_REUSEADDR, so a port that is taken may show only at connect, as EADDRNOTAVAIL.
    const port = FIRST_RESERVED_PORT + ((start + tried) % RESERVED_PORTS);
    const connection = await tolerate(openFrom(port), 'EADDRINUSE', 'EADDRNOTAVAIL');
    if (connection) return connection;
  }
  throw new MooringError('EADDRINUSE', 'no free port');
}

/** Connecting a datagram socket looks for a route, and sends nothing. */
async function checkRoute({ endpoint, address, family }: Target): Promise<void> {
  const probe = createSocket(family === 6 ? 'udp6' : 'udp4');
  try {
    probe.bind({ fd: openSocket(endpoint.namespace, family, 'datagram') });
    probe.connect(endpoint.port, address);
    await once(probe, 'connect');
  } finally {
    probe.close();
  }
}

function adopt(socket: Socket, fd: number, target: Target, receiver: Receiver): Connection {
  const { address, endpoint } = target;
  let failure: Error = new MooringError('ECONNRESET', 'the server closed the connection');
  const onClose = (): void => {
    receiver.lost(failure);
  };
  socket.on('error', (error) => (failure = explained(address, endpoint.port, error)));
  socket.on('end', () => socket.destroy());
  socket.on('close', onClose);
  return {
    source: `${bracketed(socket.localAddress ?? '')}:${socket.localPort ?? 0}`,
    sourcePort: socket.localPort ?? 0,
    address,
    send(buffers) {
      if (socket.destroyed) return;
      socket.cork();
      for (const buffer of buffers) socket.write(buffer);
      socket.uncork();
    },
    checkRoute: () =>
      checkRoute(target).catch((error: unknown) => Promise.reject(explained(address, endpoint.port, error))),
    roundTripMs: () => (socket.destroyed ? 0 : networkRoundTripMs(fd)),
    close() {
      socket.off('close', onClose);
      // A reset drops calls still in the kernel's send queue, and frees the scarce source port without TIME_WAIT.
      if (!socket.destroyed) socket.resetAndDestroy();
    },
  };
}

async function connectTo(
  endpoint: Endpoint,
  found: LookupAddress,
  receiver: Receiver,
  signal: AbortSignal,
  { sourcePort }: Wishes,
): Promise<Connection> {
  const target = { endpoint, address: found.address, family: found.family === 6 ? 6 : 4 } as const;
  // Without a source address, every port would seem to be taken.
  await checkRoute(target).catch((error: unknown) => {
    throw errnoOf(error) === 'EADDRNOTAVAIL' ? new MooringError('ENETUNREACH', 'no source address', error) : error;
  });
  const openFrom = (localPort?: number): Promise<Connection> => open(target, localPort, receiver, signal);
  if (sourcePort !== undefined && sourcePort < 1024 === endpoint.reservedPort) {
    const connection = await tolerate(openFrom(sourcePort), 'EADDRINUSE', 'EADDRNOTAVAIL');
    if (connection) return connection;
  }
  return endpoint.reservedPort ? fromReservedPort(openFrom) : openFrom();
}

/** Tries each address of each host in turn, beginning where `wishes` say. */
export const tcp: Transport = async (endpoint, receiver, signal, wishes = {}) => {
  const failures: unknown[] = [];
  const lookups = endpoint.hosts.map(async (host) => {
    const addresses = await resolve(host, endpoint.family).catch((error: unknown) => void failures.push(error));
    return (addresses ?? []).map((found) => ({ host, found }));
  });
  const all = (await abortable(Promise.all(lookups), signal)).flat();
  const last = all.findIndex(({ found }) => found.address === wishes.address);
  const start = last < 0 ? 0 : last + Number(wishes.shun === true);
  for (const { host, found } of [...all.slice(start), ...all.slice(0, start)]) {
    try {
      return await connectTo(endpoint, found, receiver, signal, wishes);
    } catch (error) {
      failures.push(explained(host, endpoint.port, error));
    }
    signal.throwIfAborted();
  }
  // The network is gone only if it is for every address.
  throw failures.find((failure) => !isNetworkGone(failure)) ?? failures[0];
};
