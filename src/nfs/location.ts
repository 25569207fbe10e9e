/** Where a share is: what users write as `HOST:/PATH`, or as `server` and `share`. */
import { isIP } from 'node:net';
import { MooringError } from '../base/error.js';
import { quoted } from '../base/text.js';
import { bracketed } from '../rpc/transport.js';

const MAX_PATH_BYTES = 4096;
const MAX_NAME_BYTES = 255;
const MAX_DEPTH = 64;
const HOST_NAME = /^(?=.{1,254}$)\w[\w-]*(\.\w[\w-]*)*\.?$/;

export interface Location {
  /** A name or a bare address. */
  readonly host: string;
  /** The names from the server's root down. None is empty, `.` or `..`. */
  readonly path: readonly string[];
}

export function parseHost(text: string): string {
  const host = /^\[(.*:.*)\]$/.exec(text)?.[1] ?? text;
  if (isIP(host) || HOST_NAME.test(host)) return host;
  const hint = /^[^:]+:\d+$|\]:\d+$/.test(text) ? '; give the port as the mount option port=' : '';
  throw new MooringError('EINVAL', `${quoted(text)} is not a host name or an IP address${hint}`);
}

/** Slashes at the ends, and repeated ones, mean nothing. */
export function parsePath(text: string): string[] {
  const refuse = (problem: string): never => {
    throw new MooringError('EINVAL', `the path ${quoted(text)} ${problem}`);
  };
  if (Buffer.byteLength(text) > MAX_PATH_BYTES) refuse(`is longer than ${MAX_PATH_BYTES} bytes`);
  if (/[\p{Cc}\p{Cs}]/u.test(text)) refuse('contains a control character');
  const names = text.split('/').filter(Boolean);
  if (names.length > MAX_DEPTH) refuse(`is more than ${MAX_DEPTH} levels deep`);
  if (names.includes('.') || names.includes('..')) refuse('must not contain "." or ".."');
  if (names.some((name) => Buffer.byteLength(name) > MAX_NAME_BYTES))
    refuse(`has a name longer than ${MAX_NAME_BYTES} bytes`);
  return names;
}

export function parseLocation(text: string): Location {
  const colon = text.indexOf(':/');
  if (colon < 0 || text.startsWith('nfs://')) {
    throw new MooringError('EINVAL', `${quoted(text)} is not of the form HOST:/PATH`);
  }
  return { host: parseHost(text.slice(0, colon)), path: parsePath(text.slice(colon + 1)) };
}

export function formatLocation({ host, path }: Location): string {
  return `${bracketed(host)}:/${path.join('/')}`;
}
