import { randomInt } from 'node:crypto';
import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { connect, type Socket } from 'node:net';
import { systemClock } from '../base/clock.js';
import { type Errno, errnoOf, messageOf, MooringError, tolerate } from '../base/error.js';
import { abortable, within } from '../base/wait.js';
import { bracketed, type Connection, type Endpoint, type Receiver, type Transport } from './transport.js';

/** The range that the Linux client uses. Lower ports belong to well-known services. */
const FIRST_RESERVED_PORT = 665;
const RESERVED_PORTS = 1024 - FIRST_RESERVED_PORT;
const CONNECT_LIMIT_MS = 5000;
const KEEPALIVE_MS = 30_000;

const EXPLANATIONS: Partial<Record<Errno, string>> = {
  ECONNREFUSED: 'connection refused; check that an NFS server is running there, and the port= option',
  ETIMEDOUT: 'no answer; check the address, and that no firewall drops the port',
  EHOSTUNREACH: 'the host is unreachable; check the address and that the server is up',
  ENETUNREACH: 'the network is unreachable; check the address and the routes of this machine',
  EACCES: 'binding a reserved source port needs root or CAP_NET_BIND_SERVICE; grant that, or use noresvport',
  EADDRINUSE: 'no reserved source port is free; use noresvport if the export allows it',
};

async function resolve({ host, family }: Endpoint): Promise<LookupAddress[]> {
  try {
    return await lookup(host, { all: true, family });
  } catch (error) {
    const problem = `cannot resolve the host name ${host} (${messageOf(error)}); check its spelling and DNS`;
    throw new MooringError('EHOSTUNREACH', problem, error);
  }
}

async function open(
  { address, family }: LookupAddress,
  port: number,
  localPort: number | undefined,
  receiver: Receiver,
  signal: AbortSignal,
): Promise<Socket> {
  const socket = connect({
    host: address,
    port,
    ...(localPort === undefined ? {} : { localPort, localAddress: family === 6 ? '::' : '0.0.0.0' }),
    noDelay: true,
    keepAlive: true,
    keepAliveInitialDelay: KEEPALIVE_MS,
    onread: {
      buffer: () => receiver.nextBuffer(),
      callback(count) {
        receiver.received(count);
        return true;
      },
    },
  });
  const connected = new Promise((done, fail) => socket.once('connect', done).on('error', fail));
  const overdue = (): Error => new MooringError('ETIMEDOUT', 'no answer');
  try {
    await within(systemClock, CONNECT_LIMIT_MS, overdue, () => abortable(connected, signal));
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

async function fromReservedPort(openFrom: (localPort: number) => Promise<Socket>): Promise<Socket> {
  const start = randomInt(RESERVED_PORTS);
  for (let tried = 0; tried < RESERVED_PORTS; tried++) {
    // Node binds with SO_REUSEADDR, so a port that is taken may show only at connect, as EADDRNOTAVAIL.
    const port = FIRST_RESERVED_PORT + ((start + tried) % RESERVED_PORTS);
    const socket = await tolerate(openFrom(port), 'EADDRINUSE', 'EADDRNOTAVAIL');
    if (socket) return socket;
  }
  throw new MooringError('EADDRINUSE', 'no free port');
}

function adopt(socket: Socket, receiver: Receiver): Connection {
  let failure: Error = new MooringError('ECONNRESET', 'the server closed the connection');
  const onClose = (): void => {
    receiver.lost(failure);
  };
  socket.on('error', (error) => (failure = error));
  socket.on('end', () => socket.destroy());
  socket.on('close', onClose);
  return {
    source: `${bracketed(socket.localAddress ?? '')}:${socket.localPort ?? 0}`,
    send(buffers) {
      socket.cork();
      for (const buffer of buffers) socket.write(buffer);
      socket.uncork();
    },
    close() {
      socket.off('close', onClose);
      // A reset drops calls still in the kernel's send queue, and frees the scarce source port without TIME_WAIT.
      if (!socket.destroyed) socket.resetAndDestroy();
    },
  };
}

/** Looks the name up afresh each time, and tries its addresses in order. */
export const tcp: Transport = async (endpoint, receiver, signal) => {
  let failure: unknown;
  for (const address of await abortable(resolve(endpoint), signal)) {
    const openFrom = (localPort?: number): Promise<Socket> => open(address, endpoint.port, localPort, receiver, signal);
    try {
      return adopt(await (endpoint.reservedPort ? fromReservedPort(openFrom) : openFrom()), receiver);
    } catch (error) {
      signal.throwIfAborted();
      failure ??= error;
    }
  }
  const errno = errnoOf(failure);
  const explanation = EXPLANATIONS[errno] ?? messageOf(failure);
  throw new MooringError(
    errno,
    `cannot connect to ${bracketed(endpoint.host)}:${endpoint.port}: ${explanation}`,
    failure,
  );
};
