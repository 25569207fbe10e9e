// Generated from proto/nlm4.x by `npm run generate`. Do not edit.
import type { XdrReader } from '../../xdr/reader.js';
import type { XdrWriter } from '../../xdr/writer.js';

export const NLM_PROG = 100021;

export const NLM4_VERS = 4;

export const NLMPROC4_NULL = 0;

export const NLMPROC4_TEST = 1;

export const NLMPROC4_LOCK = 2;

export const NLMPROC4_UNLOCK = 4;

export const LM_MAXSTRLEN = 1024;

export const MAXNETOBJ_SZ = 1024;

export type netobj = Buffer;
export function encode_netobj(w: XdrWriter, v: netobj): void {
  w.opaque(v, MAXNETOBJ_SZ);
}
export function decode_netobj(r: XdrReader): netobj {
  return r.opaque(MAXNETOBJ_SZ);
}

export const NLM4_GRANTED = 0;
export const NLM4_DENIED = 1;
export const NLM4_DENIED_NOLOCKS = 2;
export const NLM4_BLOCKED = 3;
export const NLM4_DENIED_GRACE_PERIOD = 4;
export const NLM4_DEADLCK = 5;
export const NLM4_ROFS = 6;
export const NLM4_STALE_FH = 7;
export const NLM4_FBIG = 8;
export const NLM4_FAILED = 9;
export const nlm4_stats_names: ReadonlyMap<nlm4_stats, string> = new Map([
  [NLM4_GRANTED, 'NLM4_GRANTED'],
  [NLM4_DENIED, 'NLM4_DENIED'],
  [NLM4_DENIED_NOLOCKS, 'NLM4_DENIED_NOLOCKS'],
  [NLM4_BLOCKED, 'NLM4_BLOCKED'],
  [NLM4_DENIED_GRACE_PERIOD, 'NLM4_DENIED_GRACE_PERIOD'],
  [NLM4_DEADLCK, 'NLM4_DEADLCK'],
  [NLM4_ROFS, 'NLM4_ROFS'],
  [NLM4_STALE_FH, 'NLM4_STALE_FH'],
  [NLM4_FBIG, 'NLM4_FBIG'],
  [NLM4_FAILED, 'NLM4_FAILED'],
]);
export type nlm4_stats =
  | typeof NLM4_GRANTED
  | typeof NLM4_DENIED
  | typeof NLM4_DENIED_NOLOCKS
  | typeof NLM4_BLOCKED
  | typeof NLM4_DENIED_GRACE_PERIOD
  | typeof NLM4_DEADLCK
  | typeof NLM4_ROFS
  | typeof NLM4_STALE_FH
  | typeof NLM4_FBIG
  | typeof NLM4_FAILED;
export function encode_nlm4_stats(w: XdrWriter, v: nlm4_stats): void {
  w.int32(v);
}
export function decode_nlm4_stats(r: XdrReader): nlm4_stats {
  return r.enumeration(nlm4_stats_names, 'nlm4_stats');
}

export type nlm4_lock = { caller_name: string; fh: netobj; oh: netobj; svid: number; l_offset: bigint; l_len: bigint };
export function encode_nlm4_lock(w: XdrWriter, v: nlm4_lock): void {
  w.string(v.caller_name, LM_MAXSTRLEN);
  encode_netobj(w, v.fh);
  encode_netobj(w, v.oh);
  w.int32(v.svid);
  w.uint64(v.l_offset);
  w.uint64(v.l_len);
}
export function decode_nlm4_lock(r: XdrReader): nlm4_lock {
  return {
    caller_name: r.string(LM_MAXSTRLEN),
    fh: decode_netobj(r),
    oh: decode_netobj(r),
    svid: r.int32(),
    l_offset: r.uint64(),
    l_len: r.uint64(),
  };
}

export type nlm4_holder = { exclusive: boolean; svid: number; oh: netobj; l_offset: bigint; l_len: bigint };
export function encode_nlm4_holder(w: XdrWriter, v: nlm4_holder): void {
  w.bool(v.exclusive);
  w.int32(v.svid);
  encode_netobj(w, v.oh);
  w.uint64(v.l_offset);
  w.uint64(v.l_len);
}
export function decode_nlm4_holder(r: XdrReader): nlm4_holder {
  return { exclusive: r.bool(), svid: r.int32(), oh: decode_netobj(r), l_offset: r.uint64(), l_len: r.uint64() };
}

export type nlm4_testargs = { cookie: netobj; exclusive: boolean; alock: nlm4_lock };
export function encode_nlm4_testargs(w: XdrWriter, v: nlm4_testargs): void {
  encode_netobj(w, v.cookie);
  w.bool(v.exclusive);
  encode_nlm4_lock(w, v.alock);
}
export function decode_nlm4_testargs(r: XdrReader): nlm4_testargs {
  return { cookie: decode_netobj(r), exclusive: r.bool(), alock: decode_nlm4_lock(r) };
}

export type nlm4_testrply =
  { stat: typeof NLM4_DENIED; holder: nlm4_holder } | { stat: Exclude<nlm4_stats, typeof NLM4_DENIED> };
export function encode_nlm4_testrply(w: XdrWriter, v: nlm4_testrply): void {
  encode_nlm4_stats(w, v.stat);
  switch (v.stat) {
    case NLM4_DENIED:
      encode_nlm4_holder(w, v.holder);
      break;
    default:
      break;
  }
}
export function decode_nlm4_testrply(r: XdrReader): nlm4_testrply {
  const stat = decode_nlm4_stats(r);
  switch (stat) {
    case NLM4_DENIED:
      return { stat, holder: decode_nlm4_holder(r) };
    default:
      return { stat };
  }
}

export type nlm4_testres = { cookie: netobj; test_stat: nlm4_testrply };
export function encode_nlm4_testres(w: XdrWriter, v: nlm4_testres): void {
  encode_netobj(w, v.cookie);
  encode_nlm4_testrply(w, v.test_stat);
}
export function decode_nlm4_testres(r: XdrReader): nlm4_testres {
  return { cookie: decode_netobj(r), test_stat: decode_nlm4_testrply(r) };
}

export type nlm4_lockargs = {
  cookie: netobj;
  block: boolean;
  exclusive: boolean;
  alock: nlm4_lock;
  reclaim: boolean;
  state: number;
};
export function encode_nlm4_lockargs(w: XdrWriter, v: nlm4_lockargs): void {
  encode_netobj(w, v.cookie);
  w.bool(v.block);
  w.bool(v.exclusive);
  encode_nlm4_lock(w, v.alock);
  w.bool(v.reclaim);
  w.int32(v.state);
}
export function decode_nlm4_lockargs(r: XdrReader): nlm4_lockargs {
  return {
    cookie: decode_netobj(r),
    block: r.bool(),
    exclusive: r.bool(),
    alock: decode_nlm4_lock(r),
    reclaim: r.bool(),
    state: r.int32(),
  };
}

export type nlm4_unlockargs = { cookie: netobj; alock: nlm4_lock };
export function encode_nlm4_unlockargs(w: XdrWriter, v: nlm4_unlockargs): void {
  encode_netobj(w, v.cookie);
  encode_nlm4_lock(w, v.alock);
}
export function decode_nlm4_unlockargs(r: XdrReader): nlm4_unlockargs {
  return { cookie: decode_netobj(r), alock: decode_nlm4_lock(r) };
}

export type nlm4_res = { cookie: netobj; stat: nlm4_stats };
export function encode_nlm4_res(w: XdrWriter, v: nlm4_res): void {
  encode_netobj(w, v.cookie);
  encode_nlm4_stats(w, v.stat);
}
export function decode_nlm4_res(r: XdrReader): nlm4_res {
  return { cookie: decode_netobj(r), stat: decode_nlm4_stats(r) };
}
