import fc from 'fast-check';
import { expect, test } from 'vitest';
import { figureToReport } from '../../src/agent/usage-report.js';
import { Crew } from '../../src/base/crew.js';
import { corrected, isDue } from '../../src/usage/auditor.js';
import { BLANK } from '../../src/usage/book.js';
import { ENTRIES_PER_SECOND, Pacer } from '../../src/usage/scan.js';

const tally = (bytes, moved = 0, more = {}) => ({
  ...BLANK,
  used: { bytes, inodes: 0 },
  moved: { bytes: moved, inodes: 0 },
  ...more,
});

test('whatever a scan sees of the changes made meanwhile, it never takes the tally further from the truth', () => {
  const change = fc.record({ bytes: fc.integer({ min: -100, max: 100 }), seen: fc.boolean() });
  const property = fc.property(fc.integer({ min: -500, max: 500 }), fc.array(change), (drift, changes) => {
    const total = (some, of = (bytes) => bytes) => some.reduce((sum, { bytes }) => sum + of(bytes), 0);
    const [start, net, moved] = [10_000, total(changes), total(changes, Math.abs)];
    const found = { bytes: start + total(changes.filter(({ seen }) => seen)), inodes: 0, partial: false };
    const { bytes } = corrected(tally(start + drift, 77), tally(start + drift + net, 77 + moved), found);
    expect(Math.abs(bytes - start - net)).toBeLessThanOrEqual(Math.min(Math.abs(drift), moved));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('a scan that could not read everything only raises the tally', () => {
  const partly = (bytes) => corrected(tally(100), tally(100), { bytes, inodes: 0, partial: true }).bytes;
  expect([partly(50), partly(150)]).toEqual([100, 150]);
});

test('scans rest for longer on larger volumes, less on a full one, and leave a running scan alone', () => {
  const after = (seconds, inodes, full, claimedAt = 0) =>
    isDue({ ...BLANK, used: { bytes: 0, inodes }, scannedAt: 1e9, claimedAt }, full, 1e9 + seconds);
  expect([after(119, 10, false), after(120, 10, false), after(5, 10, true)]).toEqual([false, true, true]);
  expect([after(24_999, 1e6, false), after(25_000, 1e6, false)]).toEqual([false, true]);
  expect([after(200, 10, false, 1e9 + 150), after(220, 10, false, 1e9 + 150)]).toEqual([false, true]);
  // A node whose clock was a year ahead must not stop the scans for a year.
  expect(after(-3e7, 10, false)).toBe(true);
});

test('scans are held to their rate', async () => {
  let now = 0;
  const clock = { now: () => now, after: (delayMs, action) => ((now += delayMs), action(), { cancel() {} }) };
  const pacer = new Pacer(clock);
  for (let entry = 0; entry < 10 * ENTRIES_PER_SECOND; entry++) await pacer.take(1, new AbortController().signal);
  expect(now).toBeGreaterThanOrEqual(9900);
  expect(now).toBeLessThanOrEqual(10_000);
});

test('a node reports a large change and the end of its burst, and a trickle once an hour', () => {
  let figure;
  const at = (seconds, bytes, inodes = 5) => (figure = figureToReport({ bytes, inodes }, figure, seconds)).bytes;
  expect([at(0, 0), at(100, 1e6), at(130, 1e6 + 1), at(161, 1e6 + 2, 6)]).toEqual([0, 1e6, 1e6 + 1, 1e6 + 1]);
  expect([at(3729, 1e6 + 3), at(3730, 1e6 + 3), at(3731, 1e6 + 4), at(3732, 1e6 + 5, 15)]).toEqual([
    1e6 + 1,
    1e6 + 3,
    1e6 + 3,
    1e6 + 5,
  ]);
});

test('a crew keeps to its limit in nested work, and has stopped when it reports a failure', async () => {
  const crew = new Crew(4);
  let [running, most, done] = [0, 0, 0];
  const visit = async (depth) => {
    if (depth < 4) return crew.each([1, 2, 3, 4], () => visit(depth + 1));
    most = Math.max(most, ++running);
    await new Promise(setImmediate);
    running--;
    if (++done === 100) throw new Error('enough');
  };
  await expect(visit(0)).rejects.toThrow('enough');
  expect([running, most > 1 && most <= 5, done < 110]).toEqual([0, true, true]);
});
