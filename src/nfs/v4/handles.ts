/**
 * A handle that leaves this client is the server's, after the name of its file system. So those of two servers never
 * collide, and all of a file system can be sent elsewhere without any handle changing.
 */
import type { Handle } from '../client.js';

/** A file system, by the server that it was first found on and its fsid there. */
export interface Place {
  readonly name: string;
  /** What the layers above see as the fsid. */
  readonly fileSystem: bigint;
}

/** Which file system a server means by an fsid. */
export type Origin = (fsid: bigint) => Place;

/** The id of the server that the mount names. The others' are hexadecimal numbers. */
export const HOME = '';

export function placeAt(server: string, fsid: bigint): Place {
  const number = server === HOME ? 0n : BigInt(`0x${server}`);
  // The high bits make it unique, and the low ones keep inode numbers apart.
  return { name: `${server}.${fsid.toString(16)}`, fileSystem: (number << 128n) | (fsid ^ number) };
}

export function placeNamed(name: string): Place {
  return placeAt(firstServerOf(name), BigInt(`0x${name.slice(name.indexOf('.') + 1)}`));
}

export function firstServerOf(place: string): string {
  return place.slice(0, Math.max(place.indexOf('.'), 0));
}

export function handleIn(place: string, raw: Buffer): Handle {
  return `${place}:${raw.toString('latin1')}`;
}

export function placeOf(handle: Handle): string {
  return handle.slice(0, handle.indexOf(':'));
}

export function rawOf(handle: Handle): Buffer {
  return Buffer.from(handle.slice(handle.indexOf(':') + 1), 'latin1');
}
