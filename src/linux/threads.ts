/**
 * What /proc says of the thread behind a request. Only `status` is read: `stat` takes a lock that a process holds
 * during execve, while it waits for us to close its files.
 */
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';

const bit = (signal: keyof typeof constants.signals): bigint => 1n << BigInt(constants.signals[signal] - 1);

/** The signals whose default action leaves a process alive (signal(7)). */
const HARMLESS = (['SIGCHLD', 'SIGCONT', 'SIGSTOP', 'SIGTSTP', 'SIGTTIN', 'SIGTTOU', 'SIGURG', 'SIGWINCH'] as const)
  .map(bit)
  .reduce((all, one) => all | one);

export interface ThreadStatus {
  readonly process: number;
  /** How many pid namespaces it is in, from ours down. */
  readonly depth: number;
  readonly groups: readonly number[];
  /** A signal is pending that will end the process. */
  readonly doomed: boolean;
  /** It has given up its memory and is closing its files. Signals no longer reach it. */
  readonly exiting: boolean;
}

export function parseThreadStatus(text: string): ThreadStatus {
  const field = (name: string): string | undefined => new RegExp(`\n${name}:\t(.*)`).exec(text)?.[1];
  const signals = (name: string): bigint => BigInt(`0x${field(name) ?? '0'}`);
  const survivable = HARMLESS | signals('SigBlk') | signals('SigIgn') | signals('SigCgt');
  return {
    process: Number(field('Tgid') ?? 0),
    depth: (field('NSpid') ?? '').split('\t').length,
    groups: (field('Groups') ?? '').split(' ').filter(Boolean).map(Number),
    doomed: ((signals('SigPnd') | signals('ShdPnd')) & ~survivable) !== 0n,
    exiting: field('VmSize') === undefined,
  };
}

/** Undefined for a thread that is gone, or outside our pid namespace, where its id is 0. */
export function threadStatus(id: number): ThreadStatus | undefined {
  try {
    return id === 0 ? undefined : parseThreadStatus(readFileSync(`/proc/${id}/status`, 'latin1'));
  } catch {
    return undefined;
  }
}

/** True of kubelet and of what it runs, since we share the node's pid namespace and pods have their own. */
export function isOutsidePods(id: number): boolean {
  return (threadStatus(id)?.depth ?? 1) === 1;
}
