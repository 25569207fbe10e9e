/** A volume's health, judged from its client's counters over a window. It costs no call. */
import type { ServerStatus } from '../nfs/pool.js';
import { LOSS_SHOWN_MS, type Problem, type Reason } from '../telemetry/health.js';
import type { HostedStatus } from './hosted.js';

const WINDOW_MS = 20_000;
const UNREACHABLE_AFTER_MS = 8000;
const SLOW_MS = 200;
const RETRANSMISSIONS = 3;
const FULL_PERCENT = 90;
/** How long a degradation must last to be reported, and be gone to be cleared. */
const SETTLE_MS = 4000;
/** These take as long as there is data to move. */
const BULK = new Set(['READ', 'WRITE', 'COMMIT', 'READDIR', 'COPY', 'CLONE', 'ALLOCATE', 'DEALLOCATE', 'REMOVE']);

interface Totals {
  readonly at: number;
  /** Of calls that move no data. */
  readonly replies: number;
  readonly queueMs: number;
  readonly roundTripMs: number;
  readonly retransmissions: number;
}

function totalsOf(at: number, { operations }: ServerStatus): Totals {
  const totals = { at, replies: 0, queueMs: 0, roundTripMs: 0, retransmissions: 0 };
  for (const [name, row] of Object.entries(operations)) {
    totals.retransmissions += row.retransmissions;
    if (BULK.has(name)) continue;
    totals.replies += row.replies;
    totals.queueMs += row.queueMs;
    totals.roundTripMs += row.roundTripMs;
  }
  return totals;
}

/** The median over the window's steps of the time per call, so that one slow moment does not count. */
function typical(window: readonly Totals[], key: 'queueMs' | 'roundTripMs'): number {
  const means = window.flatMap((now, index) => {
    const before = window[index - 1];
    return before && now.replies > before.replies ? (now[key] - before[key]) / (now.replies - before.replies) : [];
  });
  return Math.round(means.sort((a, b) => a - b)[(means.length - 1) >> 1] ?? 0);
}

/** Of the volume's limit or of its file system, whichever is nearer to running out. */
export function usedPercent({ space, used, limitBytes }: HostedStatus): number | undefined {
  if (!used || !limitBytes) return space?.usedPercent;
  return Math.max(Math.floor((used.bytes * 100) / limitBytes), space?.usedPercent ?? 0);
}

export class HealthJudge {
  problems: readonly Problem[] = [];
  private window: Totals[] = [];
  private degraded: Problem | undefined;
  /** Since when the counters have disagreed with `degraded`. */
  private doubtSince: number | undefined;
  private full = false;
  private readonly losses = new Map<Reason, { count: number; until: number }>();

  judge(now: number, server: ServerStatus, volume: HostedStatus): void {
    const unreachable = server.silentMs >= UNREACHABLE_AFTER_MS;
    // An outage would otherwise look like slowness for a whole window after its end.
    if (unreachable) this.window = [];
    else this.window = [...this.window.filter(({ at }) => now - at <= WINDOW_MS), totalsOf(now, server)];
    this.settle(now, this.degradation(server));
    const percent = usedPercent(volume) ?? 0;
    const what = percent === volume.space?.usedPercent ? `the file system on ${server.server}` : 'the volume';
    this.full = percent >= (this.full ? FULL_PERCENT - 5 : FULL_PERCENT);
    const writesLost = this.isRecent(now, 'WritesLost', volume.bytesLost, 0);
    // The client may be older than this volume.
    const stateLost = this.isRecent(now, 'StateLost', server.locksLost, server.locksLost);

    const name = server.server;
    const candidates: [boolean, Reason, string][] = [
      [
        writesLost,
        'WritesLost',
        `${volume.bytesLost} bytes that programs wrote did not reach ${name}; the node plugin's log names the files`,
      ],
      [unreachable, 'Unreachable', `the server ${name} does not answer${server.trouble ? `: ${server.trouble}` : ''}`],
      [volume.stale, 'Stale', `the volume's directory is gone from ${name}, or is no longer exported`],
      [
        stateLost,
        'StateLost',
        `${name} dropped locks that this node held; I/O under them fails until they are released`,
      ],
      [this.full, 'NearlyFull', `${what} is ${percent}% full`],
    ];
    const found = candidates.flatMap(([holds, reason, message]) => (holds ? [{ reason, message }] : []));
    this.problems = this.degraded && !unreachable ? [...found, this.degraded] : found;
  }

  private degradation({ server, networkRoundTripMs }: ServerStatus): Problem | undefined {
    const [first, last] = [this.window[0], this.window.at(-1)];
    if (!first || !last) return undefined;
    const [queueMs, roundTripMs] = [typical(this.window, 'queueMs'), typical(this.window, 'roundTripMs')];
    const resent = last.retransmissions - first.retransmissions;
    const slowMs = this.degraded ? SLOW_MS / 2 : SLOW_MS;
    const networkMs = Math.round(networkRoundTripMs);
    if (resent >= RETRANSMISSIONS) {
      return {
        reason: 'Retransmitting',
        message: `connections to ${server} keep breaking, and ${resent} calls were sent again: look at the network`,
      };
    }
    if (queueMs >= slowMs && queueMs > roundTripMs) {
      return {
        reason: 'QueueFull',
        message: `calls wait ${queueMs} ms in this node's queue for a slot at ${server}: the node asks more than the server takes at once`,
      };
    }
    if (roundTripMs < slowMs) return undefined;
    const message = `calls to ${server} take ${roundTripMs} ms, of which the network takes ${networkMs} ms`;
    return { reason: networkMs * 2 >= roundTripMs ? 'SlowNetwork' : 'SlowServer', message };
  }

  private settle(now: number, seen: Problem | undefined): void {
    if (seen?.reason === this.degraded?.reason) this.doubtSince = undefined;
    else if (now - (this.doubtSince ??= now) < SETTLE_MS) return;
    this.degraded = seen;
    this.doubtSince = undefined;
  }

  private isRecent(now: number, reason: Reason, count: number, initial: number): boolean {
    const known = this.losses.get(reason) ?? { count: initial, until: 0 };
    const until = count > known.count ? now + LOSS_SHOWN_MS : known.until;
    this.losses.set(reason, { count, until });
    return now < until;
  }
}
