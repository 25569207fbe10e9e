import type { Waiter } from '../../base/wait.js';
import type { Journal } from '../../journal/journal.js';
import { callerOf, END_OF_FILE, type Lock, type Range, WHOLE_FILE } from '../client.js';
import { lostLock } from '../ranges.js';
import { putfh } from './compound.js';
import { described, Holding, type SavedHolding } from './holding.js';
import type { Lease } from './lease.js';
import * as v4 from './nfs4.gen.js';
import type { Open } from './opens.js';
import type { Recovery } from './recovery.js';

function obstacle({ offset, length, locktype }: v4.LOCK4denied): Lock {
  const clamped = (value: bigint): bigint => (value > END_OF_FILE ? END_OF_FILE : value);
  const exclusive = locktype === v4.WRITE_LT || locktype === v4.WRITEW_LT;
  return { first: clamped(offset), last: length === 0n ? END_OF_FILE : clamped(offset + length - 1n), exclusive };
}

/** One who was refused a lock. It asks again under the same name, or the server would queue it once for each try. */
interface Waiting {
  readonly name: string;
  readonly onFree: () => void;
}

/** The holdings of all owners on all files. */
export class LockTable {
  losses = 0;
  private readonly files = new Map<string, Map<string, Holding>>();
  private readonly waiting = new Map<Open, Map<string, Waiting>>();

  constructor(
    private readonly newName: () => string,
    private readonly onLost: () => void,
  ) {}

  anyUnder(lease: Lease): boolean {
    return this.all.some(({ anchor }) => anchor.lease === lease);
  }

  restore(journal: Journal, opens: ReadonlyMap<string, Open>): void {
    const shelf = journal.shelf<SavedHolding>('holding');
    for (const [name, saved] of shelf.entries()) {
      const anchor = opens.get(saved.anchor);
      const users = saved.users.flatMap((key) => opens.get(key) ?? []);
      if (!anchor) shelf.delete(name);
      else
        this.withHolding(anchor, saved.holder, (holding) => holding.restore(saved, users), name).catch(() => undefined);
    }
  }

  holds(open: Open, owner: string): boolean {
    return this.files.get(open.handle)?.has(owner) ?? false;
  }

  /** Throws if `open` may be relying on a lock that was lost. A process may lock by one open and write by another. */
  check(open: Open): void {
    const holdings = this.files.get(open.handle);
    if (!holdings) return;
    const all = [...holdings.values()];
    const own = all.filter(({ users }) => users.has(open));
    if ((own.length > 0 ? own : all).some(({ lost }) => lost)) throw lostLock();
  }

  lock(waiter: Waiter, open: Open, owner: string, lock: Lock, onFree?: () => void): Promise<boolean> {
    if (!onFree || !open.notifiesLocks)
      return this.withHolding(open, owner, (holding) => holding.lock(waiter, open, lock));
    const waits = this.waiting.get(open) ?? new Map<string, Waiting>();
    const wait = async (holding: Holding): Promise<boolean> => {
      this.waiting.set(open, waits.set(owner, { name: holding.owner, onFree }));
      const granted = await holding.lock(waiter, open, lock, true);
      if (granted) waits.delete(owner);
      return granted;
    };
    return this.withHolding(open, owner, wait, waits.get(owner)?.name);
  }

  freed(name: string): void {
    for (const waits of this.waiting.values()) for (const wait of waits.values()) if (wait.name === name) wait.onFree();
  }

  async unlock(open: Open, owner: string, range: Range): Promise<void> {
    if (this.holds(open, owner)) await this.withHolding(open, owner, (holding) => holding.unlock(range));
  }

  async test(waiter: Waiter, open: Open, owner: string, lock: Lock): Promise<Lock | undefined> {
    const holding = this.files.get(open.handle)?.get(owner);
    const name = Buffer.from(holding?.owner ?? 'nobody');
    const results = await open.ask({
      label: 'LOCKT',
      owners: holding?.anchor.owners,
      caller: callerOf(open.identity, waiter),
      build: ({ incarnation }) => {
        const args = { ...described(lock), owner: { clientid: incarnation.clientId, owner: name } };
        return [putfh(open.handle), { op: v4.OP_LOCKT, args }];
      },
    });
    const verdict = results.find(v4.OP_LOCKT);
    if (verdict?.status === v4.NFS4ERR_DENIED) return obstacle(verdict.denied);
    results.of(v4.OP_LOCKT);
    return undefined;
  }

  /** A server may refuse to close a file under which locks are held. */
  async release(open: Open): Promise<void> {
    this.waiting.delete(open);
    for (const [owner, holding] of this.files.get(open.handle) ?? []) {
      if (holding.users.has(open)) await this.unlock(open, owner, WHOLE_FILE);
    }
  }

  dropped(open: Open): void {
    for (const holding of this.files.get(open.handle)?.values() ?? []) holding.dropped(open);
  }

  async reclaim(lease: Lease, recovery: Recovery): Promise<void> {
    for (const holding of this.all) if (holding.anchor.lease === lease) await holding.reclaim(recovery);
  }

  private get all(): Holding[] {
    return [...this.files.values()].flatMap((holdings) => [...holdings.values()]);
  }

  private async withHolding<T>(
    open: Open,
    owner: string,
    work: (holding: Holding) => Promise<T>,
    name?: string,
  ): Promise<T> {
    const { handle } = open;
    const holdings = this.files.get(handle) ?? new Map<string, Holding>();
    const onLost = (): void => {
      this.losses++;
      this.onLost();
    };
    const holding = holdings.get(owner) ?? new Holding(owner, name ?? this.newName(), open, onLost);
    this.files.set(handle, holdings.set(owner, holding));
    try {
      return await work(holding);
    } finally {
      if (holding.idle && holdings.get(owner) === holding) holdings.delete(owner);
      if (holdings.size === 0 && this.files.get(handle) === holdings) this.files.delete(handle);
    }
  }
}
