/** All that a client holds on its servers: opens, locks and delegations. */
import { settlesWithin } from '../../base/wait.js';
import type { Journal } from '../../journal/journal.js';
import type { Environment } from '../../rpc/environment.js';
import type { Caller, ClientSettings, ClientStatus, Link, OpenMode } from '../client.js';
import { nameSource } from '../roster.js';
import { Delegations } from './delegations.js';
import { V4File } from './file.js';
import { placeOf } from './handles.js';
import { FAREWELL_MS, type Holdings, type Lease } from './lease.js';
import { LockTable } from './locks.js';
import { Open, type OpenContext, type SavedOpen } from './opens.js';
import { Open40 } from './opens40.js';
import { Router } from './router.js';
import { Routes } from './routes.js';

export class Estate {
  readonly routes: Routes;
  readonly router: Router;
  readonly delegations: Delegations;
  private readonly locks: LockTable;
  private readonly opens = new Set<Open>();
  private readonly context: OpenContext;

  constructor(
    private readonly env: Environment,
    settings: ClientSettings,
  ) {
    const newName = nameSource(env);
    this.routes = new Routes(env, settings, (lease) => this.holdingsOf(lease));
    this.router = new Router(env, this.routes);
    this.delegations = new Delegations(env.clock, (handle) => this.routes.of(handle));
    this.locks = new LockTable(newName, () => {
      env.log.error('a lock was lost; I/O under it fails with EIO until it is released');
    });
    this.context = { router: this.router, newName, decline: (offer) => void this.delegations.decline(offer) };
  }

  join(journal: Journal): V4File[] {
    this.routes.join(journal);
    const saved = journal.shelf<SavedOpen>('open').entries();
    const opens = saved.map(([key, each]) => this.openOf(key, each).restore(journal, each));
    const files = opens.map((open) => this.fileOf(open));
    this.locks.restore(journal, new Map(opens.map((open) => [open.key, open])));
    this.delegations.join(journal);
    return files;
  }

  leave(journal: Journal): void {
    this.delegations.leave(journal);
    this.routes.leave(journal);
  }

  /** A request that comes again opens with the same owner, and so is given the same state and leaves none behind. */
  newOpen({ identity, memo }: Caller, mode: OpenMode): Open {
    const key = this.context.newName();
    return this.openOf(key, { owner: memo?.newName() ?? key, identity, mode });
  }

  /** Takes charge of an open that the server has granted. */
  fileOf(open: Open): V4File {
    open.onDropped = (): void => {
      this.locks.dropped(open);
    };
    open.onClosed = (): void => void this.opens.delete(open);
    this.opens.add(open);
    this.router.noteState(open.handle);
    return new V4File(this.locks, this.delegations, open);
  }

  renamed(from: Link, to: Link): void {
    if (this.routes.home.version === '4.0') for (const open of this.opens) open.renamed(from, to);
  }

  status(): ClientStatus {
    const { count, parked } = this.delegations;
    return {
      ...this.routes.status(),
      openFiles: this.opens.size - parked,
      delegations: count,
      locksLost: this.locks.losses,
    };
  }

  async close(): Promise<void> {
    const leases = this.routes.all;
    const returning = Promise.all([this.delegations.close(), ...leases.map(({ riders }) => riders.hurry({}))]);
    await settlesWithin(this.env.clock, FAREWELL_MS, returning);
    await Promise.all(leases.map((lease) => lease.close()));
  }

  private openOf(key: string, { owner, identity, mode }: Pick<SavedOpen, 'owner' | 'identity' | 'mode'>): Open {
    return new (this.routes.home.version === '4.0' ? Open40 : Open)(this.context, key, owner, identity, mode);
  }

  private holdingsOf(lease: Lease): Holdings {
    const hasOpens = (): boolean => [...this.opens].some((open) => open.lease === lease);
    return {
      reclaim: async (recovery) => {
        for (const open of this.opens) if (open.lease === lease) await open.reclaim(recovery);
        await this.locks.reclaim(lease, recovery);
      },
      needed: () => (lease === this.routes.home && !this.routes.vacated) || hasOpens(),
      hasLocks: () => this.locks.anyUnder(lease),
      hasDelegations: () => this.delegations.anyUnder(lease),
      dropDelegations: () => {
        this.delegations.giveBackAll(({ offer }) => offer.lease === lease);
      },
      leaseMoved: () => {
        this.router.survey(lease);
      },
      moved: (place, to) => {
        this.delegations.giveBackAll(({ offer }) => placeOf(offer.handle) === place, { to });
      },
      recall: (stateid, handle) => this.delegations.recall(lease, stateid, handle),
      recallAny: (keep, kinds) => {
        this.delegations.recallAny(lease, keep, kinds);
      },
      view: (handle) => this.delegations.view(lease, handle),
      lockFreed: (owner) => {
        this.locks.freed(owner);
      },
    };
  }
}
