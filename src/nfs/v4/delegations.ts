/** Which delegations we ask for, what they let us answer without a call, and when they go back (RFC 8881 section 10.4). */
import { BoundedMap } from '../../base/bounded-map.js';
import type { Clock, Timer } from '../../base/clock.js';
import { abortable, deferred, settlesWithin, type Waiter } from '../../base/wait.js';
import type { Journal } from '../../journal/journal.js';
import { type Identity, ROOT } from '../../rpc/credentials.js';
import type { AttributeChanges, Attributes, Handle, OpenMode } from '../client.js';
import type { OwnView } from './callbacks.js';
import { Delegation, type Offer, type SavedDelegation, sendBack, type Way } from './delegation.js';
import { grantOf, restoredGrant } from './grant.js';
import { handleIn } from './handles.js';
import type { Lease } from './lease.js';
import * as v4 from './nfs4.gen.js';
import type { Open, Wish } from './opens.js';

export const MAX_DELEGATIONS = 1024;
const IDLE_MS = 60_000;
/** How long we ask for no delegation of a file after losing one to a change. */
const CONTENDED_MS = 30_000;
/** How long a recall waits for the reply that it has overtaken. */
const OVERTAKEN_MS = 500;

/** A call that will bring a file's attributes. They last only if we held the delegation, and changed nothing, all along. */
interface Watch {
  under: Delegation | undefined;
  spoilt: boolean;
}

/** The calls that are under way on one file. */
interface Activity {
  readonly watches: Set<Watch>;
  changes: number;
  /** The OPEN that has asked for a delegation. */
  asking?: Promise<void>;
  returning?: Promise<unknown>;
}

interface Learned {
  readonly attributes: Attributes;
  readonly allowed?: number;
}

export class Delegations {
  /** The least recently used first. */
  private readonly held = new Map<Handle, Delegation>();
  private readonly active = new Map<Handle, Activity>();
  private readonly returning = new Set<Promise<unknown>>();
  /** Only a mount has one. A client that just makes directories has no use for delegations. */
  private readonly journals = new Set<Journal>();
  private readonly contendedUntil = new BoundedMap<Handle, number>(4 * MAX_DELEGATIONS);
  /** Stateids that we have given back. A reply that is late may still offer one. */
  private readonly gone = new BoundedMap<string, true>(4 * MAX_DELEGATIONS);
  /** Servers that answer a wish for a write delegation with a read delegation, which the first write would end. */
  private readonly readOnly = new WeakSet<Lease>();
  private sweeper: Timer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly leaseOf: (handle: Handle) => Lease,
  ) {}

  get count(): number {
    return this.held.size;
  }

  get parked(): number {
    return [...this.held.values()].reduce((sum, { parked }) => sum + parked.length, 0);
  }

  /** One is held, or on its way back. */
  anyUnder(lease: Lease): boolean {
    return this.returning.size > 0 || [...this.held.values()].some(({ offer }) => offer.lease === lease);
  }

  /** A recall may have come while no process was there to hear it, so what the last one held goes back. */
  join(journal: Journal): void {
    this.journals.add(journal);
    const shelf = journal.shelf<SavedDelegation>('delegation');
    for (const [key, { handle, identity, grant: saved }] of shelf.entries()) {
      const grant = restoredGrant(saved);
      if (!grant) continue;
      void this.decline({ lease: this.leaseOf(handle), handle, identity, grant }).then(() => {
        shelf.delete(key);
      });
    }
  }

  leave(journal: Journal): void {
    this.journals.delete(journal);
    this.giveBackAll((each) => each.journal === journal || each.parked.some((open) => open.journal === journal));
  }

  async close(): Promise<void> {
    this.journals.clear();
    this.giveBackAll(() => true);
    this.sweeper?.cancel();
    await Promise.all(this.returning);
  }

  /** The delegation of a file, if it can be relied on at this moment. */
  of(handle: Handle): Delegation | undefined {
    const delegation = this.held.get(handle);
    if (!delegation?.offer.lease.hearsRecalls) return undefined;
    delegation.usedAt = this.clock.now();
    this.held.delete(handle);
    this.held.set(handle, delegation);
    return delegation;
  }

  /** Keeps a file that is being closed open on the server, if that may save the next OPEN. */
  park(open: Open): boolean {
    return this.of(open.handle)?.park(open) ?? false;
  }

  /** Runs a call that asks about a file, and remembers the answer if the file is delegated. */
  watch<T extends Learned>(handle: Handle, identity: Identity, call: () => Promise<T>): Promise<T> {
    return this.held.has(handle) ? this.watching(handle, identity, () => call()) : call();
  }

  /** Runs an OPEN, with a wish for a delegation if one is worth having. */
  async open<T extends Learned>(waiter: Waiter, open: Open, call: (wish?: Wish) => Promise<T>): Promise<T> {
    const { handle, identity, mode, lease } = open;
    const known = this.held.get(handle);
    if (known && mode !== 'read' && !known.offer.write) this.lose(known);
    const { returning } = this.active.get(handle) ?? {};
    if (returning && mode !== 'read') await abortable(returning, waiter.signal);
    if (!this.wants(lease, handle, mode)) return this.watch(handle, identity, call);
    const { epoch } = lease.earshot;
    return this.watching(handle, identity, (watch, activity) => {
      const answered = deferred();
      activity.asking = answered.promise;
      const flag = mode === 'read' ? v4.OPEN4_SHARE_ACCESS_WANT_READ_DELEG : v4.OPEN4_SHARE_ACCESS_WANT_WRITE_DELEG;
      const take = (offer: Offer): boolean => {
        if (mode !== 'read' && !offer.write) this.readOnly.add(lease);
        else if (!watch.spoilt && offer.lease === lease && lease.earshot.epoch === epoch)
          watch.under = this.adopt(offer);
        return watch.under !== undefined;
      };
      return call({ flag, take }).finally(() => {
        activity.asking = undefined;
        answered.resolve();
      });
    });
  }

  /** Runs a change to a file's data, size or times. Only a write delegation outlasts that. */
  modify<T>(handle: Handle, work: () => Promise<T>, resize: (size: number, result: T) => number): Promise<T> {
    const known = this.held.get(handle);
    if (known?.offer.write) known.attributes = undefined;
    else if (known) this.lose(known);
    return this.changing([handle], async () => {
      const result = await work();
      known?.modify((size) => resize(size, result));
      return result;
    });
  }

  setattr<T>(waiter: Waiter, handle: Handle, changes: AttributeChanges, work: () => Promise<T>): Promise<T> {
    const keeps = this.held.get(handle)?.offer.write && (changes.mode ?? changes.uid ?? changes.gid) === undefined;
    return keeps ? this.modify(handle, work, (size) => changes.size ?? size) : this.without(waiter, [handle], work);
  }

  /** Runs any other change to files, once their delegations are back and their parked opens closed. */
  without<T>(waiter: Waiter, handles: readonly Handle[], work: () => Promise<T>): Promise<T> {
    return this.changing(handles, async () => {
      for (const handle of handles) {
        const known = this.held.get(handle);
        if (known) this.giveBack(known);
      }
      const returns = handles.flatMap((handle) => this.active.get(handle)?.returning ?? []);
      if (returns.length > 0) await abortable(Promise.all(returns), waiter.signal);
      return work();
    });
  }

  /** A file has a handle in each export that it is in, and a server recalls nothing for a change by the holder itself. */
  changedAs(handle: Handle, { fileId }: Attributes): void {
    for (const [other, delegation] of this.held)
      if (delegation.fileId === fileId && other !== handle) this.lose(delegation);
  }

  /** Gives back one that we were offered and do not keep. Never fails. */
  decline(offer: Omit<Offer, 'write'>): Promise<unknown> {
    const name = nameOf(offer);
    if (this.gone.get(name)) return Promise.resolve();
    this.gone.set(name, true);
    return this.track(offer.handle, Promise.allSettled([sendBack(offer)]));
  }

  /** Resolves once the delegation is no longer relied on, and does not wait for it to be back. */
  async recall(lease: Lease, stateid: v4.stateid4, raw: Buffer): Promise<void> {
    const handle = this.handleOf(lease, raw);
    const named = (): Delegation | undefined => {
      const known = this.held.get(handle);
      return known?.offer.grant.stateid.other.equals(stateid.other) ? known : undefined;
    };
    const asking = named() ? undefined : this.active.get(handle)?.asking;
    if (asking) await settlesWithin(this.clock, OVERTAKEN_MS, asking);
    const [known, { incarnation }] = [named(), lease.standing];
    if (known) this.lose(known);
    // The reply that granted it is late or was lost, or the server never heard us give it back.
    else if (incarnation) {
      const offer = { lease, handle, identity: ROOT, grant: grantOf(stateid, incarnation) };
      if (!this.active.get(handle)?.returning) this.gone.delete(nameOf(offer));
      void this.decline(offer);
    }
  }

  recallAny(lease: Lease, keep: number, kinds: { read: boolean; write: boolean }): void {
    const meant = [...this.held.values()].filter(
      ({ offer }) => offer.lease === lease && (offer.write ? kinds.write : kinds.read),
    );
    for (const delegation of meant.slice(0, Math.max(meant.length - keep, 0))) this.giveBack(delegation);
  }

  view(lease: Lease, raw: Buffer): OwnView | undefined {
    const known = this.held.get(this.handleOf(lease, raw));
    return known?.offer.write ? known.view : undefined;
  }

  giveBackAll(which: (delegation: Delegation) => boolean, way: Way = {}): void {
    for (const delegation of [...this.held.values()].filter(which)) this.giveBack(delegation, way);
  }

  /** A callback does not name the file system. A handle that we do not know is good only for `lease` itself. */
  private handleOf(lease: Lease, raw: Buffer): Handle {
    const bare = handleIn('', raw);
    const same = (handle: Handle): boolean =>
      handle.slice(handle.indexOf(':')) === bare && this.leaseOf(handle) === lease;
    return [...this.held.keys(), ...this.active.keys()].find(same) ?? bare;
  }

  private wants(lease: Lease, handle: Handle, mode: OpenMode): boolean {
    const activity = this.active.get(handle);
    if (this.journals.size === 0 || !lease.hearsRecalls || this.held.has(handle)) return false;
    if (activity && (activity.changes > 0 || activity.asking || activity.returning)) return false;
    if (mode !== 'read' && this.readOnly.has(lease)) return false;
    return this.clock.now() >= (this.contendedUntil.get(handle) ?? 0);
  }

  private adopt(offer: Offer): Delegation | undefined {
    const [journal] = this.journals;
    if (!journal || this.gone.get(nameOf(offer))) return undefined;
    const [oldest] = this.held.values();
    if (oldest && this.held.size >= MAX_DELEGATIONS) this.giveBack(oldest, { riding: true });
    const delegation = Object.assign(new Delegation(offer, journal), { usedAt: this.clock.now() });
    this.held.set(offer.handle, delegation);
    this.sweepLater();
    return delegation;
  }

  private sweepLater(): void {
    this.sweeper ??= this.clock.after(IDLE_MS / 4, () => {
      this.sweeper = undefined;
      this.giveBackAll(({ usedAt }) => this.clock.now() - usedAt >= IDLE_MS, { riding: true });
      if (this.held.size > 0) this.sweepLater();
    });
  }

  private lose(delegation: Delegation): void {
    this.contendedUntil.set(delegation.offer.handle, this.clock.now() + CONTENDED_MS);
    this.giveBack(delegation);
  }

  private giveBack(delegation: Delegation, way: Way = {}): void {
    const { offer } = delegation;
    this.held.delete(offer.handle);
    this.gone.set(nameOf(offer), true);
    void this.track(offer.handle, delegation.end(way));
  }

  private track(handle: Handle, work: Promise<unknown>): Promise<unknown> {
    const activity = this.activityOf(handle);
    const returning = Promise.all([activity.returning, work]).then(() => {
      this.returning.delete(returning);
      if (activity.returning === returning) activity.returning = undefined;
      this.tidy(handle, activity);
    });
    this.returning.add(returning);
    return (activity.returning = returning);
  }

  private async watching<T extends Learned>(
    handle: Handle,
    identity: Identity,
    call: (watch: Watch, activity: Activity) => Promise<T>,
  ): Promise<T> {
    const activity = this.activityOf(handle);
    const watch = { under: this.held.get(handle), spoilt: activity.changes > 0 };
    activity.watches.add(watch);
    try {
      const result = await call(watch, activity);
      if (!watch.spoilt) watch.under?.learn(result.attributes, identity, result.allowed);
      return result;
    } finally {
      // Without the attributes as they were at the grant, we could not answer CB_GETATTR.
      if (watch.under && !watch.under.view && this.held.get(handle) === watch.under) this.giveBack(watch.under);
      activity.watches.delete(watch);
      this.tidy(handle, activity);
    }
  }

  private async changing<T>(handles: readonly Handle[], work: () => Promise<T>): Promise<T> {
    const activities = handles.map((handle) => [handle, this.activityOf(handle)] as const);
    for (const [, activity] of activities) {
      activity.changes++;
      for (const watch of activity.watches) watch.spoilt = true;
    }
    try {
      return await work();
    } finally {
      for (const [handle, activity] of activities) {
        activity.changes--;
        this.tidy(handle, activity);
      }
    }
  }

  private activityOf(handle: Handle): Activity {
    const activity = this.active.get(handle) ?? { watches: new Set<Watch>(), changes: 0 };
    this.active.set(handle, activity);
    return activity;
  }

  private tidy(handle: Handle, { watches, changes, returning }: Activity): void {
    if (watches.size === 0 && changes === 0 && !returning) this.active.delete(handle);
  }
}

function nameOf({ grant }: Pick<Offer, 'grant'>): string {
  return `${grant.incarnation} ${grant.stateid.other.toString('hex')}`;
}
