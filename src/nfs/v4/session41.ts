import { MooringError } from '../../base/error.js';
import { sleep } from '../../base/wait.js';
import { UnsentError } from '../../rpc/client.js';
import { ROOT } from '../../rpc/credentials.js';
import { CALLBACK_SLOTS, type Called } from './callbacks.js';
import { callCompound, Results, trimmed } from './compound.js';
import * as v4 from './nfs4.gen.js';
import { OPERATIONS_PER_RIDER } from './riders.js';
import {
  FRAME_BYTES,
  isCached,
  type Line,
  MAX_CALLS,
  MAX_MESSAGE_BYTES,
  MAX_PAYLOAD_BYTES,
  type Request,
  retryPauseMs,
  Session,
} from './session.js';
import type { Slot } from './slots.js';
import type { Incarnation } from './standing.js';
import { SESSION_FAULTS, StatusError } from './status.js';

export const WANTED_CHANNEL: v4.channel_attrs4 = {
  ca_headerpadsize: 0,
  ca_maxrequestsize: MAX_MESSAGE_BYTES,
  ca_maxresponsesize: MAX_MESSAGE_BYTES,
  ca_maxresponsesize_cached: 4096,
  ca_maxoperations: 16,
  ca_maxrequests: MAX_CALLS,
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

const SEQUENCE = { op: v4.OP_SEQUENCE } as const;

/** Sends compounds with exactly-once semantics (RFC 8881 section 2.10.6). */
export class Session41 extends Session implements Called {
  readonly id: Buffer;
  readonly maxReadBytes: number;
  readonly maxWriteBytes: number;
  readonly renewal = [];
  hasBackChannel: boolean;
  readonly callbackSlots = Array.from({ length: CALLBACK_SLOTS }, () => ({ sequence: 0, busy: false }));
  private readonly maxOperations: number;
  private readonly maxRequestBytes: number;

  constructor(
    line: Line,
    incarnation: Incarnation,
    private readonly minorVersion: number,
    { csr_sessionid, csr_flags, csr_fore_chan_attrs: channel }: v4.CREATE_SESSION4resok,
  ) {
    super(line, incarnation, Math.min(channel.ca_maxrequests, MAX_CALLS));
    for (const [name, least] of Object.entries(LEAST_CHANNEL)) {
      const granted = channel[name as keyof typeof LEAST_CHANNEL];
      if (granted < least) {
        throw new MooringError('EPROTO', `the server limits sessions to ${name}=${granted}, and we need ${least}`);
      }
    }
    const payload = (bytes: number): number => Math.min((bytes - FRAME_BYTES) & ~4095, MAX_PAYLOAD_BYTES);
    this.id = csr_sessionid;
    this.hasBackChannel = (csr_flags & v4.CREATE_SESSION4_FLAG_CONN_BACK_CHAN) !== 0;
    this.maxOperations = Math.min(channel.ca_maxoperations, WANTED_CHANNEL.ca_maxoperations);
    this.maxRequestBytes = Math.min(channel.ca_maxrequestsize, WANTED_CHANNEL.ca_maxrequestsize);
    this.maxWriteBytes = payload(this.maxRequestBytes);
    this.maxReadBytes = payload(Math.min(channel.ca_maxresponsesize, WANTED_CHANNEL.ca_maxresponsesize));
  }

  recallSlots(targetHighest: number): void {
    this.slots.limit(targetHighest, targetHighest);
  }

  /** Makes the main connection the back channel too. */
  async bind(): Promise<void> {
    const args = { sessid: this.id, dir: v4.CDFC4_FORE_OR_BOTH, use_conn_in_rdma_mode: false } as const;
    const options = this.optionsOf(
      { label: 'BIND_CONN_TO_SESSION', caller: { identity: ROOT } },
      this.line.clock.now(),
    );
    const results = await callCompound(
      this.line.rpc,
      this.minorVersion,
      [{ op: v4.OP_BIND_CONN_TO_SESSION, args }],
      options,
    );
    const bound = results.find(v4.OP_BIND_CONN_TO_SESSION);
    this.hasBackChannel = bound?.status === v4.NFS4_OK && bound.ok.dir === v4.CDFC4_FORE_OR_BOTH;
  }

  protected recalled(request: Request, reply: v4.COMPOUND4res): Results | undefined {
    const operations = [SEQUENCE, ...request.build(this)];
    const results = new Results(operations, trimmed(reply, operations.length));
    return results.succeeded(v4.OP_SEQUENCE) && this.isFinal(request, results) ? results : undefined;
  }

  protected attempt(request: Request): Promise<Results | undefined> {
    return this.withSlot(request, (slot, queuedAt) => this.carry(slot, request, request.build(this), queuedAt));
  }

  protected isOver(results: Results): boolean {
    // NFS-Ganesha answers SEQUENCE with EXPIRED once the lease has run out.
    return SESSION_FAULTS.has(results.status) || results.find(v4.OP_SEQUENCE)?.status === v4.NFS4ERR_EXPIRED;
  }

  /**
   * What becomes of the riders is no part of the request's results. They go last, except that nothing may follow a READ:
   * Linux 6.1 garbles the status of an operation whose result begins at the very end of a page.
   */
  private async carry(slot: Slot, request: Request, body: v4.nfs_argop4[], queuedAt: number): Promise<Results> {
    const seats = Math.floor((this.maxOperations - 1 - body.length) / OPERATIONS_PER_RIDER);
    const riders = request.riders?.board(request.caller.identity, seats) ?? [];
    if (riders.length === 0) return this.exchange(slot, request, body, queuedAt);
    const ahead = body.at(-1)?.op === v4.OP_READ;
    const operations = ahead ? [] : [...body];
    const ends = riders.map((rider) => 1 + operations.push(...rider.build()));
    const skipped = ahead ? operations.length : 0;
    let reached = 0;
    try {
      const results = await this.exchange(slot, request, ahead ? [...operations, ...body] : operations, queuedAt);
      reached = results.reached;
      if (reached === 0 || reached > skipped) return results.part([SEQUENCE, ...body], skipped);
    } finally {
      for (const [index, rider] of riders.entries()) rider.arrived(reached >= (ends[index] ?? Infinity));
    }
    return this.exchange(slot, request, body, queuedAt);
  }

  private async exchange(slot: Slot, request: Request, body: v4.nfs_argop4[], queuedAt: number): Promise<Results> {
    const args = {
      sa_sessionid: this.id,
      sa_sequenceid: slot.sequence,
      sa_slotid: slot.id,
      sa_highest_slotid: this.slots.highestBusy,
      sa_cachethis: isCached(request),
    };
    const operations: v4.nfs_argop4[] = [{ op: v4.OP_SEQUENCE, args }, ...body];
    const { rpc, clock } = this.line;
    const { caller } = request;
    const options = { ...this.optionsOf(request, queuedAt), maxBytes: this.maxRequestBytes };
    const sentAt = clock.now();
    let sentBefore = false;
    try {
      for (let attempt = 0; ; attempt++, sentBefore = true) {
        const waiter = sentBefore ? undefined : caller;
        const results = await callCompound(rpc, this.minorVersion, operations, { ...options, waiter });
        // DELAY from SEQUENCE itself: the server is still working on an earlier copy of this very call.
        if (results.find(v4.OP_SEQUENCE)?.status !== v4.NFS4ERR_DELAY) return this.account(slot, results, sentAt);
        if (clock.now() >= options.giveUpAt()) throw new StatusError(v4.NFS4ERR_DELAY);
        await sleep(clock, retryPauseMs(attempt));
      }
    } catch (error) {
      // The slot's sequence number on the server is now unknown, and a guess could pass for a retry.
      if (sentBefore || !(error instanceof UnsentError)) this.retire();
      throw error;
    }
  }

  private account(slot: Slot, results: Results, sentAt: number): Results {
    const sequence = results.find(v4.OP_SEQUENCE);
    if (sequence?.status === v4.NFS4_OK) {
      const { ok } = sequence;
      if (ok.sr_slotid !== slot.id || ok.sr_sequenceid !== slot.sequence || !ok.sr_sessionid.equals(this.id)) {
        throw new MooringError('EBADMSG', 'the reply belongs to another call');
      }
      this.slots.limit(ok.sr_target_highest_slotid, ok.sr_highest_slotid);
      this.renewedAt = Math.max(this.renewedAt, sentAt);
      this.line.onStatus(this, ok.sr_status_flags);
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
