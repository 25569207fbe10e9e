/** Which system call a thread is waiting in. */
import { closeSync, constants, openSync, readFileSync, readSync } from 'node:fs';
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

/** For the latest threads: opening the file costs more than reading it. */
const MAX_OPEN = 16;
const opened = new Map<number, number>();

function shut(thread: number): void {
  const fd = opened.get(thread);
  if (fd !== undefined && opened.delete(thread)) closeSync(fd);
}

function readLine(thread: number): string {
  const known = opened.get(thread);
  const fd = known ?? openSync(`/proc/${thread}/syscall`, constants.O_RDONLY);
  opened.set(thread, fd);
  if (opened.size > MAX_OPEN) shut(opened.keys().next().value ?? thread);
  try {
    let text = 'running';
    for (let looks = 0; looks < MAX_LOOKS && text.startsWith('running'); looks++) {
      if (looks > 0) yieldProcessor();
      text = line.toString('latin1', 0, readSync(fd, line, 0, line.length, 0));
    }
    return text;
  } catch (error) {
    // The descriptor may be that of an earlier thread with the same number.
    shut(thread);
    if (known === undefined) throw error;
    return readLine(thread);
  }
}

/** Whether a sleeping thread is known to be within a function of the kernel. */
export function waitsWithin(thread: number, name: string): boolean {
  try {
    return readFileSync(`/proc/${thread}/stack`, 'latin1').includes(` ${name}+`);
  } catch {
    return false;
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
