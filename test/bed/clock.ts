import { setImmediate as settle } from 'node:timers/promises';

/** Time that moves only when told to. */
export function manualClock() {
  let now = 0;
  const timers = new Set();
  return {
    now: () => now,
    after(delayMs, action) {
      const timer = { at: now + delayMs, action, cancel: () => timers.delete(timer) };
      timers.add(timer);
      return timer;
    },
    async advance(byMs) {
      const end = now + byMs;
      for (;;) {
        await settle();
        const [next] = [...timers].filter(({ at }) => at <= end).sort((a, b) => a.at - b.at);
        if (!next) break;
        timers.delete(next);
        now = next.at;
        next.action();
      }
      now = end;
    },
  };
}
