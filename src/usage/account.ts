/** One mount's view of its volume's usage: the shared tally, and its own changes that are not in that yet. */
import type { Timer } from '../base/clock.js';
import { messageOf, MooringError } from '../base/error.js';
import { abortable, Serial, type Waiter } from '../base/wait.js';
import type { Journal, Shelf } from '../journal/journal.js';
import { bytesOf, type NfsClient } from '../nfs/client.js';
import { Directory } from '../nfs/directory.js';
import { ROOT } from '../rpc/credentials.js';
import type { Environment } from '../rpc/environment.js';
import { BLANK, Book, BOOK_MODE, type BookPlace, type Tally, type Terms } from './book.js';
import { type Amount, NOTHING, sum } from './scan.js';

export const REPORT_AFTER_MS = 500;
const RETRY_BOOK_MS = 10_000;
const MIB = 2 ** 20;

export interface AccountSpec {
  /** Without one, the mount keeps count alone, and nothing is written on the server. */
  readonly book?: BookPlace;
  /** The key of the volume's terms in the book, which win over the next two. */
  readonly volume: string;
  readonly capacityBytes: number;
  readonly enforced: boolean;
}

type Change = Pick<Tally, 'used' | 'moved'>;
const NO_CHANGE: Change = { used: NOTHING, moved: NOTHING };

function combined(a: Change, b: Change, sign: 1 | -1 = 1): Change {
  return { used: sum(a.used, b.used, sign), moved: sum(a.moved, b.moved, sign) };
}

function atLeastNothing({ bytes, inodes }: Amount): Amount {
  return { bytes: Math.max(bytes, 0), inodes: Math.max(inodes, 0) };
}

function applied(tally: Tally, change: Change): Tally {
  const { used, moved } = combined(tally, change);
  return { ...tally, used: atLeastNothing(used), moved };
}

function isNone({ moved }: Change): boolean {
  return moved.bytes === 0 && moved.inodes === 0;
}

export class Account {
  /** As last seen. Nothing is asked of the server until someone needs it. */
  tally: Tally | undefined;
  /** Told after each look at the tally, and whether a write is being refused. */
  onSettled: ((full: boolean) => void) | undefined;
  private terms: Terms = {};
  private pending: Change;
  /** What is in our copy of the tally, and could not be put in the book. */
  private unshared = NO_CHANGE;
  private book: Book | undefined;
  private retryAt = 0;
  private warned = false;
  private next: Promise<void> | undefined;
  private timer: Timer | undefined;
  private readonly rounds = new Serial();
  private readonly saved: Shelf<Change>;

  constructor(
    private readonly env: Pick<Environment, 'clock' | 'log'>,
    private readonly spec: AccountSpec,
    private readonly client: NfsClient,
    journal: Journal,
    private readonly ending: Waiter,
  ) {
    this.saved = journal.shelf('account');
    this.pending = this.saved.get('') ?? NO_CHANGE;
    if (!isNone(this.pending)) this.reportSoon();
  }

  get used(): Amount | undefined {
    return this.tally && atLeastNothing(sum(this.tally.used, this.pending.used));
  }

  get limitBytes(): number | undefined {
    const { enforced = this.spec.enforced, capacityBytes = this.spec.capacityBytes } = this.terms;
    return enforced && capacityBytes > 0 ? Number(capacityBytes) : undefined;
  }

  get shared(): boolean {
    return this.spec.book !== undefined;
  }

  get unreported(): boolean {
    return this.shared && !isNone(combined(this.pending, this.unshared));
  }

  /** How far a mount may get ahead of the book, which bounds what several nodes can overshoot by. */
  get stepBytes(): number {
    return Math.min(Math.max((this.limitBytes ?? Infinity) / 64, MIB), 64 * MIB);
  }

  add(bytes: number, inodes: number): void {
    const moved = { bytes: Math.abs(bytes), inodes: Math.abs(inodes) };
    this.pending = combined(this.pending, { used: { bytes, inodes }, moved });
    this.save();
    if (!this.tally && !this.shared) return;
    // Early, so that a steady writer seldom has to wait.
    if (!this.tally || (this.limitBytes && this.pending.used.bytes >= this.stepBytes / 2)) void this.settle();
    else this.reportSoon();
  }

  /** Whether this much more may be added without asking the server. */
  admits(bytes: number): boolean {
    const { limitBytes, tally, stepBytes } = this;
    if (bytes <= 0 || limitBytes === undefined) return true;
    const ahead = this.pending.used.bytes;
    if (!tally || tally.used.bytes + ahead + bytes > limitBytes) return false;
    return ahead + Math.min(bytes, stepBytes) <= stepBytes;
  }

  /** For when `admits` says no. Another node may have made room, or the volume may have grown. */
  async ask(waiter: Waiter, bytes: number): Promise<void> {
    await abortable(this.settle(), waiter.signal);
    this.ending.signal?.throwIfAborted();
    if ((this.used?.bytes ?? 0) + bytes <= (this.limitBytes ?? Infinity)) return;
    this.onSettled?.(true);
    throw new MooringError('ENOSPC', 'the volume is full');
  }

  /** Reports our changes and learns of the others', in a call that begins after now. Never fails. */
  settle(): Promise<void> {
    return (this.next ??= this.rounds.run(async () => {
      this.next = undefined;
      await this.round(() => undefined);
      this.onSettled?.(false);
    }));
  }

  /** Settles, and changes the tally in the same step. Never fails. */
  update(change: (tally: Tally) => Tally | undefined): Promise<void> {
    return this.rounds.run(() => this.round(change));
  }

  /** Resolves when no call of its own is under way. */
  idle(): Promise<void> {
    return this.rounds.run(() => Promise.resolve());
  }

  private async round(change: (tally: Tally) => Tally | undefined): Promise<void> {
    this.timer?.cancel();
    this.timer = undefined;
    if (this.ending.signal?.aborted) return;
    const sent = this.pending;
    const owed = combined(sent, this.unshared);
    const shared = await this.inBook((tally) => {
      const current = applied(tally, owed);
      return change(current) ?? (isNone(owed) ? undefined : current);
    });
    if (this.ending.signal?.aborted) return;
    const alone = applied(this.tally ?? BLANK, sent);
    this.tally = shared?.tally ?? change(alone) ?? alone;
    this.terms = shared?.terms ?? this.terms;
    this.unshared = shared || !this.spec.book ? NO_CHANGE : owed;
    this.pending = combined(this.pending, sent, -1);
    if (!isNone(owed)) this.save();
  }

  /** A book that cannot be kept, as on a server that is full, must not stop anyone from working or from deleting. */
  private async inBook(
    change: Parameters<Book['update']>[0],
  ): Promise<Awaited<ReturnType<Book['update']>> | undefined> {
    const { clock, log } = this.env;
    const { book: place } = this.spec;
    if (!place || clock.now() < this.retryAt) return undefined;
    // Twice, since the folder may have been removed under our handle.
    for (let attempt = 1; ; attempt++) {
      try {
        const result = await (this.book ??= await this.open(place)).update(change);
        this.warned = false;
        return result;
      } catch (error) {
        this.book = undefined;
        if (this.ending.signal?.aborted) return undefined;
        if (attempt === 1) continue;
        if (!this.warned) log.warn(`usage is counted by this node alone for now: ${messageOf(error)}`);
        this.warned = true;
        this.retryAt = clock.now() + RETRY_BOOK_MS;
        return undefined;
      }
    }
  }

  private async open({ root, folder }: BookPlace): Promise<Book> {
    const { client, ending } = this;
    const share = await client.attach({ identity: ROOT, signal: ending.signal }, root.map(bytesOf));
    const directory = await new Directory(client, share, ending).ensureAll(folder.map(bytesOf), BOOK_MODE);
    return new Book(directory, this.spec.volume);
  }

  private reportSoon(): void {
    this.timer ??= this.env.clock.after(REPORT_AFTER_MS, () => void this.settle());
  }

  private save(): void {
    if (!this.ending.signal?.aborted) this.saved.set('', combined(this.pending, this.unshared));
  }
}
