import { messageOf } from '../base/error.js';
import { deferred } from '../base/wait.js';

type Stop = () => Promise<void>;

/** What a command has started, and the signals that end it. */
export class Lifetime {
  private readonly stops: Stop[] = [];
  private signalled: Promise<void> | undefined;

  /** Call it before starting anything. Later signals change nothing: cutting the exit short could lose writes. */
  untilSignal(): Promise<void> {
    if (this.signalled) return this.signalled;
    const { promise, resolve } = deferred();
    for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, resolve);
    return (this.signalled = promise);
  }

  atEnd(stop: Stop): void {
    this.stops.push(stop);
  }

  /** Runs a command, stops what it started in reverse order, and returns the exit status. */
  async run(command: () => Promise<unknown>): Promise<number> {
    let status = 0;
    const attempt = (work: () => Promise<unknown>): Promise<unknown> =>
      work().catch((error: unknown) => {
        process.stderr.write(`mooring: ${messageOf(error)}\n`);
        status = 1;
      });
    await attempt(command);
    for (const stop of this.stops.reverse()) await attempt(stop);
    return status;
  }
}
