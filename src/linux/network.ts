/** Sockets in a network namespace of our choosing, with options that Node does not offer. */
import { closeSync, constants, existsSync, openSync } from 'node:fs';
import { errnoOf, MooringError } from '../base/error.js';
import { checked } from './libc.js';

const setns = checked('int setns(int, int)');
const socket = checked('int socket(int, int, int)');
const setsockopt = checked('int setsockopt(int, int, int, void *, unsigned int)');
const getsockopt = checked('int getsockopt(int, int, int, void *, void *)');

const CLONE_NEWNET = 0x40000000;
const FAMILIES = { 4: 2, 6: 10 } as const;
const KINDS = { stream: 1, datagram: 2 } as const;
const SOCK_CLOEXEC = 0o2000000;
const SOL_SOCKET = 1;
const SO_LINGER = 13;
const IPPROTO_TCP = 6;
const TCP_INFO = 11;
const TCP_USER_TIMEOUT = 18;
const TCPI_RTT_OFFSET = 68;

/** A namespace belongs to a thread, so `work` must not yield. One that is missing is a network that is down. */
function inNamespace<T>(path: string | undefined, work: () => T): T {
  if (path === undefined) return work();
  const home = openSync('/proc/thread-self/ns/net', 'r');
  try {
    enter(path);
    try {
      return work();
    } finally {
      setns(home, CLONE_NEWNET);
    }
  } finally {
    closeSync(home);
  }
}

function enter(path: string): void {
  let fd: number | undefined;
  try {
    fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    setns(fd, CLONE_NEWNET);
  } catch (error) {
    if (errnoOf(error) === 'EPERM') throw new MooringError('EPERM', `entering ${path} needs CAP_SYS_ADMIN`, error);
    throw new MooringError('ENETDOWN', `there is no network namespace at ${path}`, error);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

export function openSocket(namespace: string | undefined, family: 4 | 6, kind: keyof typeof KINDS): number {
  return inNamespace(namespace, () => socket(FAMILIES[family], KINDS[kind] | SOCK_CLOEXEC, 0));
}

/** The kernel shows this setting in no other namespace. */
export function isInitialNamespace(namespace: string | undefined): boolean {
  try {
    return inNamespace(namespace, () => existsSync('/proc/sys/net/core/netdev_max_backlog'));
  } catch {
    return false;
  }
}

/** Makes the connection fail when what was sent has gone unacknowledged for this long. */
export function limitUnacknowledged(fd: number, limitMs: number): void {
  setsockopt(fd, IPPROTO_TCP, TCP_USER_TIMEOUT, Uint32Array.of(limitMs), 4);
}

/** Without this, the kernel goes on sending a dead process's calls, which could then undo those of its successor. */
export function resetOnClose(fd: number): void {
  setsockopt(fd, SOL_SOCKET, SO_LINGER, Int32Array.of(1, 0), 8);
}

/** TCP's own estimate, in which the server's work has no part. */
export function networkRoundTripMs(fd: number): number {
  const info = Buffer.alloc(TCPI_RTT_OFFSET + 4);
  getsockopt(fd, IPPROTO_TCP, TCP_INFO, info, Uint32Array.of(info.length));
  return info.readUInt32LE(TCPI_RTT_OFFSET) / 1000;
}
