import type { Clock } from '../../base/clock.js';
import { MooringError } from '../../base/error.js';
import { backoffMs, Condition, sleep } from '../../base/wait.js';
import type { Step } from '../../journal/memos.js';
import { type RpcClient, UnsentError } from '../../rpc/client.js';
import type { Caller } from '../client.js';
import { callCompound, Results } from './compound.js';
import * as v4 from './nfs4.gen.js';
import { type Slot, SlotTable } from './slots.js';
import type { Incarnation } from './standing.js';
import { SESSION_FAULTS, StatusError } from './status.js';

export const MAX_PAYLOAD_BYTES = 1024 * 1024;
/** Room for all of a READ, WRITE or READDIR message but its payload: RPC header, SEQUENCE, handle and attributes. */
const FRAME_BYTES = 1024;

export const WANTED_CHANNEL: v4.channel_attrs4 = {
  ca_headerpadsize: 0,
  ca_maxrequestsize: MAX_PAYLOAD_BYTES + FRAME_BYTES,
  ca_maxresponsesize: MAX_PAYLOAD_BYTES + FRAME_BYTES,
  ca_maxresponsesize_cached: 4096,
  ca_maxoperations: 16,
  ca_maxrequests: 64,
  ca_rdma_ird: [],
};

/** Every compound that we build fits these, payloads aside. The largest has 7 operations, or a 4,096-byte link. */
const LEAST_CHANNEL = {
  ca_maxrequestsize: 8192,
  ca_maxresponsesize: 8192,
  ca_maxresponsesize_cached: FRAME_BYTES,
  ca_maxoperations: 8,
  ca_maxrequests: 1,
} as const;

/** Set while the server has revoked some of our state (RFC 8881 section 18.46.3). */
const REVOKED =
  v4.SEQ4_STATUS_EXPIRED_ALL_STATE_REVOKED |
  v4.SEQ4_STATUS_EXPIRED_SOME_STATE_REVOKED |
  v4.SEQ4_STATUS_ADMIN_STATE_REVOKED;

export interface Request {
  /** The row of counters. */
  readonly label: string;
  readonly caller: Caller;
  /** The operation that must not be carried out twice. With one, the server is asked to cache the reply. */
  readonly once?: v4.nfs_opnum4;
  /** Keeps the call and its reply, so that it is not carried out twice even if we crash. */
  readonly step?: Step;
  /** Called for each attempt, since stateids and size limits change with the session. */
  readonly build: (session: Session) => v4.nfs_argop4[];
}

export function retryPauseMs(attempt: number): number {
  return backoffMs(attempt, 50, 2000);
}

/** Sends compounds with exactly-once semantics (RFC 8881 section 2.10.6). */
export class Session {
  readonly id: Buffer;
  readonly maxReadBytes: number;
  readonly maxWriteBytes: number;
  /** It takes no new calls. Those in flight go on, since only this session can replay them. */
  retired = false;
  lastAnsweredAt: number;
  private readonly maxRequestBytes: number;
  private readonly slots: SlotTable;
  private readonly released = new Condition();

  constructor(
    private readonly rpc: RpcClient,
    private readonly clock: Clock,
    private readonly giveUpAfterMs: () => number,
    readonly incarnation: Incarnation,
    private readonly minorVersion: number,
    { csr_sessionid, csr_fore_chan_attrs: channel }: v4.CREATE_SESSION4resok,
  ) {
    for (const [name, least] of Object.entries(LEAST_CHANNEL)) {
      const granted = channel[name as keyof typeof LEAST_CHANNEL];
      if (granted < least) {
        throw new MooringError('EPROTO', `the server limits sessions to ${name}=${granted}, and we need ${least}`);
      }
    }
    const payload = (bytes: number): number => Math.min((bytes - FRAME_BYTES) & ~4095, MAX_PAYLOAD_BYTES);
    this.id = csr_sessionid;
    this.maxRequestBytes = Math.min(channel.ca_maxrequestsize, WANTED_CHANNEL.ca_maxrequestsize);
    this.maxWriteBytes = payload(this.maxRequestBytes);
    this.maxReadBytes = payload(Math.min(channel.ca_maxresponsesize, WANTED_CHANNEL.ca_maxresponsesize));
    this.slots = new SlotTable(Math.min(channel.ca_maxrequests, WANTED_CHANNEL.ca_maxrequests));
    this.lastAnsweredAt = clock.now();
  }

  /** Waits out DELAY and GRACE. Undefined means that the request was not carried out, and needs a new session. */
  async send(request: Request): Promise<Results | undefined> {
    const recalled = this.recall(request);
    if (recalled) return recalled;
    for (let attempt = 0; ; attempt++) {
      const results = await this.attempt(request);
      if (!results || (request.once !== undefined && results.succeeded(request.once))) return results;
      // NFS-Ganesha answers SEQUENCE with EXPIRED once the lease has run out.
      if (SESSION_FAULTS.has(results.status) || results.find(v4.OP_SEQUENCE)?.status === v4.NFS4ERR_EXPIRED) {
        this.retire();
        return undefined;
      }
      const replayLost = results.status === v4.NFS4ERR_RETRY_UNCACHED_REP && request.once === undefined;
      if (!replayLost && results.status !== v4.NFS4ERR_DELAY && results.status !== v4.NFS4ERR_GRACE) return results;
      await sleep(this.clock, retryPauseMs(attempt), request.caller.signal);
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
  private recall(request: Request): Results | undefined {
    const reader = this.rpc.recall(request.step);
    if (!reader) return undefined;
    const results = new Results([{ op: v4.OP_SEQUENCE }, ...request.build(this)], v4.decode_COMPOUND4res(reader));
    const refused = results.status === v4.NFS4ERR_DELAY || results.status === v4.NFS4ERR_GRACE;
    const final = results.succeeded(request.once ?? v4.OP_SEQUENCE) || (results.succeeded(v4.OP_SEQUENCE) && !refused);
    return final ? results : undefined;
  }

  private async attempt(request: Request): Promise<Results | undefined> {
    const queuedAt = this.clock.now();
    const slot = await this.slots.acquire(request.caller);
    if (!slot) return undefined;
    try {
      return await this.exchange(slot, request, request.build(this), queuedAt);
    } finally {
      this.slots.release(slot);
      this.released.notify();
    }
  }

  private async exchange(slot: Slot, request: Request, body: v4.nfs_argop4[], queuedAt: number): Promise<Results> {
    const args = {
      sa_sessionid: this.id,
      sa_sequenceid: slot.sequence,
      sa_slotid: slot.id,
      sa_highest_slotid: this.slots.highestBusy,
      sa_cachethis: request.once !== undefined,
    };
    const operations: v4.nfs_argop4[] = [{ op: v4.OP_SEQUENCE, args }, ...body];
    const sentAt = this.clock.now();
    const giveUpAt = (): number => sentAt + this.giveUpAfterMs();
    const { label, caller, step } = request;
    const options = { label, identity: caller.identity, maxBytes: this.maxRequestBytes, queuedAt, giveUpAt, step };
    let sentBefore = false;
    try {
      for (let attempt = 0; ; attempt++, sentBefore = true) {
        const waiter = sentBefore ? undefined : caller;
        const results = await callCompound(this.rpc, this.minorVersion, operations, { ...options, waiter });
        // DELAY from SEQUENCE itself: the server is still working on an earlier copy of this very call.
        if (results.find(v4.OP_SEQUENCE)?.status !== v4.NFS4ERR_DELAY) return this.account(slot, results);
        if (this.clock.now() >= giveUpAt()) throw new StatusError(v4.NFS4ERR_DELAY);
        await sleep(this.clock, retryPauseMs(attempt));
      }
    } catch (error) {
      // The slot's sequence number on the server is now unknown, and a guess could pass for a retry.
      if (sentBefore || !(error instanceof UnsentError)) this.retire();
      throw error;
    }
  }

  private account(slot: Slot, results: Results): Results {
    const sequence = results.find(v4.OP_SEQUENCE);
    if (sequence?.status === v4.NFS4_OK) {
      const { ok } = sequence;
      if (ok.sr_slotid !== slot.id || ok.sr_sequenceid !== slot.sequence || !ok.sr_sessionid.equals(this.id)) {
        throw new MooringError('EBADMSG', 'the reply belongs to another call');
      }
      this.slots.limit(ok.sr_target_highest_slotid, ok.sr_highest_slotid);
      this.lastAnsweredAt = this.clock.now();
      if (ok.sr_status_flags & REVOKED) {
        this.incarnation.revoked = true;
        this.retire();
      }
    } else if (sequence?.status !== v4.NFS4ERR_RETRY_UNCACHED_REP) {
      // A SEQUENCE that fails leaves the slot as it was, unless it failed for having been seen already.
      return results;
    }
    slot.sequence = (slot.sequence + 1) >>> 0;
    return results;
  }
}
