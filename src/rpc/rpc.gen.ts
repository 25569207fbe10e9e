// Generated from proto/rpc.x by `npm run generate`. Do not edit.
import type { XdrReader } from '../xdr/reader.js';
import type { XdrWriter } from '../xdr/writer.js';

export const RPC_VERSION = 2;

export const MAX_AUTH_BYTES = 400;

export type auth_flavor = number;
export function encode_auth_flavor(w: XdrWriter, v: auth_flavor): void {
  w.uint32(v);
}
export function decode_auth_flavor(r: XdrReader): auth_flavor {
  return r.uint32();
}

export const AUTH_NONE = 0;

export const AUTH_SYS = 1;

export type opaque_auth = { flavor: auth_flavor; body: Buffer };
export function encode_opaque_auth(w: XdrWriter, v: opaque_auth): void {
  encode_auth_flavor(w, v.flavor);
  w.opaque(v.body, MAX_AUTH_BYTES);
}
export function decode_opaque_auth(r: XdrReader): opaque_auth {
  return { flavor: decode_auth_flavor(r), body: r.opaque(MAX_AUTH_BYTES) };
}

export const AUTH_SYS_MAX_NAME = 255;

export const AUTH_SYS_MAX_GROUPS = 16;

export type authsys_parms = { stamp: number; machinename: string; uid: number; gid: number; gids: number[] };
export function encode_authsys_parms(w: XdrWriter, v: authsys_parms): void {
  w.uint32(v.stamp);
  w.string(v.machinename, AUTH_SYS_MAX_NAME);
  w.uint32(v.uid);
  w.uint32(v.gid);
  w.array(
    v.gids,
    (w, v) => {
      w.uint32(v);
    },
    AUTH_SYS_MAX_GROUPS,
  );
}
export function decode_authsys_parms(r: XdrReader): authsys_parms {
  return {
    stamp: r.uint32(),
    machinename: r.string(AUTH_SYS_MAX_NAME),
    uid: r.uint32(),
    gid: r.uint32(),
    gids: r.array((r) => r.uint32(), AUTH_SYS_MAX_GROUPS),
  };
}

export const CALL = 0;
export const REPLY = 1;
export const msg_type_names: ReadonlyMap<msg_type, string> = new Map([
  [CALL, 'CALL'],
  [REPLY, 'REPLY'],
]);
export type msg_type = typeof CALL | typeof REPLY;
export function encode_msg_type(w: XdrWriter, v: msg_type): void {
  w.int32(v);
}
export function decode_msg_type(r: XdrReader): msg_type {
  return r.enumeration(msg_type_names, 'msg_type');
}

export const MSG_ACCEPTED = 0;
export const MSG_DENIED = 1;
export const reply_stat_names: ReadonlyMap<reply_stat, string> = new Map([
  [MSG_ACCEPTED, 'MSG_ACCEPTED'],
  [MSG_DENIED, 'MSG_DENIED'],
]);
export type reply_stat = typeof MSG_ACCEPTED | typeof MSG_DENIED;
export function encode_reply_stat(w: XdrWriter, v: reply_stat): void {
  w.int32(v);
}
export function decode_reply_stat(r: XdrReader): reply_stat {
  return r.enumeration(reply_stat_names, 'reply_stat');
}

export const RPC_MISMATCH = 0;
export const AUTH_ERROR = 1;
export const reject_stat_names: ReadonlyMap<reject_stat, string> = new Map([
  [RPC_MISMATCH, 'RPC_MISMATCH'],
  [AUTH_ERROR, 'AUTH_ERROR'],
]);
export type reject_stat = typeof RPC_MISMATCH | typeof AUTH_ERROR;
export function encode_reject_stat(w: XdrWriter, v: reject_stat): void {
  w.int32(v);
}
export function decode_reject_stat(r: XdrReader): reject_stat {
  return r.enumeration(reject_stat_names, 'reject_stat');
}

export const SUCCESS = 0;
export const PROG_UNAVAIL = 1;
export const PROG_MISMATCH = 2;
export const PROC_UNAVAIL = 3;
export const GARBAGE_ARGS = 4;
export const SYSTEM_ERR = 5;
export const accept_stat_names: ReadonlyMap<accept_stat, string> = new Map([
  [SUCCESS, 'SUCCESS'],
  [PROG_UNAVAIL, 'PROG_UNAVAIL'],
  [PROG_MISMATCH, 'PROG_MISMATCH'],
  [PROC_UNAVAIL, 'PROC_UNAVAIL'],
  [GARBAGE_ARGS, 'GARBAGE_ARGS'],
  [SYSTEM_ERR, 'SYSTEM_ERR'],
]);
export type accept_stat =
  | typeof SUCCESS
  | typeof PROG_UNAVAIL
  | typeof PROG_MISMATCH
  | typeof PROC_UNAVAIL
  | typeof GARBAGE_ARGS
  | typeof SYSTEM_ERR;
export function encode_accept_stat(w: XdrWriter, v: accept_stat): void {
  w.int32(v);
}
export function decode_accept_stat(r: XdrReader): accept_stat {
  return r.enumeration(accept_stat_names, 'accept_stat');
}

export const AUTH_OK = 0;
export const AUTH_BADCRED = 1;
export const AUTH_REJECTEDCRED = 2;
export const AUTH_BADVERF = 3;
export const AUTH_REJECTEDVERF = 4;
export const AUTH_TOOWEAK = 5;
export const AUTH_INVALIDRESP = 6;
export const AUTH_FAILED = 7;
export const RPCSEC_GSS_CREDPROBLEM = 13;
export const RPCSEC_GSS_CTXPROBLEM = 14;
export const auth_stat_names: ReadonlyMap<auth_stat, string> = new Map([
  [AUTH_OK, 'AUTH_OK'],
  [AUTH_BADCRED, 'AUTH_BADCRED'],
  [AUTH_REJECTEDCRED, 'AUTH_REJECTEDCRED'],
  [AUTH_BADVERF, 'AUTH_BADVERF'],
  [AUTH_REJECTEDVERF, 'AUTH_REJECTEDVERF'],
  [AUTH_TOOWEAK, 'AUTH_TOOWEAK'],
  [AUTH_INVALIDRESP, 'AUTH_INVALIDRESP'],
  [AUTH_FAILED, 'AUTH_FAILED'],
  [RPCSEC_GSS_CREDPROBLEM, 'RPCSEC_GSS_CREDPROBLEM'],
  [RPCSEC_GSS_CTXPROBLEM, 'RPCSEC_GSS_CTXPROBLEM'],
]);
export type auth_stat =
  | typeof AUTH_OK
  | typeof AUTH_BADCRED
  | typeof AUTH_REJECTEDCRED
  | typeof AUTH_BADVERF
  | typeof AUTH_REJECTEDVERF
  | typeof AUTH_TOOWEAK
  | typeof AUTH_INVALIDRESP
  | typeof AUTH_FAILED
  | typeof RPCSEC_GSS_CREDPROBLEM
  | typeof RPCSEC_GSS_CTXPROBLEM;
export function encode_auth_stat(w: XdrWriter, v: auth_stat): void {
  w.int32(v);
}
export function decode_auth_stat(r: XdrReader): auth_stat {
  return r.enumeration(auth_stat_names, 'auth_stat');
}

export type call_body = {
  rpcvers: number;
  prog: number;
  vers: number;
  proc: number;
  cred: opaque_auth;
  verf: opaque_auth;
};
export function encode_call_body(w: XdrWriter, v: call_body): void {
  w.uint32(v.rpcvers);
  w.uint32(v.prog);
  w.uint32(v.vers);
  w.uint32(v.proc);
  encode_opaque_auth(w, v.cred);
  encode_opaque_auth(w, v.verf);
}
export function decode_call_body(r: XdrReader): call_body {
  return {
    rpcvers: r.uint32(),
    prog: r.uint32(),
    vers: r.uint32(),
    proc: r.uint32(),
    cred: decode_opaque_auth(r),
    verf: decode_opaque_auth(r),
  };
}

export type version_range = { low: number; high: number };
export function encode_version_range(w: XdrWriter, v: version_range): void {
  w.uint32(v.low);
  w.uint32(v.high);
}
export function decode_version_range(r: XdrReader): version_range {
  return { low: r.uint32(), high: r.uint32() };
}

export type accepted_data =
  { stat: typeof PROG_MISMATCH; mismatch_info: version_range } | { stat: Exclude<accept_stat, typeof PROG_MISMATCH> };
export function encode_accepted_data(w: XdrWriter, v: accepted_data): void {
  encode_accept_stat(w, v.stat);
  switch (v.stat) {
    case PROG_MISMATCH:
      encode_version_range(w, v.mismatch_info);
      break;
    default:
      break;
  }
}
export function decode_accepted_data(r: XdrReader): accepted_data {
  const stat = decode_accept_stat(r);
  switch (stat) {
    case PROG_MISMATCH:
      return { stat, mismatch_info: decode_version_range(r) };
    default:
      return { stat };
  }
}

export type accepted_reply = { verf: opaque_auth; reply_data: accepted_data };
export function encode_accepted_reply(w: XdrWriter, v: accepted_reply): void {
  encode_opaque_auth(w, v.verf);
  encode_accepted_data(w, v.reply_data);
}
export function decode_accepted_reply(r: XdrReader): accepted_reply {
  return { verf: decode_opaque_auth(r), reply_data: decode_accepted_data(r) };
}

export type rejected_reply =
  { stat: typeof RPC_MISMATCH; mismatch_info: version_range } | { stat: typeof AUTH_ERROR; why: auth_stat };
export function encode_rejected_reply(w: XdrWriter, v: rejected_reply): void {
  encode_reject_stat(w, v.stat);
  switch (v.stat) {
    case RPC_MISMATCH:
      encode_version_range(w, v.mismatch_info);
      break;
    case AUTH_ERROR:
      encode_auth_stat(w, v.why);
      break;
  }
}
export function decode_rejected_reply(r: XdrReader): rejected_reply {
  const stat = decode_reject_stat(r);
  switch (stat) {
    case RPC_MISMATCH:
      return { stat, mismatch_info: decode_version_range(r) };
    case AUTH_ERROR:
      return { stat, why: decode_auth_stat(r) };
    default:
      return r.noArm('rejected_reply', stat);
  }
}

export type reply_body =
  { stat: typeof MSG_ACCEPTED; areply: accepted_reply } | { stat: typeof MSG_DENIED; rreply: rejected_reply };
export function encode_reply_body(w: XdrWriter, v: reply_body): void {
  encode_reply_stat(w, v.stat);
  switch (v.stat) {
    case MSG_ACCEPTED:
      encode_accepted_reply(w, v.areply);
      break;
    case MSG_DENIED:
      encode_rejected_reply(w, v.rreply);
      break;
  }
}
export function decode_reply_body(r: XdrReader): reply_body {
  const stat = decode_reply_stat(r);
  switch (stat) {
    case MSG_ACCEPTED:
      return { stat, areply: decode_accepted_reply(r) };
    case MSG_DENIED:
      return { stat, rreply: decode_rejected_reply(r) };
    default:
      return r.noArm('reply_body', stat);
  }
}

export type msg_body = { mtype: typeof CALL; cbody: call_body } | { mtype: typeof REPLY; rbody: reply_body };
export function encode_msg_body(w: XdrWriter, v: msg_body): void {
  encode_msg_type(w, v.mtype);
  switch (v.mtype) {
    case CALL:
      encode_call_body(w, v.cbody);
      break;
    case REPLY:
      encode_reply_body(w, v.rbody);
      break;
  }
}
export function decode_msg_body(r: XdrReader): msg_body {
  const mtype = decode_msg_type(r);
  switch (mtype) {
    case CALL:
      return { mtype, cbody: decode_call_body(r) };
    case REPLY:
      return { mtype, rbody: decode_reply_body(r) };
    default:
      return r.noArm('msg_body', mtype);
  }
}

export type rpc_msg = { xid: number; body: msg_body };
export function encode_rpc_msg(w: XdrWriter, v: rpc_msg): void {
  w.uint32(v.xid);
  encode_msg_body(w, v.body);
}
export function decode_rpc_msg(r: XdrReader): rpc_msg {
  return { xid: r.uint32(), body: decode_msg_body(r) };
}
