/**
 * The controller's work in progress. A job may outlast the call that began it, and a repeated call joins it. Its state
 * is on the share, so after a restart the repeated call simply begins it again.
 */
import type { Clock } from '../base/clock.js';
import { MooringError } from '../base/error.js';
import { deferred, settlesWithin } from '../base/wait.js';

/** How long a call waits for a job that has said that it may take long. */
const PATIENCE_MS = 5000;
/** How long a failure is kept for the call that is to be repeated. */
const FAILURE_KEPT_MS = 600_000;

export class Unfinished extends MooringError {
  constructor(progress: string) {
    super('EALREADY', `at work in the background: ${progress}`);
  }
}

export interface Order {
  /** Calls with the same key are repeats of each other. */
  readonly key: string;
  /** The directory that it changes. No other job may be at work there, above or below. */
  readonly place: string;
  /** It removes the directory, so nothing may be reading there either. */
  readonly removes?: boolean;
}

function overlap(a: string, b: string): boolean {
  const [first, second] = [a, b].map((place) => place.replace(/\/?$/, '/')) as [string, string];
  return first.startsWith(second) || second.startsWith(first);
}

export class Job {
  readonly long = deferred();
  progress: () => string = () => '';
  source: string | undefined;
  awaited = false;
  cancelled = false;
  result: Promise<unknown> = Promise.resolve();

  constructor(
    readonly order: Order,
    private readonly others: () => Job[],
  ) {}

  /** From now on a call may return before the job ends. */
  goesOn(progress: () => string): void {
    this.progress = progress;
    this.long.resolve();
  }

  /** Keeps a directory from being removed while the job runs. */
  reads(place: string): void {
    if (this.others().some(({ order }) => order.removes && overlap(order.place, place))) {
      throw new MooringError('EALREADY', 'the source is being deleted');
    }
    this.source = place;
  }

  check(): void {
    if (this.cancelled) throw new MooringError('ECANCELED', 'it is being deleted');
  }
}

export class Jobs {
  private readonly running = new Map<string, Job>();
  private readonly failures = new Map<string, { error: unknown }>();

  constructor(private readonly clock: Clock) {}

  /** Throws `Unfinished` if the job goes on. */
  async run<T>(order: Order, work: (job: Job) => Promise<T>): Promise<T> {
    const failure = this.failures.get(order.key);
    this.failures.delete(order.key);
    if (failure) throw failure.error;
    const job = this.running.get(order.key) ?? this.start(order, work);
    if (job.awaited) throw new MooringError('EALREADY', 'another call is at work on this volume');
    job.awaited = true;
    try {
      const patience = settlesWithin(this.clock, PATIENCE_MS, job.result);
      const ended = job.result.then(() => true);
      if (await Promise.race([ended, job.long.promise.then(() => patience)])) return (await job.result) as T;
      throw new Unfinished(job.progress());
    } finally {
      job.awaited = false;
    }
  }

  /** Asks the job that is making `place` to stop, and gives it a moment. */
  async cancel(place: string): Promise<void> {
    for (const job of [...this.running.values()].filter(({ order }) => order.place === place && !order.removes)) {
      job.cancelled = true;
      await settlesWithin(this.clock, PATIENCE_MS, job.result);
    }
  }

  private start(order: Order, work: (job: Job) => Promise<unknown>): Job {
    const others = (): Job[] => [...this.running.values()];
    if (others().some((other) => overlap(other.order.place, order.place))) {
      throw new MooringError('EALREADY', 'another call is at work on this volume');
    }
    if (order.removes && others().some(({ source }) => source && overlap(source, order.place))) {
      throw new MooringError('EBUSY', 'it is still being copied to a snapshot or another volume');
    }
    const job = new Job(order, others);
    this.running.set(order.key, job);
    job.result = work(job).finally(() => this.running.delete(order.key));
    job.result.catch((error: unknown) => {
      if (!job.awaited && !job.cancelled) this.keep(order.key, { error });
    });
    return job;
  }

  private keep(key: string, failure: { error: unknown }): void {
    this.failures.set(key, failure);
    this.clock.after(FAILURE_KEPT_MS, () => {
      if (this.failures.get(key) === failure) this.failures.delete(key);
    });
  }
}
