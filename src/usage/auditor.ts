/** Corrects an account by scanning. Of the nodes that mount a volume, the first to say so in the book does it. */
import { messageOf } from '../base/error.js';
import { sleep } from '../base/wait.js';
import type { Directory } from '../nfs/directory.js';
import type { Environment } from '../rpc/environment.js';
import { type Account, REPORT_AFTER_MS } from './account.js';
import type { Tally } from './book.js';
import { type Amount, type Count, count, ENTRIES_PER_SECOND, type Pacer } from './scan.js';

/** The rest after a scan: at least so many seconds, and so many times as long as the scan takes. */
const REST = { usual: [120, 50], full: [5, 10] } as const;
const CLAIM_SECONDS = 60;
/** Longer than other nodes keep a write from the server, or a change from the book. */
const MARGIN_MS = 4 * REPORT_AFTER_MS;

const wallSeconds = (): number => Math.floor(Date.now() / 1000);

/** The times are other nodes', whose clocks may be ahead. */
export function isDue({ used, scannedAt, claimedAt }: Tally, full: boolean, now: number): boolean {
  const [seconds, factor] = full ? REST.full : REST.usual;
  const restSeconds = Math.max(seconds, (factor * used.inodes) / ENTRIES_PER_SECOND);
  return Math.abs(now - claimedAt) >= CLAIM_SECONDS && Math.abs(now - scannedAt) >= restSeconds;
}

/**
 * A scan may or may not have seen each change that was made while it ran. So the truth is within those changes of what
 * it found, and the tally is moved only as far as that demands. If nothing changed, the scan's figure stands.
 */
export function corrected(before: Tally, after: Tally, found: Count): Amount {
  const correct = (unit: keyof Amount): number => {
    const moved = Math.max(after.moved[unit] - before.moved[unit], 0);
    const added = Math.min(Math.max((moved + after.used[unit] - before.used[unit]) / 2, 0), moved);
    const most = found.partial ? Infinity : found[unit] + added;
    return Math.round(Math.min(Math.max(after.used[unit], found[unit] - (moved - added)), most));
  };
  return { bytes: correct('bytes'), inodes: correct('inodes') };
}

export interface Subject {
  /** Stores this mount's own writes, and gives the volume's directory. */
  open(): Promise<Directory>;
  readonly signal: AbortSignal;
}

export class Auditor {
  running: Promise<void> | undefined;

  constructor(
    private readonly env: Pick<Environment, 'clock' | 'log'>,
    private readonly account: Account,
    private readonly pacer: Pacer,
    private readonly subject: Subject,
  ) {
    account.onSettled = (full): void => {
      if (this.running || !account.tally || !isDue(account.tally, full, wallSeconds())) return;
      this.running = this.audit(full)
        .catch((error: unknown) => {
          if (!subject.signal.aborted) env.log.warn(`the scan of the volume's usage failed: ${messageOf(error)}`);
        })
        .finally(() => (this.running = undefined));
    };
  }

  /** After a failure the claim stays until it lapses, which spaces the attempts out. */
  private async audit(full: boolean): Promise<void> {
    const { account, pacer, subject, env } = this;
    const { signal } = subject;
    let claimedAt = wallSeconds();
    let claimed = undefined as Tally | undefined;
    await account.update((tally) => (claimed = isDue(tally, full, claimedAt) ? { ...tally, claimedAt } : undefined));
    const before = claimed;
    if (!before) return;
    // A first figure is wanted at once.
    const marginMs = before.scannedAt === 0 ? 0 : MARGIN_MS;
    await sleep(env.clock, marginMs, signal);
    const pace = async (entries: number): Promise<void> => {
      await pacer.take(entries, signal);
      if (Math.abs(wallSeconds() - claimedAt) < CLAIM_SECONDS / 3) return;
      claimedAt = wallSeconds();
      await account.update((tally) => ({ ...tally, claimedAt }));
    };
    const found = await count(await subject.open(), { pace });
    await sleep(env.clock, marginMs, signal);
    await account.update((tally) => ({
      ...tally,
      used: corrected(before, tally, found),
      scannedAt: wallSeconds(),
      claimedAt: 0,
    }));
    env.log.debug({ found, used: account.used }, 'scanned the volume');
  }
}
