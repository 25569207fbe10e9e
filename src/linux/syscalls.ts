/** Which system call a thread is waiting in. */
import { closeSync, constants, openSync, readSync } from 'node:fs';
import { yieldProcessor } from './libc.js';

export type Syscall =
  { readonly kind: 'open'; readonly flags: number } | { readonly kind: 'mkdir' | 'create' | 'connect' };

/** A number is the index of the argument with an open's flags. `create` makes a name that must not exist yet. */
type Kind = 'mkdir' | 'create' | 'connect' | number;

// prettier-ignore
const TABLES: Partial<Record<string, Partial<Record<number, Kind>>>> = {
  x64: {
    2: 1, 257: 2, 83: 'mkdir', 258: 'mkdir', 42: 'connect',
    49: 'create', 86: 'create', 88: 'create', 133: 'create', 259: 'create', 265: 'create', 266: 'create',
  },
  arm64: { 56: 2, 34: 'mkdir', 203: 'connect', 33: 'create', 36: 'create', 37: 'create', 200: 'create' },
};

/** A thread that has just sent us a request may not have gone to sleep yet. */
const MAX_LOOKS = 8;
const line = Buffer.allocUnsafeSlow(256);

function readLine(thread: number): string {
  const fd = openSync(`/proc/${thread}/syscall`, constants.O_RDONLY);
  try {
    let text = 'running';
    for (let looks = 0; looks < MAX_LOOKS && text.startsWith('running'); looks++) {
      if (looks > 0) yieldProcessor();
      text = line.toString('latin1', 0, readSync(fd, line, 0, line.length, 0));
    }
    return text;
  } finally {
    closeSync(fd);
  }
}

/** Undefined for any other call, and where we cannot see. `running` if the thread has not stopped to be looked at. */
export function syscallOf(thread: number): Syscall | 'running' | undefined {
  let text: string;
  try {
    text = thread === 0 ? '' : readLine(thread);
  } catch {
    return undefined;
  }
  if (text.startsWith('running')) return 'running';
  const kind = TABLES[process.arch]?.[parseInt(text)];
  if (typeof kind !== 'number') return kind && { kind };
  return { kind: 'open', flags: parseInt(text.split(' ')[kind + 1]?.slice(2).slice(-8) ?? '', 16) };
}
