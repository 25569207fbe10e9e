/** Each procedure of NFS version 3, with its codecs. */
import type { Program } from '../../rpc/message.js';
import type { XdrReader } from '../../xdr/reader.js';
import type { XdrWriter } from '../../xdr/writer.js';
import type { Bytes, Handle } from '../client.js';
import * as v3 from './nfs3.gen.js';

export const PROGRAM: Program = { name: 'NFS', number: v3.NFS_PROGRAM, version: v3.NFS_V3 };
export const MAX_PAYLOAD_BYTES = 1024 * 1024;

export interface Procedure<Args, Results> {
  readonly number: number;
  /** The row of counters. */
  readonly label: string;
  readonly encode: (writer: XdrWriter, args: Args) => void;
  readonly decode: (reader: XdrReader) => Results;
}

function procedure<Args, Results>(
  number: v3.nfsproc3,
  encode: Procedure<Args, Results>['encode'],
  decode: Procedure<Args, Results>['decode'],
): Procedure<Args, Results> {
  return { number, label: (v3.nfsproc3_names.get(number) ?? '').replace('NFSPROC3_', ''), encode, decode };
}

export function wire(bytes: Bytes): Buffer {
  return Buffer.from(bytes, 'latin1');
}

export function entryIn(directory: Handle, name: Bytes): v3.diropargs3 {
  return { dir: wire(directory), name: wire(name) };
}

export const GETATTR = procedure(v3.NFSPROC3_GETATTR, v3.encode_nfs_fh3, v3.decode_fattr3);
export const SETATTR = procedure(v3.NFSPROC3_SETATTR, v3.encode_SETATTR3args, v3.decode_wcc_data);
export const LOOKUP = procedure(v3.NFSPROC3_LOOKUP, v3.encode_diropargs3, v3.decode_LOOKUP3resok);
export const ACCESS = procedure(v3.NFSPROC3_ACCESS, v3.encode_ACCESS3args, v3.decode_ACCESS3resok);
export const READLINK = procedure(v3.NFSPROC3_READLINK, v3.encode_nfs_fh3, v3.decode_READLINK3resok);
export const READ = procedure(v3.NFSPROC3_READ, v3.encode_READ3args, v3.decode_READ3resok);
export const WRITE = procedure(v3.NFSPROC3_WRITE, v3.encode_WRITE3args, v3.decode_WRITE3resok);
export const CREATE = procedure(v3.NFSPROC3_CREATE, v3.encode_CREATE3args, v3.decode_CREATE3resok);
export const MKDIR = procedure(v3.NFSPROC3_MKDIR, v3.encode_MKDIR3args, v3.decode_CREATE3resok);
export const SYMLINK = procedure(v3.NFSPROC3_SYMLINK, v3.encode_SYMLINK3args, v3.decode_CREATE3resok);
export const MKNOD = procedure(v3.NFSPROC3_MKNOD, v3.encode_MKNOD3args, v3.decode_CREATE3resok);
export const REMOVE = procedure(v3.NFSPROC3_REMOVE, v3.encode_diropargs3, v3.decode_wcc_data);
export const RMDIR = procedure(v3.NFSPROC3_RMDIR, v3.encode_diropargs3, v3.decode_wcc_data);
export const RENAME = procedure(v3.NFSPROC3_RENAME, v3.encode_RENAME3args, v3.decode_RENAME3resok);
export const LINK = procedure(v3.NFSPROC3_LINK, v3.encode_LINK3args, v3.decode_LINK3resok);
export const READDIR = procedure(v3.NFSPROC3_READDIR, v3.encode_READDIR3args, v3.decode_READDIR3resok);
export const READDIRPLUS = procedure(v3.NFSPROC3_READDIRPLUS, v3.encode_READDIRPLUS3args, v3.decode_READDIRPLUS3resok);
export const FSSTAT = procedure(v3.NFSPROC3_FSSTAT, v3.encode_nfs_fh3, v3.decode_FSSTAT3resok);
export const FSINFO = procedure(v3.NFSPROC3_FSINFO, v3.encode_nfs_fh3, v3.decode_FSINFO3resok);
export const PATHCONF = procedure(v3.NFSPROC3_PATHCONF, v3.encode_nfs_fh3, v3.decode_PATHCONF3resok);
export const COMMIT = procedure(v3.NFSPROC3_COMMIT, v3.encode_READ3args, v3.decode_COMMIT3resok);
