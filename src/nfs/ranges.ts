import { MooringError } from '../base/error.js';
import type { Lock, Range } from './client.js';

/** They are saved as one record. */
const MAX_RANGES = 16_384;

export type SavedLock = readonly [first: string, last: string, exclusive: boolean];

export function savedLock({ first, last, exclusive }: Lock): SavedLock {
  return [String(first), String(last), exclusive];
}

export function restoredLock([first, last, exclusive]: SavedLock): Lock {
  return { first: BigInt(first), last: BigInt(last), exclusive };
}

export function checkCount(held: readonly Range[]): void {
  if (held.length >= MAX_RANGES) throw new MooringError('ENOLCK', `an owner may lock ${MAX_RANGES} ranges of a file`);
}

export function lostLock(): MooringError {
  return new MooringError('EIO', 'a lock on the file was lost, so another client may have changed it');
}

export function overlaps(a: Range, b: Range): boolean {
  return a.first <= b.last && b.first <= a.last;
}

/** What is left of `ranges` when `hole` is cut out of them. */
export function without<T extends Range>(ranges: readonly T[], hole: Range): T[] {
  return ranges.flatMap((range) => {
    if (!overlaps(range, hole)) return [range];
    const below = range.first < hole.first ? [{ ...range, last: hole.first - 1n }] : [];
    const above = range.last > hole.last ? [{ ...range, first: hole.last + 1n }] : [];
    return [...below, ...above];
  });
}
