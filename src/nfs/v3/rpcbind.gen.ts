// Generated from proto/rpcbind.x by `npm run generate`. Do not edit.
import type { XdrReader } from '../../xdr/reader.js';
import type { XdrWriter } from '../../xdr/writer.js';

export const RPCBPROG = 100000;

export const RPCB_PORT = 111;

export const PMAP_VERS = 2;

export const PMAPPROC_GETPORT = 3;

export const IPPROTO_TCP = 6;

export type mapping = { prog: number; vers: number; prot: number; port: number };
export function encode_mapping(w: XdrWriter, v: mapping): void {
  w.uint32(v.prog);
  w.uint32(v.vers);
  w.uint32(v.prot);
  w.uint32(v.port);
}
export function decode_mapping(r: XdrReader): mapping {
  return { prog: r.uint32(), vers: r.uint32(), prot: r.uint32(), port: r.uint32() };
}

export const RPCBVERS = 3;

export const RPCBPROC_GETADDR = 3;

export type rpcb = { r_prog: number; r_vers: number; r_netid: string; r_addr: string; r_owner: string };
export function encode_rpcb(w: XdrWriter, v: rpcb): void {
  w.uint32(v.r_prog);
  w.uint32(v.r_vers);
  w.string(v.r_netid);
  w.string(v.r_addr);
  w.string(v.r_owner);
}
export function decode_rpcb(r: XdrReader): rpcb {
  return { r_prog: r.uint32(), r_vers: r.uint32(), r_netid: r.string(), r_addr: r.string(), r_owner: r.string() };
}

export type uaddr = string;
export function encode_uaddr(w: XdrWriter, v: uaddr): void {
  w.string(v, 256);
}
export function decode_uaddr(r: XdrReader): uaddr {
  return r.string(256);
}
