/** CLOSEs that nobody waits for. They ride with the next OPEN, and so cost no call when files are used in turn. */
import type { Clock, Timer } from '../../base/clock.js';
import { abortable, deferred, settlesWithin, type Waiter } from '../../base/wait.js';
import type { Identity } from '../../rpc/credentials.js';
import type { nfs_argop4 } from './nfs4.gen.js';

/** Then it goes alone. Meanwhile the server grants others no delegation that conflicts with the open. */
const LONGEST_WAIT_MS = 500;
const MOST_WAITING = 32;
/** One that the server keeps putting off must not hold up changes to other files. */
const HURRY_LIMIT_MS = 1000;
export const OPERATIONS_PER_RIDER = 2;

export interface Rider {
  readonly identity: Identity;
  /** None if there is nothing left to close. */
  readonly build: () => nfs_argop4[];
  /** With false, it must go by itself after all. */
  readonly arrived: (done: boolean) => void;
}

export class Riders {
  private readonly waiting = new Map<Rider, Timer>();
  private readonly unfinished = new Set<Promise<void>>();

  constructor(private readonly clock: Clock) {}

  /** Resolves when the operations have ridden, or else `alone` has run. */
  send(identity: Identity, build: Rider['build'], alone: () => Promise<void>): Promise<void> {
    const outcome = deferred<boolean>();
    const rider = { identity, build, arrived: outcome.resolve };
    const timer = this.clock.after(this.waiting.size < MOST_WAITING ? LONGEST_WAIT_MS : 0, () => {
      this.leave(rider).arrived(false);
    });
    this.waiting.set(rider, timer);
    const sending = outcome.promise
      .then((done) => (done ? undefined : alone()))
      .finally(() => this.unfinished.delete(sending));
    this.unfinished.add(sending);
    return sending;
  }

  /** A compound has one credential. The caller must tell each whether it has arrived. */
  board(identity: Identity, seats: number): Rider[] {
    const chosen = [...this.waiting.keys()].filter((rider) => rider.identity === identity).slice(0, seats);
    return chosen.map((rider) => this.leave(rider));
  }

  /** Before a file loses a name, which some servers refuse while it is open. */
  async hurry(waiter: Waiter): Promise<void> {
    if (this.unfinished.size === 0) return;
    for (const rider of this.waiting.keys()) this.leave(rider).arrived(false);
    await abortable(settlesWithin(this.clock, HURRY_LIMIT_MS, Promise.allSettled(this.unfinished)), waiter.signal);
  }

  private leave(rider: Rider): Rider {
    this.waiting.get(rider)?.cancel();
    this.waiting.delete(rider);
    return rider;
  }
}
