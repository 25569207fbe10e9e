/** The back channel: the calls that a server makes on our connection (RFC 8881 section 20). */
import { MooringError } from '../../base/error.js';
import type { Service } from '../../rpc/service.js';
import type { XdrReader } from '../../xdr/reader.js';
import type { XdrWriter } from '../../xdr/writer.js';
import { encodeOwnView } from './attributes.js';
import * as v4 from './nfs4.gen.js';

export const CALLBACK_SLOTS = 4;
export const MAX_CALLBACK_OPERATIONS = 8;

/** What the holder of a write delegation knows of the file. */
export interface OwnView {
  readonly size: number;
  readonly change: bigint;
}

/** None of these waits for a call of ours, which might itself be waiting for a new session. */
export interface Listener {
  recall(stateid: v4.stateid4, handle: Buffer): Promise<void>;
  recallAny(keep: number, kinds: { read: boolean; write: boolean }): void;
  view(handle: Buffer): OwnView | undefined;
  lockFreed(owner: string): void;
}

/** A session, as its back channel sees it. */
export interface Called {
  readonly id: Buffer;
  readonly callbackSlots: { sequence: number; busy: boolean }[];
  recallSlots(targetHighest: number): void;
}

interface Outcome {
  readonly op: number;
  readonly status: v4.nfsstat4;
  readonly encode?: (writer: XdrWriter) => void;
}

export class BackChannel implements Service {
  readonly program = v4.NFS4_CALLBACK;
  /** The latest. One that has been replaced is about to be destroyed, and the server then tries this one. */
  session: Called | undefined;

  constructor(private readonly listener: Listener) {}

  async answer(procedure: number, args: XdrReader): Promise<(writer: XdrWriter) => void> {
    if (procedure !== v4.CB_COMPOUND) throw new MooringError('ENOSYS', 'there is no such callback');
    const { tag, minorversion, count } = v4.decode_CB_COMPOUND4args(args);
    const known = minorversion === 1 || minorversion === 2;
    const outcomes = known && count > 0 ? await this.run(args, count) : [];
    const status = known ? (outcomes.at(-1)?.status ?? v4.NFS4_OK) : v4.NFS4ERR_MINOR_VERS_MISMATCH;
    return (writer) => {
      v4.encode_CB_COMPOUND4res(writer, { status, tag, count: outcomes.length });
      for (const outcome of outcomes) {
        writer.uint32(outcome.op);
        v4.encode_nfsstat4(writer, outcome.status);
        outcome.encode?.(writer);
      }
    };
  }

  /**
   * A repeated call is run again instead of being answered from a cache. Each operation may be repeated, and a server
   * that has lost a reply may give its sequence number to another call, which must not go unheard.
   */
  private async run(args: XdrReader, count: number): Promise<Outcome[]> {
    const op = args.uint32();
    const refused = (status: v4.nfsstat4): Outcome[] => [{ op, status }];
    if (op !== v4.OP_CB_SEQUENCE) return refused(v4.NFS4ERR_OP_NOT_IN_SESSION);
    const { csa_sessionid, csa_sequenceid, csa_slotid } = v4.decode_CB_SEQUENCE4args(args);
    const { session } = this;
    if (!session?.id.equals(csa_sessionid)) return refused(v4.NFS4ERR_BADSESSION);
    const slot = session.callbackSlots[csa_slotid];
    if (!slot) return refused(v4.NFS4ERR_BADSLOT);
    if (count > MAX_CALLBACK_OPERATIONS) return refused(v4.NFS4ERR_TOO_MANY_OPS);
    if ((csa_sequenceid - slot.sequence) >>> 0 > 1) return refused(v4.NFS4ERR_SEQ_MISORDERED);
    if (slot.busy) return refused(v4.NFS4ERR_DELAY);
    const encode = (writer: XdrWriter): void => {
      v4.encode_CB_SEQUENCE4resok(writer, {
        csr_sessionid: csa_sessionid,
        csr_sequenceid: csa_sequenceid,
        csr_slotid: csa_slotid,
        csr_highest_slotid: session.callbackSlots.length - 1,
        csr_target_highest_slotid: session.callbackSlots.length - 1,
      });
    };
    const outcomes: Outcome[] = [{ op, status: v4.NFS4_OK, encode }];
    Object.assign(slot, { sequence: csa_sequenceid, busy: true });
    try {
      while (outcomes.length < count && outcomes.at(-1)?.status === v4.NFS4_OK)
        outcomes.push(await this.operation(session, args));
    } finally {
      slot.busy = false;
    }
    return outcomes;
  }

  private async operation(session: Called, args: XdrReader): Promise<Outcome> {
    const op = args.uint32();
    switch (op) {
      case v4.OP_CB_RECALL: {
        const { stateid, fh } = v4.decode_CB_RECALL4args(args);
        await this.listener.recall(stateid, fh);
        break;
      }
      case v4.OP_CB_GETATTR: {
        const { fh, attr_request } = v4.decode_CB_GETATTR4args(args);
        const view = this.listener.view(fh);
        if (!view) return { op, status: v4.NFS4ERR_BADHANDLE };
        const encode = (writer: XdrWriter): void => {
          v4.encode_fattr4(writer, encodeOwnView(view, attr_request));
        };
        return { op, status: v4.NFS4_OK, encode };
      }
      case v4.OP_CB_RECALL_ANY: {
        const { craa_objects_to_keep, craa_type_mask } = v4.decode_CB_RECALL_ANY4args(args);
        const has = (bit: number): boolean => ((craa_type_mask[0] ?? 0) & (1 << bit)) !== 0;
        const kinds = { read: has(v4.RCA4_TYPE_MASK_RDATA_DLG), write: has(v4.RCA4_TYPE_MASK_WDATA_DLG) };
        this.listener.recallAny(craa_objects_to_keep, kinds);
        break;
      }
      case v4.OP_CB_RECALL_SLOT:
        session.recallSlots(v4.decode_CB_RECALL_SLOT4args(args).rsa_target_highest_slotid);
        break;
      case v4.OP_CB_NOTIFY_LOCK:
        this.listener.lockFreed(v4.decode_CB_NOTIFY_LOCK4args(args).cnla_lock_owner.owner.toString());
        break;
      case v4.OP_CB_SEQUENCE:
        return { op, status: v4.NFS4ERR_SEQUENCE_POS };
      default:
        if (op >= v4.OP_CB_GETATTR && op <= v4.OP_CB_OFFLOAD) return { op, status: v4.NFS4ERR_NOTSUPP };
        return { op: v4.OP_CB_ILLEGAL, status: v4.NFS4ERR_OP_ILLEGAL };
    }
    return { op, status: v4.NFS4_OK };
  }
}
