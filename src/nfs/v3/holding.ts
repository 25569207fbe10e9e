/**
 * What one owner holds on one file. NLM has no lease and no token, and with no rpc.statd here nobody tells us of a
 * restart. So we ask the server whether the locks are still there, and I/O under them waits until it has said so.
 */
import { Serial, type Waiter } from '../../base/wait.js';
import type { Journal } from '../../journal/journal.js';
import { type Lock, type Range, WHOLE_FILE } from '../client.js';
import { checkCount, lostLock, overlaps, restoredLock, type SavedLock, savedLock, without } from '../ranges.js';
import type { Channel } from './channel.js';
import { type LockManager, type Party, refusal } from './nlm.js';
import * as nlm from './nlm4.gen.js';
import { type Witness, witnessOf } from './witness.js';

/** No server that was seen outside its grace period restarts and gives our lock to another any sooner. */
const SHORTEST_GRACE_MS = 10_000;

export interface SavedHolding extends Party {
  /** What the layer above calls the owner. */
  readonly holder: string;
  readonly users: readonly string[];
  readonly held: readonly SavedLock[];
  readonly stray: readonly SavedLock[];
  readonly lost: boolean;
  readonly reclaiming: boolean;
  readonly witness: Witness | undefined;
  /** In the machine's uptime, which is the same for every process. */
  readonly sureAt: number;
}

/** `unsure` means that the server would not say yet. */
export type Verdict = 'held' | 'reclaimed' | 'lost' | 'unsure';
type Evidence = 'ours' | 'gone' | 'grace' | 'unclear';

export interface Surroundings {
  readonly channel: Channel;
  readonly manager: LockManager;
  readonly onLost: () => void;
}

export class Holding {
  /** Someone else may have held the ranges meanwhile. Ends when the owner has unlocked them. */
  lost = false;
  /** The keys of the open files that its locks were asked for through. */
  readonly users = new Set<string>();
  private held: Lock[] = [];
  /** What the server may have for this owner beyond that. Nothing else would ever free it. */
  private stray: Range[] = [];
  /** Some ranges may be back after a restart, and others not. */
  private reclaiming = false;
  /** From a time when the locks were held. */
  private witness: Witness | undefined;
  private sure = { at: -SHORTEST_GRACE_MS, epoch: -1 };
  private checking: Promise<Verdict> | undefined;
  private readonly serial = new Serial();
  private calls = 0;

  constructor(
    private readonly around: Surroundings,
    readonly party: Party,
    readonly holder: string,
    private readonly journal: Journal | undefined,
  ) {}

  /** The owner holds nothing, and is not about to. */
  get idle(): boolean {
    return this.held.length === 0 && this.calls === 0;
  }

  get littered(): boolean {
    return this.stray.length > 0;
  }

  /** The owner relies on locks that are not known to be lost. */
  get active(): boolean {
    return this.held.length > 0 && !this.lost;
  }

  get doubtful(): boolean {
    return this.active && (this.sure.epoch !== this.around.channel.epoch || !this.recent);
  }

  /** Only shared locks need a witness. */
  get unwitnessed(): boolean {
    return !this.witness && this.onlyShared;
  }

  restore({ users, held, stray, lost, reclaiming, witness, sureAt }: SavedHolding): this {
    for (const key of users) this.users.add(key);
    this.sure.at = sureAt - this.uptimeOffsetMs;
    return Object.assign(this, {
      held: held.map(restoredLock),
      stray: stray.map(restoredLock),
      lost,
      reclaiming,
      witness,
    });
  }

  /** Another lock was found in place at that time, over the same connection, so the server has not restarted. */
  extend(at: number): void {
    if (this.active && !this.doubtful) this.sure.at = Math.max(this.sure.at, at);
  }

  /** Undefined if the server is in its grace period. */
  lock(waiter: Waiter, lock: Lock): Promise<boolean | undefined> {
    const { channel, manager } = this.around;
    return this.inTurn(async () => {
      if (this.doubtful && (await this.examine()) === 'unsure') return undefined;
      if (this.lost) throw lostLock();
      checkCount(this.held);
      const { held, stray } = this;
      const askedAt = channel.env.clock.now();
      // If the answer never comes, we hold the lesser of the two and must give back the rest.
      this.stray = [...without(stray, lock), ...held.reduce<Range[]>(without, [lock])];
      if (!lock.exclusive) this.held = held.flatMap((each) => weakened(each, lock));
      this.save();
      const status = await manager.lock(waiter, this.party, lock, false);
      if (status !== nlm.NLM4_GRANTED) {
        [this.held, this.stray] = [held, stray];
        if (status === nlm.NLM4_DENIED || status === nlm.NLM4_BLOCKED) return false;
        if (status === nlm.NLM4_DENIED_GRACE_PERIOD) return undefined;
        throw refusal(status);
      }
      // The new range would pass for proof that the older ones have lasted.
      if (this.doubtful && !((await this.vouched()) && (await this.take(false)) === nlm.NLM4_GRANTED)) this.lose();
      [this.held, this.stray] = [[...without(held, lock), lock], without(stray, lock)];
      this.sure = { at: askedAt, epoch: channel.epoch };
      return true;
    });
  }

  /** What the server cannot be told now stays stray, for `sweep`. */
  unlock(range: Range): Promise<void> {
    return this.inTurn(async () => {
      if (!this.held.some((lock) => overlaps(lock, range))) return;
      this.held = without(this.held, range);
      this.stray = this.held.length === 0 ? [WHOLE_FILE] : [...without(this.stray, range), range];
      if (this.held.length === 0) [this.lost, this.reclaiming, this.witness] = [false, false, undefined];
      this.save();
      await this.giveBack();
    });
  }

  sweep(): Promise<void> {
    return this.inTurn(() => this.giveBack());
  }

  /** Reclaims the locks if the server has restarted, and marks them lost if it is too late for that. */
  check(): Promise<Verdict> {
    return (this.checking ??= this.inTurn(() => this.examine()).finally(() => (this.checking = undefined)));
  }

  private get onlyShared(): boolean {
    return !this.held.some(({ exclusive }) => exclusive);
  }

  private get uptimeOffsetMs(): number {
    return Number(process.hrtime.bigint()) / 1e6 - this.around.channel.env.clock.now();
  }

  private get recent(): boolean {
    return this.around.channel.env.clock.now() - this.sure.at < SHORTEST_GRACE_MS;
  }

  private async examine(): Promise<Verdict> {
    // They are lost together, and an exclusive one gives the clearest answer.
    const sample = this.held.find(({ exclusive }) => exclusive) ?? this.held[0];
    if (!sample || this.lost) return 'held';
    const { channel } = this.around;
    const asked = { at: channel.env.clock.now(), epoch: channel.epoch };
    const verdict = await this.judge(await this.probe(sample));
    if (verdict === 'lost') this.lose();
    else if (verdict === 'unsure') this.sure.epoch = -1;
    else this.sure = asked;
    return verdict;
  }

  private async judge(evidence: Evidence): Promise<Verdict> {
    if (evidence === 'grace') {
      this.reclaiming = true;
      this.witness = undefined;
      this.save();
      const status = await this.take(true);
      // This is also the answer to a reclaim that comes just after the grace period.
      if (status === nlm.NLM4_DENIED_GRACE_PERIOD) return 'unsure';
      this.reclaiming = false;
      return status === nlm.NLM4_GRANTED ? 'reclaimed' : 'lost';
    }
    if (evidence === 'gone' || (this.reclaiming && this.held.length > 1)) return 'lost';
    this.reclaiming = false;
    if (evidence === 'unclear' && this.doubtful) {
      if (!(await this.vouched())) return 'lost';
      const status = await this.take(false);
      if (status !== nlm.NLM4_GRANTED) return status === nlm.NLM4_DENIED_GRACE_PERIOD ? 'unsure' : 'lost';
    }
    if (this.onlyShared && this.witness?.kind !== 'verifier') {
      const { channel } = this.around;
      const { epoch } = channel;
      const witness = await witnessOf(channel, this.party, this.witness);
      // From over a new connection, it could be of a later life of the server than the locks are.
      if (channel.epoch === epoch) this.witness = witness;
    }
    return 'held';
  }

  /** A lock that is in a stranger's way and not in its owner's is that owner's. Linux does not say whose it is. */
  private async probe(sample: Lock): Promise<Evidence> {
    const { manager } = this.around;
    const test = (svid: number, exclusive = true): Promise<nlm.nlm4_testrply> =>
      manager.test({}, { ...this.party, svid }, { ...sample, exclusive });
    for (const svid of [manager.stranger, this.party.svid, manager.stranger]) {
      const reply = await test(svid);
      const own = svid === this.party.svid;
      if (reply.stat === nlm.NLM4_DENIED_GRACE_PERIOD) return 'grace';
      if (reply.stat === nlm.NLM4_STALE_FH) return 'gone';
      if (reply.stat === nlm.NLM4_GRANTED) {
        // The test of Linux 6.1 overlooks shared locks.
        if (!own) return sample.exclusive || manager.seesShared ? 'gone' : 'unclear';
      } else if (reply.stat !== nlm.NLM4_DENIED) {
        // A read-only export may refuse even to test for an exclusive lock.
        return (await test(svid, false)).stat === nlm.NLM4_DENIED_GRACE_PERIOD ? 'grace' : 'unclear';
      } else if (reply.holder.svid === this.party.svid) {
        return 'ours';
      } else if (own) {
        return sample.exclusive || reply.holder.exclusive ? 'gone' : 'unclear';
      }
    }
    return 'ours';
  }

  /** Whether something other than the lock itself shows that nobody else can have used it. */
  private async vouched(): Promise<boolean> {
    const { witness } = this;
    if (!witness || witness.kind === 'none' || (this.recent && witness.kind === 'times')) return this.recent;
    return witness.value === (await witnessOf(this.around.channel, this.party, witness)).value;
  }

  /** Asks for all that is held again, and returns the first refusal. */
  private async take(reclaim: boolean): Promise<nlm.nlm4_stats> {
    for (const lock of this.held) {
      const status = await this.around.manager.lock({}, this.party, lock, reclaim);
      if (status !== nlm.NLM4_GRANTED) return status;
    }
    return nlm.NLM4_GRANTED;
  }

  private async giveBack(): Promise<void> {
    for (let range; (range = this.stray.at(-1)); this.stray.pop()) {
      const status = await this.around.manager.unlock(this.party, range);
      if (status === nlm.NLM4_DENIED_GRACE_PERIOD) return;
      if (status !== nlm.NLM4_GRANTED && status !== nlm.NLM4_STALE_FH)
        this.around.channel.env.log.warn(`a lock may be left on the server: ${refusal(status).message}`);
    }
  }

  private lose(): void {
    this.lost = true;
    this.around.onLost();
  }

  private inTurn<T>(task: () => Promise<T>): Promise<T> {
    this.calls++;
    const turn = (): Promise<T> =>
      task().finally(() => {
        this.save();
      });
    return this.serial.run(turn).finally(() => this.calls--);
  }

  private save(): void {
    const { party, holder, users, held, stray, lost, reclaiming, witness } = this;
    const shelf = this.journal?.shelf<SavedHolding>('holding');
    if (held.length === 0 && stray.length === 0) {
      shelf?.delete(String(party.svid));
      return;
    }
    shelf?.set(String(party.svid), {
      ...party,
      holder,
      users: [...users],
      held: held.map(savedLock),
      stray: stray.map((range) => savedLock({ ...range, exclusive: false })),
      lost,
      reclaiming,
      witness,
      sureAt: this.sure.at + this.uptimeOffsetMs,
    });
  }
}

/** `lock`, with the part of it that lies in `range` only shared. */
function weakened(lock: Lock, range: Range): Lock[] {
  if (!lock.exclusive || !overlaps(lock, range)) return [lock];
  const first = lock.first > range.first ? lock.first : range.first;
  const last = lock.last < range.last ? lock.last : range.last;
  return [...without([lock], range), { first, last, exclusive: false }];
}
