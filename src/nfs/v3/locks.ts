import type { Timer } from '../../base/clock.js';
import { messageOf } from '../../base/error.js';
import { settlesWithin, sleep, type Waiter } from '../../base/wait.js';
import type { Journal } from '../../journal/journal.js';
import type { Identity } from '../../rpc/credentials.js';
import { type Handle, type Lock, type Range, WHOLE_FILE } from '../client.js';
import { lostLock } from '../ranges.js';
import { type Channel, retryPauseMs } from './channel.js';
import { Holding, type SavedHolding, type Surroundings, type Verdict } from './holding.js';
import { LockManager, obstacle, refusal } from './nlm.js';
import * as nlm from './nlm4.gen.js';

/** Several rounds fit into the shortest grace period. */
const ROUND_EVERY_MS = 2000;
const CHECKS_AT_ONCE = 16;
const FAREWELL_MS = 2000;

/** An open file, as far as locks go. */
export interface LockUser {
  readonly key: string;
  readonly handle: Handle;
  readonly identity: Identity;
  readonly journal: Journal | undefined;
}

/** The holdings of all owners on all files, and the watch over them. */
export class LockTable {
  readonly manager: LockManager;
  losses = 0;
  /** How often the server was found to have restarted under locks. */
  recoveries = 0;
  private readonly files = new Map<Handle, Map<string, Holding>>();
  private readonly around: Surroundings;
  private timer: Timer | undefined;
  private rounds = 0;
  private inGrace = false;

  constructor(private readonly channel: Channel) {
    this.manager = new LockManager(channel);
    const onLost = (): void => {
      this.losses++;
      channel.env.log.error('a lock was lost; I/O under it fails with EIO until it is released');
    };
    this.around = { channel, manager: this.manager, onLost };
  }

  restore(journal: Journal): void {
    for (const [, saved] of journal.shelf<SavedHolding>('holding').entries()) {
      const { handle, identity, svid, holder } = saved;
      this.manager.known = true;
      this.add(new Holding(this.around, { handle, identity, svid }, holder, journal).restore(saved), 0);
    }
  }

  holds({ handle }: LockUser, owner: string): boolean {
    return this.files.get(handle)?.get(owner)?.idle === false;
  }

  /** Throws if `user` may be relying on a lock that was lost. */
  check(user: LockUser): void {
    if (this.files.has(user.handle) && this.reliedOn(user).some(({ lost }) => lost)) throw lostLock();
  }

  /** Undefined if I/O may go to the server now. Otherwise it settles when that is known, and fails if a lock is lost. */
  clearance(user: LockUser): Promise<void> | undefined {
    if (!this.files.has(user.handle)) return undefined;
    const relied = this.reliedOn(user);
    if (relied.some(({ lost }) => lost)) return Promise.reject(lostLock());
    const doubted = relied.filter(({ doubtful }) => doubtful);
    return doubted.length === 0 ? undefined : this.clear(doubted);
  }

  async lock(waiter: Waiter, user: LockUser, owner: string, lock: Lock): Promise<boolean> {
    const { handle, identity, journal, key } = user;
    return this.outOfGrace(waiter, handle, async () => {
      const holding =
        this.files.get(handle)?.get(owner) ??
        this.add(new Holding(this.around, { handle, identity, svid: this.manager.newSvid() }, owner, journal));
      holding.users.add(key);
      return holding.lock(waiter, lock).finally(() => {
        this.tidy(holding);
      });
    });
  }

  async unlock({ handle }: LockUser, owner: string, range: Range): Promise<void> {
    const holding = this.files.get(handle)?.get(owner);
    if (!holding) return;
    await holding.unlock(range);
    this.tidy(holding);
  }

  async test(waiter: Waiter, { handle, identity }: LockUser, owner: string, lock: Lock): Promise<Lock | undefined> {
    const reply = await this.outOfGrace(waiter, handle, async () => {
      const svid = this.files.get(handle)?.get(owner)?.party.svid ?? this.manager.stranger;
      const answer = await this.manager.test(waiter, { handle, identity, svid }, lock);
      return answer.stat === nlm.NLM4_DENIED_GRACE_PERIOD ? undefined : answer;
    });
    if (reply.stat === nlm.NLM4_DENIED) return obstacle(reply.holder);
    if (reply.stat !== nlm.NLM4_GRANTED) throw refusal(reply.stat);
    return undefined;
  }

  /** Each is begun before any can fail, so that none is left held. */
  async release(user: LockUser): Promise<void> {
    const used = this.on(user.handle).filter(({ users }) => users.has(user.key));
    await Promise.all(used.map(({ holder }) => this.unlock(user, holder, WHOLE_FILE)));
  }

  async close(): Promise<void> {
    const { clock, log } = this.channel.env;
    const all = this.all();
    const freeing = all.map((holding) => holding.unlock(WHOLE_FILE).then(() => holding.sweep()));
    await settlesWithin(clock, FAREWELL_MS, Promise.allSettled(freeing));
    if (all.some(({ idle, littered }) => !idle || littered))
      log.warn('locks may be left on the server, which keeps them until it restarts or is told to drop them');
    this.files.clear();
    this.timer?.cancel();
    this.manager.rpc.close();
  }

  private on(handle: Handle): Holding[] {
    return [...(this.files.get(handle)?.values() ?? [])];
  }

  private all(): Holding[] {
    return [...this.files.keys()].flatMap((handle) => this.on(handle));
  }

  /** A process may lock by one open and write by another. */
  private reliedOn({ handle, key }: LockUser): Holding[] {
    const all = this.on(handle);
    const own = all.filter(({ users, idle }) => !idle && users.has(key));
    return own.length > 0 ? own : all;
  }

  private add(holding: Holding, firstRoundMs = ROUND_EVERY_MS): Holding {
    const { handle } = holding.party;
    this.files.set(handle, (this.files.get(handle) ?? new Map<string, Holding>()).set(holding.holder, holding));
    this.schedule(firstRoundMs);
    return holding;
  }

  private tidy(holding: Holding): void {
    const holdings = this.files.get(holding.party.handle);
    if (!holding.idle || holding.littered || holdings?.get(holding.holder) !== holding) return;
    holdings.delete(holding.holder);
    if (holdings.size === 0) this.files.delete(holding.party.handle);
  }

  /** Repeats `ask` for as long as it gives undefined. What we have yet to give back must not be in its way. */
  private async outOfGrace<T>(waiter: Waiter, handle: Handle, ask: () => Promise<T | undefined>): Promise<T> {
    await this.manager.reach(waiter);
    for (let attempt = 0; ; attempt++) {
      for (const holding of this.on(handle)) if (holding.littered && holding.idle) await holding.sweep();
      // The file may be closed by now, and nobody would unlock it.
      waiter.signal?.throwIfAborted();
      const result = await ask();
      if (result !== undefined) return result;
      await sleep(this.channel.env.clock, Math.min(retryPauseMs(attempt), ROUND_EVERY_MS / 2), waiter.signal);
    }
  }

  private async clear(doubted: readonly Holding[]): Promise<void> {
    const verdicts = await this.checkEach(doubted);
    if (verdicts.includes('unsure')) await sleep(this.channel.env.clock, ROUND_EVERY_MS / 4, this.channel.closing);
  }

  private async checkEach(holdings: readonly Holding[]): Promise<Verdict[]> {
    const verdicts: Verdict[] = [];
    for (let at = 0; at < holdings.length; at += CHECKS_AT_ONCE)
      verdicts.push(...(await Promise.all(holdings.slice(at, at + CHECKS_AT_ONCE).map((each) => each.check()))));
    const reclaimed = verdicts.includes('reclaimed');
    if (reclaimed && !this.inGrace) {
      this.recoveries++;
      this.channel.env.log.warn('the server has restarted; reclaiming locks');
    }
    if (verdicts.length > 0) this.inGrace = reclaimed;
    return verdicts;
  }

  private schedule(delayMs: number): void {
    if (this.files.size === 0) return;
    this.timer ??= this.channel.env.clock.after(delayMs, () => {
      void this.round()
        .catch((error: unknown) => {
          this.channel.env.log.debug(`cannot check the locks: ${messageOf(error)}`);
        })
        .finally(() => {
          this.timer = undefined;
          this.schedule(ROUND_EVERY_MS);
        });
    });
  }

  /** While all is well, one holding in turn answers for the others. */
  private async round(): Promise<void> {
    const began = this.channel.env.clock.now();
    const active = this.all().filter((holding) => holding.active);
    const turn = this.rounds++ % active.length;
    const due = new Set(active.filter(({ doubtful, unwitnessed }, index) => doubtful || unwitnessed || index === turn));
    const others = active.filter((holding) => !due.has(holding));
    const well = (await this.checkEach([...due])).every((verdict) => verdict === 'held');
    if (well && [...due].some((holding) => holding.active)) for (const holding of others) holding.extend(began);
    else await this.checkEach(others);
    for (const holding of this.all()) {
      if (holding.littered) await holding.sweep();
      this.tidy(holding);
    }
  }
}
