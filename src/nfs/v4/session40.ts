/**
 * Version 4.0 has no sessions. The server knows a repeated change to an open or a lock by its owner's sequence id, and
 * any other repeated call by its source port and transaction id.
 */
import { UnsentError } from '../../rpc/client.js';
import { ROOT } from '../../rpc/credentials.js';
import { callCompound, Results } from './compound.js';
import * as v4 from './nfs4.gen.js';
import { isSequenced, type Owners } from './owners.js';
import { type Line, MAX_CALLS, MAX_PAYLOAD_BYTES, meansLater, type Request, Session } from './session.js';
import type { Incarnation } from './standing.js';
import { STATE_FAULTS } from './status.js';

/** How often a read or write may be overtaken by a change to its stateid. */
const MAX_OVERTAKINGS = 16;

export function renewalOf({ clientId }: Incarnation): v4.nfs_argop4 {
  return { op: v4.OP_RENEW, args: { clientid: clientId } };
}

/** What RENEW says once the server has dropped the client id. */
export function forgotten(status: v4.nfsstat4): boolean {
  return status === v4.NFS4ERR_STALE_CLIENTID || status === v4.NFS4ERR_EXPIRED || status === v4.NFS4ERR_ADMIN_REVOKED;
}

export class Session40 extends Session {
  readonly maxReadBytes = MAX_PAYLOAD_BYTES;
  readonly maxWriteBytes = MAX_PAYLOAD_BYTES;
  readonly renewal: v4.nfs_argop4[];

  constructor(line: Line, incarnation: Incarnation) {
    super(line, incarnation, MAX_CALLS);
    this.renewal = [renewalOf(incarnation)];
  }

  protected recalled(request: Request, reply: v4.COMPOUND4res): Results | undefined {
    const { owners, once } = request;
    const operations = request.build(this);
    const results = new Results(operations, reply);
    const done = once !== undefined && results.succeeded(once);
    if (!done && (!this.isFinal(request, results) || this.isSuspect(results))) return undefined;
    owners?.recall(this.incarnation, operations, results);
    return results;
  }

  protected async attempt(request: Request): Promise<Results | undefined> {
    const { owners, once } = request;
    if (!owners) return this.exchange(request);
    if (isSequenced(once)) return owners.turn.run(() => this.inTurn(owners, request));
    for (let overtaken = 0; ; overtaken++) {
      if (overtaken > 0 || (owners.doubted && once !== undefined)) {
        const obstacle = await owners.turn.run(() => this.catchUp(owners, request));
        if (obstacle) return obstacle.results;
      }
      const results = await this.exchange({ ...request, build: () => owners.stamp(request.build(this)) }).catch(
        (error: unknown) => {
          if (once !== undefined && !(error instanceof UnsentError)) owners.doubted = true;
          throw error;
        },
      );
      if (results?.status !== v4.NFS4ERR_OLD_STATEID || overtaken === MAX_OVERTAKINGS) return results;
    }
  }

  /** A stateid fails in the same ways whether it is gone alone or with the whole lease, so we ask. */
  protected async isOver(results: Results): Promise<boolean> {
    if (!this.isSuspect(results)) return false;
    if (results.find(v4.OP_RENEW)) return true;
    const renewed = await this.exchange({ label: 'RENEW', caller: { identity: ROOT }, build: () => this.renewal });
    return !renewed || forgotten(renewed.status);
  }

  private isSuspect({ status }: Results): boolean {
    return STATE_FAULTS.has(status) || status === v4.NFS4ERR_STALE_CLIENTID;
  }

  private async inTurn(owners: Owners, request: Request): Promise<Results | undefined> {
    const obstacle = await this.settle(owners, request);
    if (obstacle) return obstacle.results;
    const results = await this.sequenced(owners, request);
    if (results?.status !== v4.NFS4ERR_BAD_SEQID) return results;
    // Servers differ on which errors use up a number. The one before cannot be the server's latest, so it is no replay.
    const second = await this.sequenced(owners, request, -1);
    if (second?.status === v4.NFS4ERR_BAD_SEQID) this.line.standing.update({ littered: true });
    return second;
  }

  private async sequenced(owners: Owners, request: Request, offset = 0): Promise<Results | undefined> {
    const build = (): v4.nfs_argop4[] => owners.begin(this.incarnation, request.build(this), offset);
    try {
      const results = await this.exchange({ ...request, build });
      owners.end(results);
      return results;
    } catch (error) {
      if (error instanceof UnsentError) owners.end(undefined);
      throw error;
    }
  }

  /** Repeats a call whose answer never came, which is the one way to learn the owner's next number. */
  private async settle(owners: Owners, { caller }: Request): Promise<{ results: Results | undefined } | undefined> {
    const operations = owners.unsettled(this.incarnation);
    if (!operations) return undefined;
    const results = await this.exchange({ label: 'REPLAY', caller, build: () => operations });
    // Only PUTFH ran, and its failure would be the request's too.
    if (!results?.succeeded(v4.OP_PUTFH) || results.status === v4.NFS4ERR_MOVED) return { results };
    owners.end(results);
    return undefined;
  }

  /** Brings the stateid up to date. If an old write may be on its way, the stateid that it carries is outdated first. */
  private async catchUp(owners: Owners, request: Request): Promise<{ results: Results | undefined } | undefined> {
    const obstacle = await this.settle(owners, request);
    if (obstacle || !owners.doubted || request.once === undefined) return obstacle;
    const build = (): v4.nfs_argop4[] => owners.fence(request.build(this));
    const results = await this.inTurn(owners, { label: 'OPEN_DOWNGRADE', caller: request.caller, build });
    if (!results || meansLater(results.status) || results.status === v4.NFS4ERR_MOVED) return { results };
    owners.doubted = false;
    return undefined;
  }

  private exchange(request: Request): Promise<Results | undefined> {
    return this.withSlot(request, async (_, queuedAt) => {
      const operations = request.build(this);
      const owner = request.once === v4.OP_OPEN ? request.owners?.name : undefined;
      const tag = owner ? `${this.line.server} ${owner}` : this.line.server;
      // A write that came again on another connection would not be known again, and could land after a later one.
      const spread = request.spread && request.once === undefined;
      const options = { ...this.optionsOf(request, queuedAt), waiter: request.caller, tag, spread };
      const results = await callCompound(this.line.rpc, 0, operations, options);
      if (results.status === v4.NFS4ERR_LEASE_MOVED) this.line.onStatus(this, v4.SEQ4_STATUS_LEASE_MOVED);
      if (results.succeeded(v4.OP_RENEW)) this.renewedAt = this.line.clock.now();
      return results;
    });
  }
}
