export interface Timer {
  cancel(): void;
}

/** Passed to whatever waits, so that tests can move time by hand. */
export interface Clock {
  /** Monotonic milliseconds. */
  now(): number;
  after(delayMs: number, action: () => void): Timer;
}

export const systemClock: Clock = {
  now: () => performance.now(),
  after(delayMs, action) {
    const timeout = setTimeout(action, delayMs);
    return {
      cancel() {
        clearTimeout(timeout);
      },
    };
  },
};
