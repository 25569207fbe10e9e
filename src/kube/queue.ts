import type { Timer } from '../base/clock.js';
import { errnoOf, messageOf } from '../base/error.js';
import { backoffMs } from '../base/wait.js';
import type { Kube } from './informer.js';

const AT_ONCE = 4;

/** Makes one thing as it should be, from what is so now. May return in how many milliseconds to look again. */
export type Reconcile = (key: string) => Promise<number | undefined>;

/** Keys that wait to be reconciled. A key waits once however often it is added, and is never worked on twice at once. */
export class WorkQueue {
  private readonly waiting = new Set<string>();
  private readonly running = new Set<string>();
  private readonly failures = new Map<string, number>();
  private readonly timers = new Map<string, Timer>();
  private paused = true;

  constructor(
    private readonly env: Pick<Kube, 'clock' | 'log'>,
    private readonly reconcile: Reconcile,
  ) {}

  add(key: string): void {
    this.waiting.add(key);
    // Later, so that every index has seen the change that led here.
    queueMicrotask(this.drain.bind(this));
  }

  /** Keys still gather while it is paused, as it is at first. */
  setPaused(paused: boolean): void {
    this.paused = paused;
    this.drain();
  }

  private drain(): void {
    for (const key of this.waiting) {
      if (this.paused || this.running.size >= AT_ONCE) return;
      if (!this.running.has(key)) void this.work(key);
    }
  }

  private async work(key: string): Promise<void> {
    this.waiting.delete(key);
    this.running.add(key);
    this.timers.get(key)?.cancel();
    this.timers.delete(key);
    let againMs: number | undefined;
    try {
      againMs = await this.reconcile(key);
      this.failures.delete(key);
    } catch (error) {
      const failures = this.failures.get(key) ?? 0;
      this.failures.set(key, failures + 1);
      againMs = backoffMs(failures, 100, 30_000);
      // A conflict means only that our copy was behind.
      this.env.log[errnoOf(error) === 'EEXIST' && failures === 0 ? 'debug' : 'warn'](
        { key },
        `will try again: ${messageOf(error)}`,
      );
    }
    if (againMs !== undefined) this.timers.set(key, this.env.clock.after(againMs, this.add.bind(this, key)));
    this.running.delete(key);
    this.drain();
  }
}
