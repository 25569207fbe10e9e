/**
 * Runs work in parallel, up to a limit. Work may start more work: when no hand is free, the caller does the item
 * itself, so nothing queues and nothing deadlocks. After a failure nothing more is started.
 */
export class Crew {
  private failure: { error: unknown } | undefined;

  constructor(private free: number) {}

  /** Throws if any of its work has failed. */
  check(): void {
    if (this.failure) throw this.failure.error;
  }

  /** Never settles while work that it started is still running. */
  async each<T>(items: Iterable<T> | AsyncIterable<T>, work: (item: T) => Promise<void>): Promise<void> {
    const running = new Set<Promise<void>>();
    try {
      for await (const item of items) {
        this.check();
        const doing = work(item).catch((error: unknown) => void (this.failure ??= { error }));
        if (this.free === 0) {
          await doing;
          continue;
        }
        this.free--;
        running.add(doing);
        void doing.then(() => {
          this.free++;
          running.delete(doing);
        });
      }
    } finally {
      await Promise.all(running);
    }
    this.check();
  }
}

/** Lets a limited number of tasks run at once, and the others in the order that they came. */
export class Gate {
  private readonly waiting: (() => void)[] = [];

  constructor(private free: number) {}

  async run<T>(task: () => Promise<T>): Promise<T> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.free++;
    }
  }
}
