/** A way to send compounds under one client id: a session of version 4.1, or what stands for one in 4.0. */
import type { Clock } from '../../base/clock.js';
import { backoffMs, Condition, sleep } from '../../base/wait.js';
import type { Step } from '../../journal/memos.js';
import type { RpcClient } from '../../rpc/client.js';
import type { Caller } from '../client.js';
import type { CompoundOptions, Results } from './compound.js';
import * as v4 from './nfs4.gen.js';
import type { Owners } from './owners.js';
import type { Riders } from './riders.js';
import { type Slot, SlotTable } from './slots.js';
import type { Incarnation, Standing } from './standing.js';

export const MAX_PAYLOAD_BYTES = 1024 * 1024;
/** Room for all of a READ, WRITE or READDIR message but its payload: RPC header, SEQUENCE, handle and attributes. */
export const FRAME_BYTES = 1024;
export const MAX_MESSAGE_BYTES = MAX_PAYLOAD_BYTES + FRAME_BYTES;
export const MAX_CALLS = 64;

export interface Request {
  /** The row of counters. */
  readonly label: string;
  readonly caller: Caller;
  /** The operation that must not be carried out twice. With one, the server is asked to cache the reply. */
  readonly once?: v4.nfs_opnum4;
  /** Its reply is too large to cache, and it does no harm if it is carried out again after all. */
  readonly uncached?: boolean;
  /** Those that it may take along. */
  readonly riders?: Riders;
  /** Keeps the call and its reply, so that it is not carried out twice even if we crash. */
  readonly step?: Step;
  /** In version 4.0, those of the open that it concerns. */
  readonly owners?: Owners;
  /** May use any connection. */
  readonly spread?: boolean;
  /** Called for each attempt, since stateids and size limits change with the session. */
  readonly build: (session: Session) => v4.nfs_argop4[];
}

/** What all sessions of a lease have in common. */
export interface Line {
  /** The lease's id. Each call's tag begins with it, so that the next process knows where to send it again. */
  readonly server: string;
  readonly rpc: RpcClient;
  readonly clock: Clock;
  readonly standing: Standing;
  readonly giveUpAfterMs: () => number;
  /** Is told the status flags of each SEQUENCE. */
  readonly onStatus: (session: Session, flags: number) => void;
}

export function retryPauseMs(attempt: number): number {
  return backoffMs(attempt, 50, 2000);
}

export function isCached({ once, uncached }: Request): boolean {
  return once !== undefined && !uncached;
}

export function meansLater(status: v4.nfsstat4): boolean {
  return status === v4.NFS4ERR_DELAY || status === v4.NFS4ERR_GRACE || status === v4.NFS4ERR_LEASE_MOVED;
}

export abstract class Session {
  abstract readonly maxReadBytes: number;
  abstract readonly maxWriteBytes: number;
  /** The least compound that renews the lease. */
  abstract readonly renewal: v4.nfs_argop4[];
  /** It takes no new calls. Those in flight go on, since only this session can replay them. */
  retired = false;
  /** When the latest call was sent that has renewed the lease. */
  renewedAt: number;
  protected readonly slots: SlotTable;
  private readonly released = new Condition();

  constructor(
    protected readonly line: Line,
    readonly incarnation: Incarnation,
    slots: number,
  ) {
    this.slots = new SlotTable(slots);
    this.renewedAt = line.clock.now();
  }

  /** Waits out DELAY and GRACE. Undefined means that the request was not carried out, and needs a new session. */
  async send(request: Request): Promise<Results | undefined> {
    const earlier = this.line.rpc.recall(request.step);
    const recalled = earlier && this.recalled(request, v4.decode_COMPOUND4res(earlier));
    if (recalled) return Object.assign(recalled, { recalled: true });
    for (let attempt = 0; ; attempt++) {
      const results = await this.attempt(request);
      if (!results || (request.once !== undefined && results.succeeded(request.once))) return results;
      if (results.status === v4.NFS4_OK) return results;
      if (await this.isOver(results)) {
        this.retire();
        return undefined;
      }
      const replayLost = results.status === v4.NFS4ERR_RETRY_UNCACHED_REP && !isCached(request);
      if (!replayLost && !meansLater(results.status)) return results;
      await sleep(this.line.clock, retryPauseMs(attempt), request.caller.signal);
    }
  }

  retire(): void {
    this.retired = true;
    this.slots.close();
  }

  async drained(): Promise<void> {
    while (this.slots.highestBusy >= 0) await this.released.changed();
  }

  /** The answer that an earlier process got, unless that says to try again. */
  protected abstract recalled(request: Request, reply: v4.COMPOUND4res): Results | undefined;
  protected abstract attempt(request: Request): Promise<Results | undefined>;
  /** Whether a failure means that the server no longer has the session. */
  protected abstract isOver(results: Results): boolean | Promise<boolean>;

  protected isFinal({ once }: Request, results: Results): boolean {
    return (once !== undefined && results.succeeded(once)) || !meansLater(results.status);
  }

  protected async withSlot(
    { caller }: Pick<Request, 'caller'>,
    use: (slot: Slot, queuedAt: number) => Promise<Results>,
  ): Promise<Results | undefined> {
    const queuedAt = this.line.clock.now();
    const slot = await this.slots.acquire(caller);
    if (!slot) return undefined;
    try {
      return await use(slot, queuedAt);
    } finally {
      this.slots.release(slot);
      this.released.notify();
    }
  }

  protected optionsOf(request: Omit<Request, 'build'>, queuedAt: number): CompoundOptions & { giveUpAt: () => number } {
    const { label, caller, step, spread } = request;
    const sentAt = this.line.clock.now();
    const giveUpAt = (): number => sentAt + this.line.giveUpAfterMs();
    return { label, identity: caller.identity, queuedAt, giveUpAt, step, spread, tag: this.line.server };
  }
}
