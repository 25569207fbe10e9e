/** The headers of calls and replies (RFC 5531 section 9). */
import { MooringError } from '../base/error.js';
import { XdrReader } from '../xdr/reader.js';
import type { XdrWriter } from '../xdr/writer.js';
import * as rpc from './rpc.gen.js';

export interface Program {
  readonly name: string;
  readonly number: number;
  readonly version: number;
}

const NO_VERIFIER: rpc.opaque_auth = { flavor: rpc.AUTH_NONE, body: Buffer.alloc(0) };

export function encodeCallHeader(
  writer: XdrWriter,
  xid: number,
  program: Program,
  proc: number,
  cred: rpc.opaque_auth,
): void {
  const cbody = {
    rpcvers: rpc.RPC_VERSION,
    prog: program.number,
    vers: program.version,
    proc,
    cred,
    verf: NO_VERIFIER,
  };
  rpc.encode_rpc_msg(writer, { xid, body: { mtype: rpc.CALL, cbody } });
}

export function encodeReplyHeader(
  writer: XdrWriter,
  xid: number,
  stat: Exclude<rpc.accept_stat, typeof rpc.PROG_MISMATCH>,
): void {
  const areply = { verf: NO_VERIFIER, reply_data: { stat } };
  rpc.encode_rpc_msg(writer, { xid, body: { mtype: rpc.REPLY, rbody: { stat: rpc.MSG_ACCEPTED, areply } } });
}

/** The transaction id of a reply, or undefined for a call: the server numbers those by itself. */
export function replyXid(record: Buffer): number | undefined {
  const reader = new XdrReader(record);
  const xid = reader.uint32();
  return rpc.decode_msg_type(reader) === rpc.REPLY ? xid : undefined;
}

function rejection(reply: rpc.rejected_reply): MooringError {
  if (reply.stat === rpc.RPC_MISMATCH)
    return new MooringError('EPROTONOSUPPORT', 'the server does not speak RPC version 2');
  return new MooringError('EACCES', `the server denied access (${rpc.auth_stat_names.get(reply.why) ?? ''})`);
}

function refusal(data: rpc.accepted_data, { name, version }: Program): MooringError {
  if (data.stat === rpc.PROG_MISMATCH) {
    const { low, high } = data.mismatch_info;
    const offered = low === high ? `version ${low}` : `versions ${low} to ${high}`;
    return new MooringError(
      'EPROTONOSUPPORT',
      `the server offers ${name} ${offered} only; enable version ${version} there`,
    );
  }
  if (data.stat === rpc.PROG_UNAVAIL)
    return new MooringError('EPROTONOSUPPORT', `the server has no ${name} service on this port`);
  const errno = data.stat === rpc.PROC_UNAVAIL ? 'ENOTSUP' : 'EIO';
  return new MooringError(errno, `the server could not run the call (${rpc.accept_stat_names.get(data.stat) ?? ''})`);
}

/** Returns a reader that stands at the procedure's results, or throws why there are none. */
export function openReply(record: Buffer, program: Program): XdrReader {
  const reader = new XdrReader(record);
  const { body } = rpc.decode_rpc_msg(reader);
  if (body.mtype !== rpc.REPLY) throw new MooringError('EBADMSG', 'a call came in place of a reply');
  if (body.rbody.stat === rpc.MSG_DENIED) throw rejection(body.rbody.rreply);
  const data = body.rbody.areply.reply_data;
  if (data.stat !== rpc.SUCCESS) throw refusal(data, program);
  return reader;
}
