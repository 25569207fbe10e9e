/** One COMPOUND call and its results (RFC 8881 section 16.2). */
import { MooringError } from '../../base/error.js';
import type { RpcCall, RpcClient } from '../../rpc/client.js';
import type { XdrWriter } from '../../xdr/writer.js';
import { HOME, type Origin, placeAt, rawOf } from './handles.js';
import * as v4 from './nfs4.gen.js';
import { StatusError } from './status.js';

type Result<Op extends v4.nfs_opnum4> = Extract<v4.nfs_resop4, { op: Op }>['res'];
type Success<Op extends v4.nfs_opnum4> = Extract<Result<Op>, { ok: unknown }>['ok'];

const atHome: Origin = (fsid) => placeAt(HOME, fsid);

/** The reply that the first `count` operations alone would have had. */
export function trimmed(reply: v4.COMPOUND4res, count: number): v4.COMPOUND4res {
  const resarray = reply.resarray.slice(0, count);
  return { ...reply, resarray, status: resarray[count - 1]?.res.status ?? reply.status };
}

/** The server stops at the first operation that fails, so there may be fewer results than operations. */
export class Results {
  readonly status: v4.nfsstat4;
  readonly tag: string;
  /** An earlier process made the call, so what it says of attributes is as old as the crash. */
  recalled = false;
  origin: Origin = atHome;
  private readonly results: readonly v4.nfs_resop4[];

  constructor(operations: readonly Pick<v4.nfs_argop4, 'op'>[], { status, tag, resarray }: v4.COMPOUND4res) {
    const failed = resarray.findIndex((result) => result.res.status !== v4.NFS4_OK);
    const inOrder = resarray.every(({ op }, index) => op === operations[index]?.op || index === failed);
    const complete = status === v4.NFS4_OK ? failed < 0 && resarray.length === operations.length : true;
    if (!inOrder || !complete || (failed >= 0 && failed < resarray.length - 1)) {
      throw new MooringError('EBADMSG', 'the results in a reply do not match the call');
    }
    this.status = status;
    this.tag = tag;
    this.results = resarray;
  }

  /** The result of the first `op`, failed or not, if the server got that far. */
  find<Op extends v4.nfs_opnum4>(op: Op): Result<Op> | undefined {
    return this.results.find((result) => result.op === op)?.res as Result<Op> | undefined;
  }

  succeeded(op: v4.nfs_opnum4): boolean {
    return this.find(op)?.status === v4.NFS4_OK;
  }

  /** How many operations succeeded. */
  get reached(): number {
    return this.results.length - (this.results.at(-1)?.res.status === v4.NFS4_OK ? 0 : 1);
  }

  /** As if the compound had been just `operations`. It had `skipped` others after the first, and maybe more at its end. */
  part(operations: readonly Pick<v4.nfs_argop4, 'op'>[], skipped: number): Results {
    const { status, tag } = this;
    const resarray = this.results.filter((_, index) => index === 0 || index > skipped);
    return new Results(operations, trimmed({ status, tag, resarray }, operations.length));
  }

  /** What `op` returned. Throws the compound's failure if that came at or before it. */
  of<Op extends v4.nfs_opnum4>(op: Op): Success<Op> {
    if (!this.succeeded(op)) throw new StatusError(this.status);
    return (this.find(op) as { ok: Success<Op> }).ok;
  }
}

export interface CompoundOptions extends Omit<RpcCall, 'procedure' | 'encode'> {
  /** Comes back in the reply. */
  readonly tag?: string;
}

export async function callCompound(
  rpc: RpcClient,
  minorversion: number,
  argarray: v4.nfs_argop4[],
  options: CompoundOptions,
): Promise<Results> {
  const encode = (writer: XdrWriter): void => {
    v4.encode_COMPOUND4args(writer, { tag: options.tag ?? '', minorversion, argarray });
  };
  const reader = await rpc.call({ ...options, procedure: v4.NFSPROC4_COMPOUND, encode });
  const results = new Results(argarray, v4.decode_COMPOUND4res(reader));
  if (results.status !== v4.NFS4_OK) rpc.counters.of(options.label).errors++;
  return results;
}

export function wire(bytes: string): Buffer {
  return Buffer.from(bytes, 'latin1');
}

export function putfh(handle: string): v4.nfs_argop4 {
  return { op: v4.OP_PUTFH, args: { object: rawOf(handle) } };
}

/** Stands in for an open (RFC 8881 section 8.2.3). */
export const ANONYMOUS: v4.stateid4 = { seqid: 0, other: Buffer.alloc(v4.NFS4_OTHER_SIZE) };

/** The stateid that an earlier operation of the compound returned (RFC 8881 section 16.2.3.1.2). */
export const CURRENT: v4.stateid4 = { ...ANONYMOUS, seqid: 1 };

export const GETFH: v4.nfs_argop4 = { op: v4.OP_GETFH };

export function labelOf(op: v4.nfs_opnum4): string {
  return v4.nfs_opnum4_names.get(op)?.slice('OP_'.length) ?? '';
}
