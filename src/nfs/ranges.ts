import type { Range } from './client.js';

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
