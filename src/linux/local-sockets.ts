/** Unix sockets that carry descriptors, which Node's own cannot. All are non-blocking. Layouts are the 64-bit ones. */
import { closeSync } from 'node:fs';
import koffi from 'koffi';
import { errnoOf, MooringError } from '../base/error.js';
import { checked } from './libc.js';

const socket = checked('int socket(int, int, int)');
const bind = checked('int bind(int, void *, unsigned int)');
const listen = checked('int listen(int, int)');
const accept = checked('int accept4(int, void *, void *, int)');
const connect = checked('int connect(int, void *, unsigned int)');
const getsockopt = checked('int getsockopt(int, int, int, void *, void *)');
const sendmsg = checked('long sendmsg(int, void *, int)');
const recvmsg = checked('long recvmsg(int, void *, int)');
const fcntl = checked('int fcntl(int, int, long)');

const AF_UNIX = 1;
const SOCK_STREAM = 1;
const NONBLOCK_CLOEXEC = 0o4000 | 0o2000000;
const SOL_SOCKET = 1;
const SCM_RIGHTS = 1;
const SO_PEERCRED = 17;
const MSG_CTRUNC = 8;
const MSG_NOSIGNAL = 0x4000;
const MSG_CMSG_CLOEXEC = 0x40000000;
const F_DUPFD_CLOEXEC = 1030;
const CMSG_HEADER_BYTES = 16;

const payload = Buffer.allocUnsafeSlow(64 * 1024);
const control = Buffer.allocUnsafeSlow(CMSG_HEADER_BYTES + 64);
const vector = Buffer.allocUnsafeSlow(16);
const header = Buffer.allocUnsafeSlow(56);

function headerFor(payloadBytes: number, controlBytes: number): Buffer {
  vector.writeBigUInt64LE(koffi.address(payload), 0);
  vector.writeBigUInt64LE(BigInt(payloadBytes), 8);
  header.fill(0);
  header.writeBigUInt64LE(koffi.address(vector), 16);
  header.writeUInt32LE(1, 24);
  header.writeBigUInt64LE(controlBytes > 0 ? koffi.address(control) : 0n, 32);
  header.writeUInt32LE(controlBytes, 40);
  return header;
}

function unlessBusy<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (errnoOf(error) === 'EAGAIN' || errnoOf(error) === 'EINTR') return undefined;
    throw error;
  }
}

function socketAt(path: string, use: (fd: number, address: Buffer) => void): number {
  const address = Buffer.alloc(110);
  address.writeUInt16LE(AF_UNIX);
  if (address.write(path, 2) > 107) throw new MooringError('ENAMETOOLONG', `the socket path ${path} is too long`);
  const fd = socket(AF_UNIX, SOCK_STREAM | NONBLOCK_CLOEXEC, 0);
  try {
    use(fd, address);
    return fd;
  } catch (error) {
    closeSync(fd);
    throw error;
  }
}

export function listenAt(path: string): number {
  return socketAt(path, (fd, address) => {
    bind(fd, address, address.length);
    listen(fd, 16);
  });
}

export function connectAt(path: string): number {
  return socketAt(path, (fd, address) => connect(fd, address, address.length));
}

export function acceptOn(fd: number): number | undefined {
  return unlessBusy(() => accept(fd, null, null, NONBLOCK_CLOEXEC));
}

export function peerUid(fd: number): number {
  const credentials = Buffer.alloc(12);
  getsockopt(fd, SOL_SOCKET, SO_PEERCRED, credentials, Uint32Array.of(credentials.length));
  return credentials.readUInt32LE(4);
}

export function duplicate(fd: number): number {
  return fcntl(fd, F_DUPFD_CLOEXEC, 0);
}

/** Returns how many bytes were sent. If any were, so were the descriptors. */
export function sendWith(fd: number, bytes: Buffer, descriptors: readonly number[]): number {
  const controlBytes = descriptors.length && CMSG_HEADER_BYTES + descriptors.length * 4;
  control.fill(0).writeUInt32LE(controlBytes, 0);
  control.writeInt32LE(SOL_SOCKET, 8);
  control.writeInt32LE(SCM_RIGHTS, 12);
  descriptors.forEach((each, index) => control.writeInt32LE(each, CMSG_HEADER_BYTES + index * 4));
  return unlessBusy(() => sendmsg(fd, headerFor(bytes.copy(payload), (controlBytes + 7) & ~7), MSG_NOSIGNAL)) ?? 0;
}

/** Undefined if there is nothing yet, and no bytes at the end. Descriptors are added to `descriptors`. */
export function receiveWith(fd: number, descriptors: number[]): Buffer | undefined {
  const count = unlessBusy(() => recvmsg(fd, headerFor(payload.length, control.length), MSG_CMSG_CLOEXEC));
  if (count === undefined) return undefined;
  const end = header.readUInt32LE(40) > 0 ? control.readUInt32LE(0) : 0;
  for (let at = CMSG_HEADER_BYTES; at < end; at += 4) descriptors.push(control.readInt32LE(at));
  if (header.readInt32LE(48) & MSG_CTRUNC) throw new MooringError('EMFILE', 'no more descriptors can be opened');
  return Buffer.from(payload.subarray(0, count));
}
