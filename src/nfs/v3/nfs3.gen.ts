// Generated from proto/nfs3.x by `npm run generate`. Do not edit.
import type { XdrReader } from '../../xdr/reader.js';
import type { XdrWriter } from '../../xdr/writer.js';

export const NFS_PROGRAM = 100003;

export const NFS_V3 = 3;

export const NFSPROC3_NULL = 0;
export const NFSPROC3_GETATTR = 1;
export const NFSPROC3_SETATTR = 2;
export const NFSPROC3_LOOKUP = 3;
export const NFSPROC3_ACCESS = 4;
export const NFSPROC3_READLINK = 5;
export const NFSPROC3_READ = 6;
export const NFSPROC3_WRITE = 7;
export const NFSPROC3_CREATE = 8;
export const NFSPROC3_MKDIR = 9;
export const NFSPROC3_SYMLINK = 10;
export const NFSPROC3_MKNOD = 11;
export const NFSPROC3_REMOVE = 12;
export const NFSPROC3_RMDIR = 13;
export const NFSPROC3_RENAME = 14;
export const NFSPROC3_LINK = 15;
export const NFSPROC3_READDIR = 16;
export const NFSPROC3_READDIRPLUS = 17;
export const NFSPROC3_FSSTAT = 18;
export const NFSPROC3_FSINFO = 19;
export const NFSPROC3_PATHCONF = 20;
export const NFSPROC3_COMMIT = 21;
export const nfsproc3_names: ReadonlyMap<nfsproc3, string> = new Map([
  [NFSPROC3_NULL, 'NFSPROC3_NULL'],
  [NFSPROC3_GETATTR, 'NFSPROC3_GETATTR'],
  [NFSPROC3_SETATTR, 'NFSPROC3_SETATTR'],
  [NFSPROC3_LOOKUP, 'NFSPROC3_LOOKUP'],
  [NFSPROC3_ACCESS, 'NFSPROC3_ACCESS'],
  [NFSPROC3_READLINK, 'NFSPROC3_READLINK'],
  [NFSPROC3_READ, 'NFSPROC3_READ'],
  [NFSPROC3_WRITE, 'NFSPROC3_WRITE'],
  [NFSPROC3_CREATE, 'NFSPROC3_CREATE'],
  [NFSPROC3_MKDIR, 'NFSPROC3_MKDIR'],
  [NFSPROC3_SYMLINK, 'NFSPROC3_SYMLINK'],
  [NFSPROC3_MKNOD, 'NFSPROC3_MKNOD'],
  [NFSPROC3_REMOVE, 'NFSPROC3_REMOVE'],
  [NFSPROC3_RMDIR, 'NFSPROC3_RMDIR'],
  [NFSPROC3_RENAME, 'NFSPROC3_RENAME'],
  [NFSPROC3_LINK, 'NFSPROC3_LINK'],
  [NFSPROC3_READDIR, 'NFSPROC3_READDIR'],
  [NFSPROC3_READDIRPLUS, 'NFSPROC3_READDIRPLUS'],
  [NFSPROC3_FSSTAT, 'NFSPROC3_FSSTAT'],
  [NFSPROC3_FSINFO, 'NFSPROC3_FSINFO'],
  [NFSPROC3_PATHCONF, 'NFSPROC3_PATHCONF'],
  [NFSPROC3_COMMIT, 'NFSPROC3_COMMIT'],
]);
export type nfsproc3 =
  | typeof NFSPROC3_NULL
  | typeof NFSPROC3_GETATTR
  | typeof NFSPROC3_SETATTR
  | typeof NFSPROC3_LOOKUP
  | typeof NFSPROC3_ACCESS
  | typeof NFSPROC3_READLINK
  | typeof NFSPROC3_READ
  | typeof NFSPROC3_WRITE
  | typeof NFSPROC3_CREATE
  | typeof NFSPROC3_MKDIR
  | typeof NFSPROC3_SYMLINK
  | typeof NFSPROC3_MKNOD
  | typeof NFSPROC3_REMOVE
  | typeof NFSPROC3_RMDIR
  | typeof NFSPROC3_RENAME
  | typeof NFSPROC3_LINK
  | typeof NFSPROC3_READDIR
  | typeof NFSPROC3_READDIRPLUS
  | typeof NFSPROC3_FSSTAT
  | typeof NFSPROC3_FSINFO
  | typeof NFSPROC3_PATHCONF
  | typeof NFSPROC3_COMMIT;
export function encode_nfsproc3(w: XdrWriter, v: nfsproc3): void {
  w.int32(v);
}
export function decode_nfsproc3(r: XdrReader): nfsproc3 {
  return r.enumeration(nfsproc3_names, 'nfsproc3');
}

export const NFS3_FHSIZE = 64;

export const NFS3_VERIFIER_SIZE = 8;

export const MAX_PATH_BYTES = 4096;

export const NFS3_OK = 0;
export const NFS3ERR_PERM = 1;
export const NFS3ERR_NOENT = 2;
export const NFS3ERR_IO = 5;
export const NFS3ERR_NXIO = 6;
export const NFS3ERR_ACCES = 13;
export const NFS3ERR_EXIST = 17;
export const NFS3ERR_XDEV = 18;
export const NFS3ERR_NODEV = 19;
export const NFS3ERR_NOTDIR = 20;
export const NFS3ERR_ISDIR = 21;
export const NFS3ERR_INVAL = 22;
export const NFS3ERR_FBIG = 27;
export const NFS3ERR_NOSPC = 28;
export const NFS3ERR_ROFS = 30;
export const NFS3ERR_MLINK = 31;
export const NFS3ERR_NAMETOOLONG = 63;
export const NFS3ERR_NOTEMPTY = 66;
export const NFS3ERR_DQUOT = 69;
export const NFS3ERR_STALE = 70;
export const NFS3ERR_REMOTE = 71;
export const NFS3ERR_BADHANDLE = 10001;
export const NFS3ERR_NOT_SYNC = 10002;
export const NFS3ERR_BAD_COOKIE = 10003;
export const NFS3ERR_NOTSUPP = 10004;
export const NFS3ERR_TOOSMALL = 10005;
export const NFS3ERR_SERVERFAULT = 10006;
export const NFS3ERR_BADTYPE = 10007;
export const NFS3ERR_JUKEBOX = 10008;
export const nfsstat3_names: ReadonlyMap<nfsstat3, string> = new Map([
  [NFS3_OK, 'NFS3_OK'],
  [NFS3ERR_PERM, 'NFS3ERR_PERM'],
  [NFS3ERR_NOENT, 'NFS3ERR_NOENT'],
  [NFS3ERR_IO, 'NFS3ERR_IO'],
  [NFS3ERR_NXIO, 'NFS3ERR_NXIO'],
  [NFS3ERR_ACCES, 'NFS3ERR_ACCES'],
  [NFS3ERR_EXIST, 'NFS3ERR_EXIST'],
  [NFS3ERR_XDEV, 'NFS3ERR_XDEV'],
  [NFS3ERR_NODEV, 'NFS3ERR_NODEV'],
  [NFS3ERR_NOTDIR, 'NFS3ERR_NOTDIR'],
  [NFS3ERR_ISDIR, 'NFS3ERR_ISDIR'],
  [NFS3ERR_INVAL, 'NFS3ERR_INVAL'],
  [NFS3ERR_FBIG, 'NFS3ERR_FBIG'],
  [NFS3ERR_NOSPC, 'NFS3ERR_NOSPC'],
  [NFS3ERR_ROFS, 'NFS3ERR_ROFS'],
  [NFS3ERR_MLINK, 'NFS3ERR_MLINK'],
  [NFS3ERR_NAMETOOLONG, 'NFS3ERR_NAMETOOLONG'],
  [NFS3ERR_NOTEMPTY, 'NFS3ERR_NOTEMPTY'],
  [NFS3ERR_DQUOT, 'NFS3ERR_DQUOT'],
  [NFS3ERR_STALE, 'NFS3ERR_STALE'],
  [NFS3ERR_REMOTE, 'NFS3ERR_REMOTE'],
  [NFS3ERR_BADHANDLE, 'NFS3ERR_BADHANDLE'],
  [NFS3ERR_NOT_SYNC, 'NFS3ERR_NOT_SYNC'],
  [NFS3ERR_BAD_COOKIE, 'NFS3ERR_BAD_COOKIE'],
  [NFS3ERR_NOTSUPP, 'NFS3ERR_NOTSUPP'],
  [NFS3ERR_TOOSMALL, 'NFS3ERR_TOOSMALL'],
  [NFS3ERR_SERVERFAULT, 'NFS3ERR_SERVERFAULT'],
  [NFS3ERR_BADTYPE, 'NFS3ERR_BADTYPE'],
  [NFS3ERR_JUKEBOX, 'NFS3ERR_JUKEBOX'],
]);
export type nfsstat3 =
  | typeof NFS3_OK
  | typeof NFS3ERR_PERM
  | typeof NFS3ERR_NOENT
  | typeof NFS3ERR_IO
  | typeof NFS3ERR_NXIO
  | typeof NFS3ERR_ACCES
  | typeof NFS3ERR_EXIST
  | typeof NFS3ERR_XDEV
  | typeof NFS3ERR_NODEV
  | typeof NFS3ERR_NOTDIR
  | typeof NFS3ERR_ISDIR
  | typeof NFS3ERR_INVAL
  | typeof NFS3ERR_FBIG
  | typeof NFS3ERR_NOSPC
  | typeof NFS3ERR_ROFS
  | typeof NFS3ERR_MLINK
  | typeof NFS3ERR_NAMETOOLONG
  | typeof NFS3ERR_NOTEMPTY
  | typeof NFS3ERR_DQUOT
  | typeof NFS3ERR_STALE
  | typeof NFS3ERR_REMOTE
  | typeof NFS3ERR_BADHANDLE
  | typeof NFS3ERR_NOT_SYNC
  | typeof NFS3ERR_BAD_COOKIE
  | typeof NFS3ERR_NOTSUPP
  | typeof NFS3ERR_TOOSMALL
  | typeof NFS3ERR_SERVERFAULT
  | typeof NFS3ERR_BADTYPE
  | typeof NFS3ERR_JUKEBOX;
export function encode_nfsstat3(w: XdrWriter, v: nfsstat3): void {
  w.int32(v);
}
export function decode_nfsstat3(r: XdrReader): nfsstat3 {
  return r.enumeration(nfsstat3_names, 'nfsstat3');
}

export type nfs_fh3 = Buffer;
export function encode_nfs_fh3(w: XdrWriter, v: nfs_fh3): void {
  w.opaque(v, NFS3_FHSIZE);
}
export function decode_nfs_fh3(r: XdrReader): nfs_fh3 {
  return r.opaque(NFS3_FHSIZE);
}

export type filename3 = Buffer;
export function encode_filename3(w: XdrWriter, v: filename3): void {
  w.opaque(v, MAX_PATH_BYTES);
}
export function decode_filename3(r: XdrReader): filename3 {
  return r.opaque(MAX_PATH_BYTES);
}

export type nfspath3 = Buffer;
export function encode_nfspath3(w: XdrWriter, v: nfspath3): void {
  w.opaque(v, MAX_PATH_BYTES);
}
export function decode_nfspath3(r: XdrReader): nfspath3 {
  return r.opaque(MAX_PATH_BYTES);
}

export type verifier3 = Buffer;
export function encode_verifier3(w: XdrWriter, v: verifier3): void {
  w.fixedOpaque(v, NFS3_VERIFIER_SIZE);
}
export function decode_verifier3(r: XdrReader): verifier3 {
  return r.fixedOpaque(NFS3_VERIFIER_SIZE);
}

export const NF3REG = 1;
export const NF3DIR = 2;
export const NF3BLK = 3;
export const NF3CHR = 4;
export const NF3LNK = 5;
export const NF3SOCK = 6;
export const NF3FIFO = 7;
export const ftype3_names: ReadonlyMap<ftype3, string> = new Map([
  [NF3REG, 'NF3REG'],
  [NF3DIR, 'NF3DIR'],
  [NF3BLK, 'NF3BLK'],
  [NF3CHR, 'NF3CHR'],
  [NF3LNK, 'NF3LNK'],
  [NF3SOCK, 'NF3SOCK'],
  [NF3FIFO, 'NF3FIFO'],
]);
export type ftype3 =
  typeof NF3REG | typeof NF3DIR | typeof NF3BLK | typeof NF3CHR | typeof NF3LNK | typeof NF3SOCK | typeof NF3FIFO;
export function encode_ftype3(w: XdrWriter, v: ftype3): void {
  w.int32(v);
}
export function decode_ftype3(r: XdrReader): ftype3 {
  return r.enumeration(ftype3_names, 'ftype3');
}

export type specdata3 = { specdata1: number; specdata2: number };
export function encode_specdata3(w: XdrWriter, v: specdata3): void {
  w.uint32(v.specdata1);
  w.uint32(v.specdata2);
}
export function decode_specdata3(r: XdrReader): specdata3 {
  return { specdata1: r.uint32(), specdata2: r.uint32() };
}

export type nfstime3 = { seconds: number; nseconds: number };
export function encode_nfstime3(w: XdrWriter, v: nfstime3): void {
  w.uint32(v.seconds);
  w.uint32(v.nseconds);
}
export function decode_nfstime3(r: XdrReader): nfstime3 {
  return { seconds: r.uint32(), nseconds: r.uint32() };
}

export type fattr3 = {
  type: ftype3;
  mode: number;
  nlink: number;
  uid: number;
  gid: number;
  size: bigint;
  used: bigint;
  rdev: specdata3;
  fsid: bigint;
  fileid: bigint;
  atime: nfstime3;
  mtime: nfstime3;
  ctime: nfstime3;
};
export function encode_fattr3(w: XdrWriter, v: fattr3): void {
  encode_ftype3(w, v.type);
  w.uint32(v.mode);
  w.uint32(v.nlink);
  w.uint32(v.uid);
  w.uint32(v.gid);
  w.uint64(v.size);
  w.uint64(v.used);
  encode_specdata3(w, v.rdev);
  w.uint64(v.fsid);
  w.uint64(v.fileid);
  encode_nfstime3(w, v.atime);
  encode_nfstime3(w, v.mtime);
  encode_nfstime3(w, v.ctime);
}
export function decode_fattr3(r: XdrReader): fattr3 {
  return {
    type: decode_ftype3(r),
    mode: r.uint32(),
    nlink: r.uint32(),
    uid: r.uint32(),
    gid: r.uint32(),
    size: r.uint64(),
    used: r.uint64(),
    rdev: decode_specdata3(r),
    fsid: r.uint64(),
    fileid: r.uint64(),
    atime: decode_nfstime3(r),
    mtime: decode_nfstime3(r),
    ctime: decode_nfstime3(r),
  };
}

export type wcc_attr = { size: bigint; mtime: nfstime3; ctime: nfstime3 };
export function encode_wcc_attr(w: XdrWriter, v: wcc_attr): void {
  w.uint64(v.size);
  encode_nfstime3(w, v.mtime);
  encode_nfstime3(w, v.ctime);
}
export function decode_wcc_attr(r: XdrReader): wcc_attr {
  return { size: r.uint64(), mtime: decode_nfstime3(r), ctime: decode_nfstime3(r) };
}

export type wcc_data = { before: wcc_attr | undefined; after: fattr3 | undefined };
export function encode_wcc_data(w: XdrWriter, v: wcc_data): void {
  w.optional(v.before, encode_wcc_attr);
  w.optional(v.after, encode_fattr3);
}
export function decode_wcc_data(r: XdrReader): wcc_data {
  return { before: r.optional(decode_wcc_attr), after: r.optional(decode_fattr3) };
}

export const DONT_CHANGE = 0;
export const SET_TO_SERVER_TIME = 1;
export const SET_TO_CLIENT_TIME = 2;
export const time_how_names: ReadonlyMap<time_how, string> = new Map([
  [DONT_CHANGE, 'DONT_CHANGE'],
  [SET_TO_SERVER_TIME, 'SET_TO_SERVER_TIME'],
  [SET_TO_CLIENT_TIME, 'SET_TO_CLIENT_TIME'],
]);
export type time_how = typeof DONT_CHANGE | typeof SET_TO_SERVER_TIME | typeof SET_TO_CLIENT_TIME;
export function encode_time_how(w: XdrWriter, v: time_how): void {
  w.int32(v);
}
export function decode_time_how(r: XdrReader): time_how {
  return r.enumeration(time_how_names, 'time_how');
}

export type set_time =
  { set_it: typeof SET_TO_CLIENT_TIME; time: nfstime3 } | { set_it: Exclude<time_how, typeof SET_TO_CLIENT_TIME> };
export function encode_set_time(w: XdrWriter, v: set_time): void {
  encode_time_how(w, v.set_it);
  switch (v.set_it) {
    case SET_TO_CLIENT_TIME:
      encode_nfstime3(w, v.time);
      break;
    default:
      break;
  }
}
export function decode_set_time(r: XdrReader): set_time {
  const set_it = decode_time_how(r);
  switch (set_it) {
    case SET_TO_CLIENT_TIME:
      return { set_it, time: decode_nfstime3(r) };
    default:
      return { set_it };
  }
}

export type sattr3 = {
  mode: number | undefined;
  uid: number | undefined;
  gid: number | undefined;
  size: bigint | undefined;
  atime: set_time;
  mtime: set_time;
};
export function encode_sattr3(w: XdrWriter, v: sattr3): void {
  w.optional(v.mode, (w, v) => {
    w.uint32(v);
  });
  w.optional(v.uid, (w, v) => {
    w.uint32(v);
  });
  w.optional(v.gid, (w, v) => {
    w.uint32(v);
  });
  w.optional(v.size, (w, v) => {
    w.uint64(v);
  });
  encode_set_time(w, v.atime);
  encode_set_time(w, v.mtime);
}
export function decode_sattr3(r: XdrReader): sattr3 {
  return {
    mode: r.optional((r) => r.uint32()),
    uid: r.optional((r) => r.uint32()),
    gid: r.optional((r) => r.uint32()),
    size: r.optional((r) => r.uint64()),
    atime: decode_set_time(r),
    mtime: decode_set_time(r),
  };
}

export type diropargs3 = { dir: nfs_fh3; name: filename3 };
export function encode_diropargs3(w: XdrWriter, v: diropargs3): void {
  encode_nfs_fh3(w, v.dir);
  encode_filename3(w, v.name);
}
export function decode_diropargs3(r: XdrReader): diropargs3 {
  return { dir: decode_nfs_fh3(r), name: decode_filename3(r) };
}

export type SETATTR3args = { object: nfs_fh3; new_attributes: sattr3; guard: nfstime3 | undefined };
export function encode_SETATTR3args(w: XdrWriter, v: SETATTR3args): void {
  encode_nfs_fh3(w, v.object);
  encode_sattr3(w, v.new_attributes);
  w.optional(v.guard, encode_nfstime3);
}
export function decode_SETATTR3args(r: XdrReader): SETATTR3args {
  return { object: decode_nfs_fh3(r), new_attributes: decode_sattr3(r), guard: r.optional(decode_nfstime3) };
}

export type LOOKUP3resok = { object: nfs_fh3; obj_attributes: fattr3 | undefined; dir_attributes: fattr3 | undefined };
export function encode_LOOKUP3resok(w: XdrWriter, v: LOOKUP3resok): void {
  encode_nfs_fh3(w, v.object);
  w.optional(v.obj_attributes, encode_fattr3);
  w.optional(v.dir_attributes, encode_fattr3);
}
export function decode_LOOKUP3resok(r: XdrReader): LOOKUP3resok {
  return {
    object: decode_nfs_fh3(r),
    obj_attributes: r.optional(decode_fattr3),
    dir_attributes: r.optional(decode_fattr3),
  };
}

export const ACCESS3_READ = 0x01;

export const ACCESS3_LOOKUP = 0x02;

export const ACCESS3_MODIFY = 0x04;

export const ACCESS3_EXTEND = 0x08;

export const ACCESS3_EXECUTE = 0x20;

export type ACCESS3args = { object: nfs_fh3; access: number };
export function encode_ACCESS3args(w: XdrWriter, v: ACCESS3args): void {
  encode_nfs_fh3(w, v.object);
  w.uint32(v.access);
}
export function decode_ACCESS3args(r: XdrReader): ACCESS3args {
  return { object: decode_nfs_fh3(r), access: r.uint32() };
}

export type ACCESS3resok = { obj_attributes: fattr3 | undefined; access: number };
export function encode_ACCESS3resok(w: XdrWriter, v: ACCESS3resok): void {
  w.optional(v.obj_attributes, encode_fattr3);
  w.uint32(v.access);
}
export function decode_ACCESS3resok(r: XdrReader): ACCESS3resok {
  return { obj_attributes: r.optional(decode_fattr3), access: r.uint32() };
}

export type READLINK3resok = { symlink_attributes: fattr3 | undefined; data: nfspath3 };
export function encode_READLINK3resok(w: XdrWriter, v: READLINK3resok): void {
  w.optional(v.symlink_attributes, encode_fattr3);
  encode_nfspath3(w, v.data);
}
export function decode_READLINK3resok(r: XdrReader): READLINK3resok {
  return { symlink_attributes: r.optional(decode_fattr3), data: decode_nfspath3(r) };
}

export type READ3args = { file: nfs_fh3; offset: bigint; count: number };
export function encode_READ3args(w: XdrWriter, v: READ3args): void {
  encode_nfs_fh3(w, v.file);
  w.uint64(v.offset);
  w.uint32(v.count);
}
export function decode_READ3args(r: XdrReader): READ3args {
  return { file: decode_nfs_fh3(r), offset: r.uint64(), count: r.uint32() };
}

export type READ3resok = { file_attributes: fattr3 | undefined; count: number; eof: boolean; data: Buffer };
export function encode_READ3resok(w: XdrWriter, v: READ3resok): void {
  w.optional(v.file_attributes, encode_fattr3);
  w.uint32(v.count);
  w.bool(v.eof);
  w.opaque(v.data);
}
export function decode_READ3resok(r: XdrReader): READ3resok {
  return { file_attributes: r.optional(decode_fattr3), count: r.uint32(), eof: r.bool(), data: r.opaque() };
}

export const UNSTABLE = 0;
export const DATA_SYNC = 1;
export const FILE_SYNC = 2;
export const stable_how_names: ReadonlyMap<stable_how, string> = new Map([
  [UNSTABLE, 'UNSTABLE'],
  [DATA_SYNC, 'DATA_SYNC'],
  [FILE_SYNC, 'FILE_SYNC'],
]);
export type stable_how = typeof UNSTABLE | typeof DATA_SYNC | typeof FILE_SYNC;
export function encode_stable_how(w: XdrWriter, v: stable_how): void {
  w.int32(v);
}
export function decode_stable_how(r: XdrReader): stable_how {
  return r.enumeration(stable_how_names, 'stable_how');
}

export type WRITE3args = { file: nfs_fh3; offset: bigint; count: number; stable: stable_how; data: Buffer };
export function encode_WRITE3args(w: XdrWriter, v: WRITE3args): void {
  encode_nfs_fh3(w, v.file);
  w.uint64(v.offset);
  w.uint32(v.count);
  encode_stable_how(w, v.stable);
  w.opaque(v.data);
}
export function decode_WRITE3args(r: XdrReader): WRITE3args {
  return {
    file: decode_nfs_fh3(r),
    offset: r.uint64(),
    count: r.uint32(),
    stable: decode_stable_how(r),
    data: r.opaque(),
  };
}

export type WRITE3resok = { file_wcc: wcc_data; count: number; committed: stable_how; verf: verifier3 };
export function encode_WRITE3resok(w: XdrWriter, v: WRITE3resok): void {
  encode_wcc_data(w, v.file_wcc);
  w.uint32(v.count);
  encode_stable_how(w, v.committed);
  encode_verifier3(w, v.verf);
}
export function decode_WRITE3resok(r: XdrReader): WRITE3resok {
  return {
    file_wcc: decode_wcc_data(r),
    count: r.uint32(),
    committed: decode_stable_how(r),
    verf: decode_verifier3(r),
  };
}

export type COMMIT3resok = { file_wcc: wcc_data; verf: verifier3 };
export function encode_COMMIT3resok(w: XdrWriter, v: COMMIT3resok): void {
  encode_wcc_data(w, v.file_wcc);
  encode_verifier3(w, v.verf);
}
export function decode_COMMIT3resok(r: XdrReader): COMMIT3resok {
  return { file_wcc: decode_wcc_data(r), verf: decode_verifier3(r) };
}

export const UNCHECKED = 0;
export const GUARDED = 1;
export const EXCLUSIVE = 2;
export const createmode3_names: ReadonlyMap<createmode3, string> = new Map([
  [UNCHECKED, 'UNCHECKED'],
  [GUARDED, 'GUARDED'],
  [EXCLUSIVE, 'EXCLUSIVE'],
]);
export type createmode3 = typeof UNCHECKED | typeof GUARDED | typeof EXCLUSIVE;
export function encode_createmode3(w: XdrWriter, v: createmode3): void {
  w.int32(v);
}
export function decode_createmode3(r: XdrReader): createmode3 {
  return r.enumeration(createmode3_names, 'createmode3');
}

export type createhow3 =
  { mode: typeof UNCHECKED | typeof GUARDED; obj_attributes: sattr3 } | { mode: typeof EXCLUSIVE; verf: verifier3 };
export function encode_createhow3(w: XdrWriter, v: createhow3): void {
  encode_createmode3(w, v.mode);
  switch (v.mode) {
    case UNCHECKED:
    case GUARDED:
      encode_sattr3(w, v.obj_attributes);
      break;
    case EXCLUSIVE:
      encode_verifier3(w, v.verf);
      break;
  }
}
export function decode_createhow3(r: XdrReader): createhow3 {
  const mode = decode_createmode3(r);
  switch (mode) {
    case UNCHECKED:
    case GUARDED:
      return { mode, obj_attributes: decode_sattr3(r) };
    case EXCLUSIVE:
      return { mode, verf: decode_verifier3(r) };
    default:
      return r.noArm('createhow3', mode);
  }
}

export type CREATE3args = { where: diropargs3; how: createhow3 };
export function encode_CREATE3args(w: XdrWriter, v: CREATE3args): void {
  encode_diropargs3(w, v.where);
  encode_createhow3(w, v.how);
}
export function decode_CREATE3args(r: XdrReader): CREATE3args {
  return { where: decode_diropargs3(r), how: decode_createhow3(r) };
}

export type CREATE3resok = { obj: nfs_fh3 | undefined; obj_attributes: fattr3 | undefined; dir_wcc: wcc_data };
export function encode_CREATE3resok(w: XdrWriter, v: CREATE3resok): void {
  w.optional(v.obj, encode_nfs_fh3);
  w.optional(v.obj_attributes, encode_fattr3);
  encode_wcc_data(w, v.dir_wcc);
}
export function decode_CREATE3resok(r: XdrReader): CREATE3resok {
  return { obj: r.optional(decode_nfs_fh3), obj_attributes: r.optional(decode_fattr3), dir_wcc: decode_wcc_data(r) };
}

export type MKDIR3args = { where: diropargs3; attributes: sattr3 };
export function encode_MKDIR3args(w: XdrWriter, v: MKDIR3args): void {
  encode_diropargs3(w, v.where);
  encode_sattr3(w, v.attributes);
}
export function decode_MKDIR3args(r: XdrReader): MKDIR3args {
  return { where: decode_diropargs3(r), attributes: decode_sattr3(r) };
}

export type SYMLINK3args = { where: diropargs3; symlink_attributes: sattr3; symlink_data: nfspath3 };
export function encode_SYMLINK3args(w: XdrWriter, v: SYMLINK3args): void {
  encode_diropargs3(w, v.where);
  encode_sattr3(w, v.symlink_attributes);
  encode_nfspath3(w, v.symlink_data);
}
export function decode_SYMLINK3args(r: XdrReader): SYMLINK3args {
  return { where: decode_diropargs3(r), symlink_attributes: decode_sattr3(r), symlink_data: decode_nfspath3(r) };
}

export type devicedata3 = { dev_attributes: sattr3; spec: specdata3 };
export function encode_devicedata3(w: XdrWriter, v: devicedata3): void {
  encode_sattr3(w, v.dev_attributes);
  encode_specdata3(w, v.spec);
}
export function decode_devicedata3(r: XdrReader): devicedata3 {
  return { dev_attributes: decode_sattr3(r), spec: decode_specdata3(r) };
}

export type mknoddata3 =
  | { type: typeof NF3CHR | typeof NF3BLK; device: devicedata3 }
  | { type: typeof NF3SOCK | typeof NF3FIFO; pipe_attributes: sattr3 };
export function encode_mknoddata3(w: XdrWriter, v: mknoddata3): void {
  encode_ftype3(w, v.type);
  switch (v.type) {
    case NF3CHR:
    case NF3BLK:
      encode_devicedata3(w, v.device);
      break;
    case NF3SOCK:
    case NF3FIFO:
      encode_sattr3(w, v.pipe_attributes);
      break;
  }
}
export function decode_mknoddata3(r: XdrReader): mknoddata3 {
  const type = decode_ftype3(r);
  switch (type) {
    case NF3CHR:
    case NF3BLK:
      return { type, device: decode_devicedata3(r) };
    case NF3SOCK:
    case NF3FIFO:
      return { type, pipe_attributes: decode_sattr3(r) };
    default:
      return r.noArm('mknoddata3', type);
  }
}

export type MKNOD3args = { where: diropargs3; what: mknoddata3 };
export function encode_MKNOD3args(w: XdrWriter, v: MKNOD3args): void {
  encode_diropargs3(w, v.where);
  encode_mknoddata3(w, v.what);
}
export function decode_MKNOD3args(r: XdrReader): MKNOD3args {
  return { where: decode_diropargs3(r), what: decode_mknoddata3(r) };
}

export type RENAME3args = { from: diropargs3; to: diropargs3 };
export function encode_RENAME3args(w: XdrWriter, v: RENAME3args): void {
  encode_diropargs3(w, v.from);
  encode_diropargs3(w, v.to);
}
export function decode_RENAME3args(r: XdrReader): RENAME3args {
  return { from: decode_diropargs3(r), to: decode_diropargs3(r) };
}

export type RENAME3resok = { fromdir_wcc: wcc_data; todir_wcc: wcc_data };
export function encode_RENAME3resok(w: XdrWriter, v: RENAME3resok): void {
  encode_wcc_data(w, v.fromdir_wcc);
  encode_wcc_data(w, v.todir_wcc);
}
export function decode_RENAME3resok(r: XdrReader): RENAME3resok {
  return { fromdir_wcc: decode_wcc_data(r), todir_wcc: decode_wcc_data(r) };
}

export type LINK3args = { file: nfs_fh3; link: diropargs3 };
export function encode_LINK3args(w: XdrWriter, v: LINK3args): void {
  encode_nfs_fh3(w, v.file);
  encode_diropargs3(w, v.link);
}
export function decode_LINK3args(r: XdrReader): LINK3args {
  return { file: decode_nfs_fh3(r), link: decode_diropargs3(r) };
}

export type LINK3resok = { file_attributes: fattr3 | undefined; linkdir_wcc: wcc_data };
export function encode_LINK3resok(w: XdrWriter, v: LINK3resok): void {
  w.optional(v.file_attributes, encode_fattr3);
  encode_wcc_data(w, v.linkdir_wcc);
}
export function decode_LINK3resok(r: XdrReader): LINK3resok {
  return { file_attributes: r.optional(decode_fattr3), linkdir_wcc: decode_wcc_data(r) };
}

export type READDIR3args = { dir: nfs_fh3; cookie: bigint; cookieverf: verifier3; count: number };
export function encode_READDIR3args(w: XdrWriter, v: READDIR3args): void {
  encode_nfs_fh3(w, v.dir);
  w.uint64(v.cookie);
  encode_verifier3(w, v.cookieverf);
  w.uint32(v.count);
}
export function decode_READDIR3args(r: XdrReader): READDIR3args {
  return { dir: decode_nfs_fh3(r), cookie: r.uint64(), cookieverf: decode_verifier3(r), count: r.uint32() };
}

export type entry3 = { fileid: bigint; name: filename3; cookie: bigint };
export function encode_entry3(w: XdrWriter, v: entry3): void {
  w.uint64(v.fileid);
  encode_filename3(w, v.name);
  w.uint64(v.cookie);
}
export function decode_entry3(r: XdrReader): entry3 {
  return { fileid: r.uint64(), name: decode_filename3(r), cookie: r.uint64() };
}

export type READDIR3resok = {
  dir_attributes: fattr3 | undefined;
  cookieverf: verifier3;
  entries: entry3[];
  eof: boolean;
};
export function encode_READDIR3resok(w: XdrWriter, v: READDIR3resok): void {
  w.optional(v.dir_attributes, encode_fattr3);
  encode_verifier3(w, v.cookieverf);
  w.list(v.entries, encode_entry3);
  w.bool(v.eof);
}
export function decode_READDIR3resok(r: XdrReader): READDIR3resok {
  return {
    dir_attributes: r.optional(decode_fattr3),
    cookieverf: decode_verifier3(r),
    entries: r.list(decode_entry3),
    eof: r.bool(),
  };
}

export type READDIRPLUS3args = {
  dir: nfs_fh3;
  cookie: bigint;
  cookieverf: verifier3;
  dircount: number;
  maxcount: number;
};
export function encode_READDIRPLUS3args(w: XdrWriter, v: READDIRPLUS3args): void {
  encode_nfs_fh3(w, v.dir);
  w.uint64(v.cookie);
  encode_verifier3(w, v.cookieverf);
  w.uint32(v.dircount);
  w.uint32(v.maxcount);
}
export function decode_READDIRPLUS3args(r: XdrReader): READDIRPLUS3args {
  return {
    dir: decode_nfs_fh3(r),
    cookie: r.uint64(),
    cookieverf: decode_verifier3(r),
    dircount: r.uint32(),
    maxcount: r.uint32(),
  };
}

export type entryplus3 = {
  fileid: bigint;
  name: filename3;
  cookie: bigint;
  name_attributes: fattr3 | undefined;
  name_handle: nfs_fh3 | undefined;
};
export function encode_entryplus3(w: XdrWriter, v: entryplus3): void {
  w.uint64(v.fileid);
  encode_filename3(w, v.name);
  w.uint64(v.cookie);
  w.optional(v.name_attributes, encode_fattr3);
  w.optional(v.name_handle, encode_nfs_fh3);
}
export function decode_entryplus3(r: XdrReader): entryplus3 {
  return {
    fileid: r.uint64(),
    name: decode_filename3(r),
    cookie: r.uint64(),
    name_attributes: r.optional(decode_fattr3),
    name_handle: r.optional(decode_nfs_fh3),
  };
}

export type READDIRPLUS3resok = {
  dir_attributes: fattr3 | undefined;
  cookieverf: verifier3;
  entries: entryplus3[];
  eof: boolean;
};
export function encode_READDIRPLUS3resok(w: XdrWriter, v: READDIRPLUS3resok): void {
  w.optional(v.dir_attributes, encode_fattr3);
  encode_verifier3(w, v.cookieverf);
  w.list(v.entries, encode_entryplus3);
  w.bool(v.eof);
}
export function decode_READDIRPLUS3resok(r: XdrReader): READDIRPLUS3resok {
  return {
    dir_attributes: r.optional(decode_fattr3),
    cookieverf: decode_verifier3(r),
    entries: r.list(decode_entryplus3),
    eof: r.bool(),
  };
}

export type FSSTAT3resok = {
  obj_attributes: fattr3 | undefined;
  tbytes: bigint;
  fbytes: bigint;
  abytes: bigint;
  tfiles: bigint;
  ffiles: bigint;
  afiles: bigint;
  invarsec: number;
};
export function encode_FSSTAT3resok(w: XdrWriter, v: FSSTAT3resok): void {
  w.optional(v.obj_attributes, encode_fattr3);
  w.uint64(v.tbytes);
  w.uint64(v.fbytes);
  w.uint64(v.abytes);
  w.uint64(v.tfiles);
  w.uint64(v.ffiles);
  w.uint64(v.afiles);
  w.uint32(v.invarsec);
}
export function decode_FSSTAT3resok(r: XdrReader): FSSTAT3resok {
  return {
    obj_attributes: r.optional(decode_fattr3),
    tbytes: r.uint64(),
    fbytes: r.uint64(),
    abytes: r.uint64(),
    tfiles: r.uint64(),
    ffiles: r.uint64(),
    afiles: r.uint64(),
    invarsec: r.uint32(),
  };
}

export type FSINFO3resok = {
  obj_attributes: fattr3 | undefined;
  rtmax: number;
  rtpref: number;
  rtmult: number;
  wtmax: number;
  wtpref: number;
  wtmult: number;
  dtpref: number;
  maxfilesize: bigint;
  time_delta: nfstime3;
  properties: number;
};
export function encode_FSINFO3resok(w: XdrWriter, v: FSINFO3resok): void {
  w.optional(v.obj_attributes, encode_fattr3);
  w.uint32(v.rtmax);
  w.uint32(v.rtpref);
  w.uint32(v.rtmult);
  w.uint32(v.wtmax);
  w.uint32(v.wtpref);
  w.uint32(v.wtmult);
  w.uint32(v.dtpref);
  w.uint64(v.maxfilesize);
  encode_nfstime3(w, v.time_delta);
  w.uint32(v.properties);
}
export function decode_FSINFO3resok(r: XdrReader): FSINFO3resok {
  return {
    obj_attributes: r.optional(decode_fattr3),
    rtmax: r.uint32(),
    rtpref: r.uint32(),
    rtmult: r.uint32(),
    wtmax: r.uint32(),
    wtpref: r.uint32(),
    wtmult: r.uint32(),
    dtpref: r.uint32(),
    maxfilesize: r.uint64(),
    time_delta: decode_nfstime3(r),
    properties: r.uint32(),
  };
}

export type PATHCONF3resok = {
  obj_attributes: fattr3 | undefined;
  linkmax: number;
  name_max: number;
  no_trunc: boolean;
  chown_restricted: boolean;
  case_insensitive: boolean;
  case_preserving: boolean;
};
export function encode_PATHCONF3resok(w: XdrWriter, v: PATHCONF3resok): void {
  w.optional(v.obj_attributes, encode_fattr3);
  w.uint32(v.linkmax);
  w.uint32(v.name_max);
  w.bool(v.no_trunc);
  w.bool(v.chown_restricted);
  w.bool(v.case_insensitive);
  w.bool(v.case_preserving);
}
export function decode_PATHCONF3resok(r: XdrReader): PATHCONF3resok {
  return {
    obj_attributes: r.optional(decode_fattr3),
    linkmax: r.uint32(),
    name_max: r.uint32(),
    no_trunc: r.bool(),
    chown_restricted: r.bool(),
    case_insensitive: r.bool(),
    case_preserving: r.bool(),
  };
}

export const MOUNT_PROGRAM = 100005;

export const MOUNT_V3 = 3;

export const MOUNTPROC3_MNT = 1;

export const MOUNTPROC3_EXPORT = 5;

export const MNTPATHLEN = 1024;

export type dirpath = Buffer;
export function encode_dirpath(w: XdrWriter, v: dirpath): void {
  w.opaque(v, MNTPATHLEN);
}
export function decode_dirpath(r: XdrReader): dirpath {
  return r.opaque(MNTPATHLEN);
}

export type mountres3_ok = { fhandle: nfs_fh3; auth_flavors: number[] };
export function encode_mountres3_ok(w: XdrWriter, v: mountres3_ok): void {
  encode_nfs_fh3(w, v.fhandle);
  w.array(v.auth_flavors, (w, v) => {
    w.uint32(v);
  });
}
export function decode_mountres3_ok(r: XdrReader): mountres3_ok {
  return { fhandle: decode_nfs_fh3(r), auth_flavors: r.array((r) => r.uint32()) };
}

export type groupnode = { gr_name: Buffer };
export function encode_groupnode(w: XdrWriter, v: groupnode): void {
  w.opaque(v.gr_name, MNTPATHLEN);
}
export function decode_groupnode(r: XdrReader): groupnode {
  return { gr_name: r.opaque(MNTPATHLEN) };
}

export type exportnode = { ex_dir: dirpath; ex_groups: groupnode[] };
export function encode_exportnode(w: XdrWriter, v: exportnode): void {
  encode_dirpath(w, v.ex_dir);
  w.list(v.ex_groups, encode_groupnode);
}
export function decode_exportnode(r: XdrReader): exportnode {
  return { ex_dir: decode_dirpath(r), ex_groups: r.list(decode_groupnode) };
}

export type exportlist = exportnode[];
export function encode_exportlist(w: XdrWriter, v: exportlist): void {
  w.list(v, encode_exportnode);
}
export function decode_exportlist(r: XdrReader): exportlist {
  return r.list(decode_exportnode);
}
