import { MooringError } from '../../base/error.js';
import type { Waiter } from '../../base/wait.js';
import type { Journal } from '../../journal/journal.js';
import type { Identity } from '../../rpc/credentials.js';
import type { AttributeChanges, Attributes, Caller, Handle, Lock, Range, RemoteFile, Written } from '../client.js';
import { callerOf } from '../client.js';
import { encodeChanges, type Observer } from './attributes.js';
import type { Answer, Channel, Handling } from './channel.js';
import { type Flight, Flights } from './flights.js';
import type { LockTable } from './locks.js';
import * as v3 from './nfs3.gen.js';
import { COMMIT, MAX_PAYLOAD_BYTES, READ, SETATTR, wire, WRITE } from './procedures.js';
import { needsVersion4 } from './status.js';

/** What the files of a client share. */
export interface Parts {
  readonly channel: Channel;
  readonly observer: Observer;
  readonly locks: LockTable;
  readonly files: Set<V3File>;
  readonly newName: () => string;
}

interface SavedOpen {
  readonly handle: Handle;
  readonly identity: Identity;
}

export async function setAttributes(
  { channel, observer }: Parts,
  caller: Caller,
  handle: Handle,
  changes: AttributeChanges,
  handling: Handling,
): Promise<Attributes | undefined> {
  const args = { object: wire(handle), new_attributes: encodeChanges(changes), guard: undefined };
  const { results, askedAt } = await channel.call(caller, SETATTR, args, handling);
  // An earlier process's answer is as old as the crash.
  return askedAt === -Infinity ? undefined : results.after && observer.attributes(handle, results.after, askedAt);
}

/** The server knows nothing of it: it is a handle, and the identity that was allowed to open it. */
export class V3File implements RemoteFile {
  readonly allocate = needsVersion4;
  readonly seek = needsVersion4;
  readonly copyFrom = needsVersion4;
  journal: Journal | undefined;
  private flights: Flights | undefined;
  /** Asked each time a call is about to go out, since a server cannot refuse I/O for want of a lock. */
  private readonly hold = (): Promise<void> | undefined => this.parts.locks.clearance(this);

  constructor(
    private readonly parts: Parts,
    readonly key: string,
    readonly handle: Handle,
    readonly identity: Identity,
  ) {
    parts.files.add(this);
  }

  static allIn(journal: Journal, parts: Parts): V3File[] {
    const shelf = journal.shelf<Flight>('flight');
    const flights = shelf.entries();
    return journal
      .shelf<SavedOpen>('open')
      .entries()
      .map(([key, { handle, identity }]) => {
        const file = new V3File(parts, key, handle, identity);
        file.journal = journal;
        file.flights = new Flights(parts.channel, shelf, key, new Map(flights.filter(([, each]) => each.file === key)));
        return file;
      });
  }

  keepIn(journal: Journal): void {
    const { key, handle, identity } = this;
    this.journal = journal;
    this.flights ??= new Flights(this.parts.channel, journal.shelf('flight'), key);
    journal.shelf<SavedOpen>('open').set(key, { handle, identity });
  }

  async read(waiter: Waiter, offset: number, wanted: number): Promise<{ data: Buffer; end: boolean }> {
    const args = { file: wire(this.handle), offset: BigInt(offset), count: Math.min(wanted, MAX_PAYLOAD_BYTES) };
    const { results } = await this.parts.channel.call(this.caller(waiter), READ, args, {
      spread: true,
      hold: this.hold,
    });
    const { data, eof } = results;
    if (data.length > wanted) throw new MooringError('EBADMSG', 'the server read more than was asked for');
    return { data, end: eof || data.length === 0 };
  }

  async write(waiter: Waiter, offset: number, whole: Buffer, sync: boolean): Promise<Written> {
    const { flights, hold, parts } = this;
    const data = whole.subarray(0, MAX_PAYLOAD_BYTES);
    if (flights?.pending) await flights.fence(waiter, offset, data, hold);
    const stable = sync ? v3.FILE_SYNC : v3.UNSTABLE;
    const args = { file: wire(this.handle), offset: BigInt(offset), count: data.length, stable, data } as const;
    const send = (onEncoded?: Handling['onEncoded']): Promise<Answer<v3.WRITE3resok>> =>
      parts.channel.call(this.caller(waiter), WRITE, args, { spread: true, hold, onEncoded });
    const { results, askedAt } = await (flights?.during(parts.newName(), offset, data.length, send) ?? send());
    const { count, committed, verf, file_wcc } = results;
    if (count === 0 || count > data.length) {
      throw new MooringError('EIO', `the server claims to have written ${count} of ${data.length} bytes`);
    }
    const verifier = committed === v3.FILE_SYNC ? undefined : verf.toString('latin1');
    return { count, verifier, attributes: sync ? this.after(file_wcc, askedAt) : undefined };
  }

  async commit(waiter: Waiter): Promise<{ verifier: string; attributes: Attributes | undefined }> {
    const args = { file: wire(this.handle), offset: 0n, count: 0 };
    const { results, askedAt } = await this.parts.channel.call(this.caller(waiter), COMMIT, args);
    return { verifier: results.verf.toString('latin1'), attributes: this.after(results.file_wcc, askedAt) };
  }

  setattr(waiter: Waiter & Pick<Caller, 'memo'>, changes: AttributeChanges): Promise<Attributes | undefined> {
    const handling = { hold: this.hold, step: waiter.memo?.step('SETATTR') };
    return setAttributes(this.parts, this.caller(waiter), this.handle, changes, handling);
  }

  lock(waiter: Waiter, owner: string, lock: Lock): Promise<boolean> {
    return this.parts.locks.lock(waiter, this, owner, lock);
  }

  unlock(owner: string, range: Range): Promise<void> {
    return this.parts.locks.unlock(this, owner, range);
  }

  testLock(waiter: Waiter, owner: string, lock: Lock): Promise<Lock | undefined> {
    return this.parts.locks.test(waiter, this, owner, lock);
  }

  holdsLocks(owner: string): boolean {
    return this.parts.locks.holds(this, owner);
  }

  checkLocks(): void {
    this.parts.locks.check(this);
  }

  async close(): Promise<void> {
    try {
      await this.parts.locks.release(this);
    } finally {
      this.flights?.forget();
      this.journal?.shelf('open').delete(this.key);
      this.parts.files.delete(this);
    }
  }

  private caller(waiter: Waiter): Caller {
    return callerOf(this.identity, waiter);
  }

  private after({ after }: v3.wcc_data, askedAt: number): Attributes | undefined {
    return after && this.parts.observer.attributes(this.handle, after, askedAt);
  }
}
