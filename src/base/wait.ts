import type { Clock } from './clock.js';

export interface Waiter {
  /** Aborts when nobody wants the result any more. Signals are costly, so read it only when about to wait. */
  readonly signal?: AbortSignal;
}

/** Settles as `work` does, or rejects as soon as `signal` aborts. The work itself goes on. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => {
      reject(signal.reason as Error);
    };
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort, { once: true });
    void work.then(resolve, reject).finally(() => {
      signal.removeEventListener('abort', abort);
    });
  });
}

export async function sleep(clock: Clock, delayMs: number, signal?: AbortSignal): Promise<void> {
  const { promise, resolve } = deferred();
  const timer = clock.after(delayMs, resolve);
  try {
    await abortable(promise, signal);
  } finally {
    timer.cancel();
  }
}

/** Runs `work` with a signal that aborts after `limitMs`, and rejects with `overdue()` at that moment. */
export async function within<T>(
  clock: Clock,
  limitMs: number,
  overdue: () => Error,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const timer = clock.after(limitMs, () => {
    controller.abort(overdue());
  });
  try {
    return await abortable(work(controller.signal), controller.signal);
  } finally {
    timer.cancel();
  }
}

/** Whether `work` succeeded or failed within the limit. For clean-ups, whose outcome changes nothing. */
export function settlesWithin(clock: Clock, limitMs: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = clock.after(limitMs, () => {
      resolve(false);
    });
    const settle = (): void => {
      timer.cancel();
      resolve(true);
    };
    work.then(settle, settle);
  });
}

/** The pause before retry number `attempt`, counted from 0: it doubles from `firstMs` up to `mostMs`. */
export function backoffMs(attempt: number, firstMs: number, mostMs: number): number {
  return Math.min(firstMs * 2 ** attempt, mostMs);
}

export interface Deferred<T> {
  readonly promise: Promise<T>;
  readonly resolve: (value: T) => void;
  readonly reject: (error: unknown) => void;
}

export function deferred<T = void>(): Deferred<T> {
  let resolve!: Deferred<T>['resolve'];
  let reject!: Deferred<T>['reject'];
  const promise = new Promise<T>((fulfil, fail) => {
    resolve = fulfil;
    reject = fail;
  });
  return { promise, resolve, reject };
}

/** Lets any number of tasks wait for "something changed" and then look again. */
export class Condition {
  private next: Deferred<void> | undefined;

  changed(signal?: AbortSignal): Promise<void> {
    this.next ??= deferred();
    return abortable(this.next.promise, signal);
  }

  notify(): void {
    this.next?.resolve();
    this.next = undefined;
  }
}

/** Runs tasks one after another, in the order given. */
export class Serial {
  private last: Promise<unknown> = Promise.resolve();

  run<T>(task: () => Promise<T>): Promise<T> {
    const result = this.last.then(task);
    this.last = result.catch(() => undefined);
    return result;
  }
}
