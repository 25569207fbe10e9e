/** When a node reports a new figure for a volume's usage. Each costs the operator a write, so a trickle seldom does. */
import type { VolumeReport } from '../kube/presence.js';
import type { Amount } from '../usage/scan.js';

type Figure = NonNullable<VolumeReport['used']>;

const LARGE_PERCENT = 1;
const LARGE_INODES = 10;
/** After a large change, small ones are followed for this long, so that the end of a burst is shown exactly. */
const FOLLOW_SECONDS = 60;
const RENEW_SECONDS = 3600;

/** The time of the large change that led to a figure. */
const burstOf = new WeakMap<Figure, number>();

function isLarge(now: Amount, before: Amount): boolean {
  const [bytes, inodes] = [Math.abs(now.bytes - before.bytes), Math.abs(now.inodes - before.inodes)];
  const significant = (change: number, whole: number): boolean => change * 100 > whole * LARGE_PERCENT;
  return significant(bytes, before.bytes) || (inodes >= LARGE_INODES && significant(inodes, before.inodes));
}

export function figureToReport(
  now: Amount | undefined,
  before: Figure | undefined,
  since = Math.floor(Date.now() / 1000),
): Figure | undefined {
  if (!now || (now.bytes === before?.bytes && now.inodes === before.inodes)) return before;
  const burstAt = !before || isLarge(now, before) ? since : (burstOf.get(before) ?? 0);
  if (before && since - burstAt > FOLLOW_SECONDS && since - before.since < RENEW_SECONDS) return before;
  const figure = { ...now, since };
  burstOf.set(figure, burstAt);
  return figure;
}
