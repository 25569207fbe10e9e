// Generated from proto/nfs4.x by `npm run generate`. Do not edit.
import type { XdrReader } from '../../xdr/reader.js';
import type { XdrWriter } from '../../xdr/writer.js';

export const NFS4_PROGRAM = 100003;

export const NFS_V4 = 4;

export const NFSPROC4_COMPOUND = 1;

export const NFS4_FHSIZE = 128;

export const NFS4_VERIFIER_SIZE = 8;

export const NFS4_OTHER_SIZE = 12;

export const NFS4_SESSIONID_SIZE = 16;

export const NFS4_OPAQUE_LIMIT = 1024;

export const MAX_LINK_BYTES = 4096;

export const MAX_OPERATIONS = 128;

export const NFS4_OK = 0;
export const NFS4ERR_PERM = 1;
export const NFS4ERR_NOENT = 2;
export const NFS4ERR_IO = 5;
export const NFS4ERR_NXIO = 6;
export const NFS4ERR_ACCESS = 13;
export const NFS4ERR_EXIST = 17;
export const NFS4ERR_XDEV = 18;
export const NFS4ERR_NOTDIR = 20;
export const NFS4ERR_ISDIR = 21;
export const NFS4ERR_INVAL = 22;
export const NFS4ERR_FBIG = 27;
export const NFS4ERR_NOSPC = 28;
export const NFS4ERR_ROFS = 30;
export const NFS4ERR_MLINK = 31;
export const NFS4ERR_NAMETOOLONG = 63;
export const NFS4ERR_NOTEMPTY = 66;
export const NFS4ERR_DQUOT = 69;
export const NFS4ERR_STALE = 70;
export const NFS4ERR_BADHANDLE = 10001;
export const NFS4ERR_BAD_COOKIE = 10003;
export const NFS4ERR_NOTSUPP = 10004;
export const NFS4ERR_TOOSMALL = 10005;
export const NFS4ERR_SERVERFAULT = 10006;
export const NFS4ERR_BADTYPE = 10007;
export const NFS4ERR_DELAY = 10008;
export const NFS4ERR_SAME = 10009;
export const NFS4ERR_DENIED = 10010;
export const NFS4ERR_EXPIRED = 10011;
export const NFS4ERR_LOCKED = 10012;
export const NFS4ERR_GRACE = 10013;
export const NFS4ERR_FHEXPIRED = 10014;
export const NFS4ERR_SHARE_DENIED = 10015;
export const NFS4ERR_WRONGSEC = 10016;
export const NFS4ERR_CLID_INUSE = 10017;
export const NFS4ERR_RESOURCE = 10018;
export const NFS4ERR_MOVED = 10019;
export const NFS4ERR_NOFILEHANDLE = 10020;
export const NFS4ERR_MINOR_VERS_MISMATCH = 10021;
export const NFS4ERR_STALE_CLIENTID = 10022;
export const NFS4ERR_STALE_STATEID = 10023;
export const NFS4ERR_OLD_STATEID = 10024;
export const NFS4ERR_BAD_STATEID = 10025;
export const NFS4ERR_BAD_SEQID = 10026;
export const NFS4ERR_NOT_SAME = 10027;
export const NFS4ERR_LOCK_RANGE = 10028;
export const NFS4ERR_SYMLINK = 10029;
export const NFS4ERR_RESTOREFH = 10030;
export const NFS4ERR_LEASE_MOVED = 10031;
export const NFS4ERR_ATTRNOTSUPP = 10032;
export const NFS4ERR_NO_GRACE = 10033;
export const NFS4ERR_RECLAIM_BAD = 10034;
export const NFS4ERR_RECLAIM_CONFLICT = 10035;
export const NFS4ERR_BADXDR = 10036;
export const NFS4ERR_LOCKS_HELD = 10037;
export const NFS4ERR_OPENMODE = 10038;
export const NFS4ERR_BADOWNER = 10039;
export const NFS4ERR_BADCHAR = 10040;
export const NFS4ERR_BADNAME = 10041;
export const NFS4ERR_BAD_RANGE = 10042;
export const NFS4ERR_LOCK_NOTSUPP = 10043;
export const NFS4ERR_OP_ILLEGAL = 10044;
export const NFS4ERR_DEADLOCK = 10045;
export const NFS4ERR_FILE_OPEN = 10046;
export const NFS4ERR_ADMIN_REVOKED = 10047;
export const NFS4ERR_CB_PATH_DOWN = 10048;
export const NFS4ERR_BADIOMODE = 10049;
export const NFS4ERR_BADLAYOUT = 10050;
export const NFS4ERR_BAD_SESSION_DIGEST = 10051;
export const NFS4ERR_BADSESSION = 10052;
export const NFS4ERR_BADSLOT = 10053;
export const NFS4ERR_COMPLETE_ALREADY = 10054;
export const NFS4ERR_CONN_NOT_BOUND_TO_SESSION = 10055;
export const NFS4ERR_DELEG_ALREADY_WANTED = 10056;
export const NFS4ERR_BACK_CHAN_BUSY = 10057;
export const NFS4ERR_LAYOUTTRYLATER = 10058;
export const NFS4ERR_LAYOUTUNAVAILABLE = 10059;
export const NFS4ERR_NOMATCHING_LAYOUT = 10060;
export const NFS4ERR_RECALLCONFLICT = 10061;
export const NFS4ERR_UNKNOWN_LAYOUTTYPE = 10062;
export const NFS4ERR_SEQ_MISORDERED = 10063;
export const NFS4ERR_SEQUENCE_POS = 10064;
export const NFS4ERR_REQ_TOO_BIG = 10065;
export const NFS4ERR_REP_TOO_BIG = 10066;
export const NFS4ERR_REP_TOO_BIG_TO_CACHE = 10067;
export const NFS4ERR_RETRY_UNCACHED_REP = 10068;
export const NFS4ERR_UNSAFE_COMPOUND = 10069;
export const NFS4ERR_TOO_MANY_OPS = 10070;
export const NFS4ERR_OP_NOT_IN_SESSION = 10071;
export const NFS4ERR_HASH_ALG_UNSUPP = 10072;
export const NFS4ERR_CLIENTID_BUSY = 10074;
export const NFS4ERR_PNFS_IO_HOLE = 10075;
export const NFS4ERR_SEQ_FALSE_RETRY = 10076;
export const NFS4ERR_BAD_HIGH_SLOT = 10077;
export const NFS4ERR_DEADSESSION = 10078;
export const NFS4ERR_ENCR_ALG_UNSUPP = 10079;
export const NFS4ERR_PNFS_NO_LAYOUT = 10080;
export const NFS4ERR_NOT_ONLY_OP = 10081;
export const NFS4ERR_WRONG_CRED = 10082;
export const NFS4ERR_WRONG_TYPE = 10083;
export const NFS4ERR_DIRDELEG_UNAVAIL = 10084;
export const NFS4ERR_REJECT_DELEG = 10085;
export const NFS4ERR_RETURNCONFLICT = 10086;
export const NFS4ERR_DELEG_REVOKED = 10087;
export const NFS4ERR_PARTNER_NOTSUPP = 10088;
export const NFS4ERR_PARTNER_NO_AUTH = 10089;
export const NFS4ERR_UNION_NOTSUPP = 10090;
export const NFS4ERR_OFFLOAD_DENIED = 10091;
export const NFS4ERR_WRONG_LFS = 10092;
export const NFS4ERR_BADLABEL = 10093;
export const NFS4ERR_OFFLOAD_NO_REQS = 10094;
export const NFS4ERR_NOXATTR = 10095;
export const NFS4ERR_XATTR2BIG = 10096;
export const nfsstat4_names: ReadonlyMap<nfsstat4, string> = new Map([
  [NFS4_OK, 'NFS4_OK'],
  [NFS4ERR_PERM, 'NFS4ERR_PERM'],
  [NFS4ERR_NOENT, 'NFS4ERR_NOENT'],
  [NFS4ERR_IO, 'NFS4ERR_IO'],
  [NFS4ERR_NXIO, 'NFS4ERR_NXIO'],
  [NFS4ERR_ACCESS, 'NFS4ERR_ACCESS'],
  [NFS4ERR_EXIST, 'NFS4ERR_EXIST'],
  [NFS4ERR_XDEV, 'NFS4ERR_XDEV'],
  [NFS4ERR_NOTDIR, 'NFS4ERR_NOTDIR'],
  [NFS4ERR_ISDIR, 'NFS4ERR_ISDIR'],
  [NFS4ERR_INVAL, 'NFS4ERR_INVAL'],
  [NFS4ERR_FBIG, 'NFS4ERR_FBIG'],
  [NFS4ERR_NOSPC, 'NFS4ERR_NOSPC'],
  [NFS4ERR_ROFS, 'NFS4ERR_ROFS'],
  [NFS4ERR_MLINK, 'NFS4ERR_MLINK'],
  [NFS4ERR_NAMETOOLONG, 'NFS4ERR_NAMETOOLONG'],
  [NFS4ERR_NOTEMPTY, 'NFS4ERR_NOTEMPTY'],
  [NFS4ERR_DQUOT, 'NFS4ERR_DQUOT'],
  [NFS4ERR_STALE, 'NFS4ERR_STALE'],
  [NFS4ERR_BADHANDLE, 'NFS4ERR_BADHANDLE'],
  [NFS4ERR_BAD_COOKIE, 'NFS4ERR_BAD_COOKIE'],
  [NFS4ERR_NOTSUPP, 'NFS4ERR_NOTSUPP'],
  [NFS4ERR_TOOSMALL, 'NFS4ERR_TOOSMALL'],
  [NFS4ERR_SERVERFAULT, 'NFS4ERR_SERVERFAULT'],
  [NFS4ERR_BADTYPE, 'NFS4ERR_BADTYPE'],
  [NFS4ERR_DELAY, 'NFS4ERR_DELAY'],
  [NFS4ERR_SAME, 'NFS4ERR_SAME'],
  [NFS4ERR_DENIED, 'NFS4ERR_DENIED'],
  [NFS4ERR_EXPIRED, 'NFS4ERR_EXPIRED'],
  [NFS4ERR_LOCKED, 'NFS4ERR_LOCKED'],
  [NFS4ERR_GRACE, 'NFS4ERR_GRACE'],
  [NFS4ERR_FHEXPIRED, 'NFS4ERR_FHEXPIRED'],
  [NFS4ERR_SHARE_DENIED, 'NFS4ERR_SHARE_DENIED'],
  [NFS4ERR_WRONGSEC, 'NFS4ERR_WRONGSEC'],
  [NFS4ERR_CLID_INUSE, 'NFS4ERR_CLID_INUSE'],
  [NFS4ERR_RESOURCE, 'NFS4ERR_RESOURCE'],
  [NFS4ERR_MOVED, 'NFS4ERR_MOVED'],
  [NFS4ERR_NOFILEHANDLE, 'NFS4ERR_NOFILEHANDLE'],
  [NFS4ERR_MINOR_VERS_MISMATCH, 'NFS4ERR_MINOR_VERS_MISMATCH'],
  [NFS4ERR_STALE_CLIENTID, 'NFS4ERR_STALE_CLIENTID'],
  [NFS4ERR_STALE_STATEID, 'NFS4ERR_STALE_STATEID'],
  [NFS4ERR_OLD_STATEID, 'NFS4ERR_OLD_STATEID'],
  [NFS4ERR_BAD_STATEID, 'NFS4ERR_BAD_STATEID'],
  [NFS4ERR_BAD_SEQID, 'NFS4ERR_BAD_SEQID'],
  [NFS4ERR_NOT_SAME, 'NFS4ERR_NOT_SAME'],
  [NFS4ERR_LOCK_RANGE, 'NFS4ERR_LOCK_RANGE'],
  [NFS4ERR_SYMLINK, 'NFS4ERR_SYMLINK'],
  [NFS4ERR_RESTOREFH, 'NFS4ERR_RESTOREFH'],
  [NFS4ERR_LEASE_MOVED, 'NFS4ERR_LEASE_MOVED'],
  [NFS4ERR_ATTRNOTSUPP, 'NFS4ERR_ATTRNOTSUPP'],
  [NFS4ERR_NO_GRACE, 'NFS4ERR_NO_GRACE'],
  [NFS4ERR_RECLAIM_BAD, 'NFS4ERR_RECLAIM_BAD'],
  [NFS4ERR_RECLAIM_CONFLICT, 'NFS4ERR_RECLAIM_CONFLICT'],
  [NFS4ERR_BADXDR, 'NFS4ERR_BADXDR'],
  [NFS4ERR_LOCKS_HELD, 'NFS4ERR_LOCKS_HELD'],
  [NFS4ERR_OPENMODE, 'NFS4ERR_OPENMODE'],
  [NFS4ERR_BADOWNER, 'NFS4ERR_BADOWNER'],
  [NFS4ERR_BADCHAR, 'NFS4ERR_BADCHAR'],
  [NFS4ERR_BADNAME, 'NFS4ERR_BADNAME'],
  [NFS4ERR_BAD_RANGE, 'NFS4ERR_BAD_RANGE'],
  [NFS4ERR_LOCK_NOTSUPP, 'NFS4ERR_LOCK_NOTSUPP'],
  [NFS4ERR_OP_ILLEGAL, 'NFS4ERR_OP_ILLEGAL'],
  [NFS4ERR_DEADLOCK, 'NFS4ERR_DEADLOCK'],
  [NFS4ERR_FILE_OPEN, 'NFS4ERR_FILE_OPEN'],
  [NFS4ERR_ADMIN_REVOKED, 'NFS4ERR_ADMIN_REVOKED'],
  [NFS4ERR_CB_PATH_DOWN, 'NFS4ERR_CB_PATH_DOWN'],
  [NFS4ERR_BADIOMODE, 'NFS4ERR_BADIOMODE'],
  [NFS4ERR_BADLAYOUT, 'NFS4ERR_BADLAYOUT'],
  [NFS4ERR_BAD_SESSION_DIGEST, 'NFS4ERR_BAD_SESSION_DIGEST'],
  [NFS4ERR_BADSESSION, 'NFS4ERR_BADSESSION'],
  [NFS4ERR_BADSLOT, 'NFS4ERR_BADSLOT'],
  [NFS4ERR_COMPLETE_ALREADY, 'NFS4ERR_COMPLETE_ALREADY'],
  [NFS4ERR_CONN_NOT_BOUND_TO_SESSION, 'NFS4ERR_CONN_NOT_BOUND_TO_SESSION'],
  [NFS4ERR_DELEG_ALREADY_WANTED, 'NFS4ERR_DELEG_ALREADY_WANTED'],
  [NFS4ERR_BACK_CHAN_BUSY, 'NFS4ERR_BACK_CHAN_BUSY'],
  [NFS4ERR_LAYOUTTRYLATER, 'NFS4ERR_LAYOUTTRYLATER'],
  [NFS4ERR_LAYOUTUNAVAILABLE, 'NFS4ERR_LAYOUTUNAVAILABLE'],
  [NFS4ERR_NOMATCHING_LAYOUT, 'NFS4ERR_NOMATCHING_LAYOUT'],
  [NFS4ERR_RECALLCONFLICT, 'NFS4ERR_RECALLCONFLICT'],
  [NFS4ERR_UNKNOWN_LAYOUTTYPE, 'NFS4ERR_UNKNOWN_LAYOUTTYPE'],
  [NFS4ERR_SEQ_MISORDERED, 'NFS4ERR_SEQ_MISORDERED'],
  [NFS4ERR_SEQUENCE_POS, 'NFS4ERR_SEQUENCE_POS'],
  [NFS4ERR_REQ_TOO_BIG, 'NFS4ERR_REQ_TOO_BIG'],
  [NFS4ERR_REP_TOO_BIG, 'NFS4ERR_REP_TOO_BIG'],
  [NFS4ERR_REP_TOO_BIG_TO_CACHE, 'NFS4ERR_REP_TOO_BIG_TO_CACHE'],
  [NFS4ERR_RETRY_UNCACHED_REP, 'NFS4ERR_RETRY_UNCACHED_REP'],
  [NFS4ERR_UNSAFE_COMPOUND, 'NFS4ERR_UNSAFE_COMPOUND'],
  [NFS4ERR_TOO_MANY_OPS, 'NFS4ERR_TOO_MANY_OPS'],
  [NFS4ERR_OP_NOT_IN_SESSION, 'NFS4ERR_OP_NOT_IN_SESSION'],
  [NFS4ERR_HASH_ALG_UNSUPP, 'NFS4ERR_HASH_ALG_UNSUPP'],
  [NFS4ERR_CLIENTID_BUSY, 'NFS4ERR_CLIENTID_BUSY'],
  [NFS4ERR_PNFS_IO_HOLE, 'NFS4ERR_PNFS_IO_HOLE'],
  [NFS4ERR_SEQ_FALSE_RETRY, 'NFS4ERR_SEQ_FALSE_RETRY'],
  [NFS4ERR_BAD_HIGH_SLOT, 'NFS4ERR_BAD_HIGH_SLOT'],
  [NFS4ERR_DEADSESSION, 'NFS4ERR_DEADSESSION'],
  [NFS4ERR_ENCR_ALG_UNSUPP, 'NFS4ERR_ENCR_ALG_UNSUPP'],
  [NFS4ERR_PNFS_NO_LAYOUT, 'NFS4ERR_PNFS_NO_LAYOUT'],
  [NFS4ERR_NOT_ONLY_OP, 'NFS4ERR_NOT_ONLY_OP'],
  [NFS4ERR_WRONG_CRED, 'NFS4ERR_WRONG_CRED'],
  [NFS4ERR_WRONG_TYPE, 'NFS4ERR_WRONG_TYPE'],
  [NFS4ERR_DIRDELEG_UNAVAIL, 'NFS4ERR_DIRDELEG_UNAVAIL'],
  [NFS4ERR_REJECT_DELEG, 'NFS4ERR_REJECT_DELEG'],
  [NFS4ERR_RETURNCONFLICT, 'NFS4ERR_RETURNCONFLICT'],
  [NFS4ERR_DELEG_REVOKED, 'NFS4ERR_DELEG_REVOKED'],
  [NFS4ERR_PARTNER_NOTSUPP, 'NFS4ERR_PARTNER_NOTSUPP'],
  [NFS4ERR_PARTNER_NO_AUTH, 'NFS4ERR_PARTNER_NO_AUTH'],
  [NFS4ERR_UNION_NOTSUPP, 'NFS4ERR_UNION_NOTSUPP'],
  [NFS4ERR_OFFLOAD_DENIED, 'NFS4ERR_OFFLOAD_DENIED'],
  [NFS4ERR_WRONG_LFS, 'NFS4ERR_WRONG_LFS'],
  [NFS4ERR_BADLABEL, 'NFS4ERR_BADLABEL'],
  [NFS4ERR_OFFLOAD_NO_REQS, 'NFS4ERR_OFFLOAD_NO_REQS'],
  [NFS4ERR_NOXATTR, 'NFS4ERR_NOXATTR'],
  [NFS4ERR_XATTR2BIG, 'NFS4ERR_XATTR2BIG'],
]);
export type nfsstat4 =
  | typeof NFS4_OK
  | typeof NFS4ERR_PERM
  | typeof NFS4ERR_NOENT
  | typeof NFS4ERR_IO
  | typeof NFS4ERR_NXIO
  | typeof NFS4ERR_ACCESS
  | typeof NFS4ERR_EXIST
  | typeof NFS4ERR_XDEV
  | typeof NFS4ERR_NOTDIR
  | typeof NFS4ERR_ISDIR
  | typeof NFS4ERR_INVAL
  | typeof NFS4ERR_FBIG
  | typeof NFS4ERR_NOSPC
  | typeof NFS4ERR_ROFS
  | typeof NFS4ERR_MLINK
  | typeof NFS4ERR_NAMETOOLONG
  | typeof NFS4ERR_NOTEMPTY
  | typeof NFS4ERR_DQUOT
  | typeof NFS4ERR_STALE
  | typeof NFS4ERR_BADHANDLE
  | typeof NFS4ERR_BAD_COOKIE
  | typeof NFS4ERR_NOTSUPP
  | typeof NFS4ERR_TOOSMALL
  | typeof NFS4ERR_SERVERFAULT
  | typeof NFS4ERR_BADTYPE
  | typeof NFS4ERR_DELAY
  | typeof NFS4ERR_SAME
  | typeof NFS4ERR_DENIED
  | typeof NFS4ERR_EXPIRED
  | typeof NFS4ERR_LOCKED
  | typeof NFS4ERR_GRACE
  | typeof NFS4ERR_FHEXPIRED
  | typeof NFS4ERR_SHARE_DENIED
  | typeof NFS4ERR_WRONGSEC
  | typeof NFS4ERR_CLID_INUSE
  | typeof NFS4ERR_RESOURCE
  | typeof NFS4ERR_MOVED
  | typeof NFS4ERR_NOFILEHANDLE
  | typeof NFS4ERR_MINOR_VERS_MISMATCH
  | typeof NFS4ERR_STALE_CLIENTID
  | typeof NFS4ERR_STALE_STATEID
  | typeof NFS4ERR_OLD_STATEID
  | typeof NFS4ERR_BAD_STATEID
  | typeof NFS4ERR_BAD_SEQID
  | typeof NFS4ERR_NOT_SAME
  | typeof NFS4ERR_LOCK_RANGE
  | typeof NFS4ERR_SYMLINK
  | typeof NFS4ERR_RESTOREFH
  | typeof NFS4ERR_LEASE_MOVED
  | typeof NFS4ERR_ATTRNOTSUPP
  | typeof NFS4ERR_NO_GRACE
  | typeof NFS4ERR_RECLAIM_BAD
  | typeof NFS4ERR_RECLAIM_CONFLICT
  | typeof NFS4ERR_BADXDR
  | typeof NFS4ERR_LOCKS_HELD
  | typeof NFS4ERR_OPENMODE
  | typeof NFS4ERR_BADOWNER
  | typeof NFS4ERR_BADCHAR
  | typeof NFS4ERR_BADNAME
  | typeof NFS4ERR_BAD_RANGE
  | typeof NFS4ERR_LOCK_NOTSUPP
  | typeof NFS4ERR_OP_ILLEGAL
  | typeof NFS4ERR_DEADLOCK
  | typeof NFS4ERR_FILE_OPEN
  | typeof NFS4ERR_ADMIN_REVOKED
  | typeof NFS4ERR_CB_PATH_DOWN
  | typeof NFS4ERR_BADIOMODE
  | typeof NFS4ERR_BADLAYOUT
  | typeof NFS4ERR_BAD_SESSION_DIGEST
  | typeof NFS4ERR_BADSESSION
  | typeof NFS4ERR_BADSLOT
  | typeof NFS4ERR_COMPLETE_ALREADY
  | typeof NFS4ERR_CONN_NOT_BOUND_TO_SESSION
  | typeof NFS4ERR_DELEG_ALREADY_WANTED
  | typeof NFS4ERR_BACK_CHAN_BUSY
  | typeof NFS4ERR_LAYOUTTRYLATER
  | typeof NFS4ERR_LAYOUTUNAVAILABLE
  | typeof NFS4ERR_NOMATCHING_LAYOUT
  | typeof NFS4ERR_RECALLCONFLICT
  | typeof NFS4ERR_UNKNOWN_LAYOUTTYPE
  | typeof NFS4ERR_SEQ_MISORDERED
  | typeof NFS4ERR_SEQUENCE_POS
  | typeof NFS4ERR_REQ_TOO_BIG
  | typeof NFS4ERR_REP_TOO_BIG
  | typeof NFS4ERR_REP_TOO_BIG_TO_CACHE
  | typeof NFS4ERR_RETRY_UNCACHED_REP
  | typeof NFS4ERR_UNSAFE_COMPOUND
  | typeof NFS4ERR_TOO_MANY_OPS
  | typeof NFS4ERR_OP_NOT_IN_SESSION
  | typeof NFS4ERR_HASH_ALG_UNSUPP
  | typeof NFS4ERR_CLIENTID_BUSY
  | typeof NFS4ERR_PNFS_IO_HOLE
  | typeof NFS4ERR_SEQ_FALSE_RETRY
  | typeof NFS4ERR_BAD_HIGH_SLOT
  | typeof NFS4ERR_DEADSESSION
  | typeof NFS4ERR_ENCR_ALG_UNSUPP
  | typeof NFS4ERR_PNFS_NO_LAYOUT
  | typeof NFS4ERR_NOT_ONLY_OP
  | typeof NFS4ERR_WRONG_CRED
  | typeof NFS4ERR_WRONG_TYPE
  | typeof NFS4ERR_DIRDELEG_UNAVAIL
  | typeof NFS4ERR_REJECT_DELEG
  | typeof NFS4ERR_RETURNCONFLICT
  | typeof NFS4ERR_DELEG_REVOKED
  | typeof NFS4ERR_PARTNER_NOTSUPP
  | typeof NFS4ERR_PARTNER_NO_AUTH
  | typeof NFS4ERR_UNION_NOTSUPP
  | typeof NFS4ERR_OFFLOAD_DENIED
  | typeof NFS4ERR_WRONG_LFS
  | typeof NFS4ERR_BADLABEL
  | typeof NFS4ERR_OFFLOAD_NO_REQS
  | typeof NFS4ERR_NOXATTR
  | typeof NFS4ERR_XATTR2BIG;
export function encode_nfsstat4(w: XdrWriter, v: nfsstat4): void {
  w.int32(v);
}
export function decode_nfsstat4(r: XdrReader): nfsstat4 {
  return r.enumeration(nfsstat4_names, 'nfsstat4');
}

export const NF4REG = 1;
export const NF4DIR = 2;
export const NF4BLK = 3;
export const NF4CHR = 4;
export const NF4LNK = 5;
export const NF4SOCK = 6;
export const NF4FIFO = 7;
export const NF4ATTRDIR = 8;
export const NF4NAMEDATTR = 9;
export const nfs_ftype4_names: ReadonlyMap<nfs_ftype4, string> = new Map([
  [NF4REG, 'NF4REG'],
  [NF4DIR, 'NF4DIR'],
  [NF4BLK, 'NF4BLK'],
  [NF4CHR, 'NF4CHR'],
  [NF4LNK, 'NF4LNK'],
  [NF4SOCK, 'NF4SOCK'],
  [NF4FIFO, 'NF4FIFO'],
  [NF4ATTRDIR, 'NF4ATTRDIR'],
  [NF4NAMEDATTR, 'NF4NAMEDATTR'],
]);
export type nfs_ftype4 =
  | typeof NF4REG
  | typeof NF4DIR
  | typeof NF4BLK
  | typeof NF4CHR
  | typeof NF4LNK
  | typeof NF4SOCK
  | typeof NF4FIFO
  | typeof NF4ATTRDIR
  | typeof NF4NAMEDATTR;
export function encode_nfs_ftype4(w: XdrWriter, v: nfs_ftype4): void {
  w.int32(v);
}
export function decode_nfs_ftype4(r: XdrReader): nfs_ftype4 {
  return r.enumeration(nfs_ftype4_names, 'nfs_ftype4');
}

export type bitmap4 = number[];
export function encode_bitmap4(w: XdrWriter, v: bitmap4): void {
  w.array(v, (w, v) => {
    w.uint32(v);
  });
}
export function decode_bitmap4(r: XdrReader): bitmap4 {
  return r.array((r) => r.uint32());
}

export type nfs_fh4 = Buffer;
export function encode_nfs_fh4(w: XdrWriter, v: nfs_fh4): void {
  w.opaque(v, NFS4_FHSIZE);
}
export function decode_nfs_fh4(r: XdrReader): nfs_fh4 {
  return r.opaque(NFS4_FHSIZE);
}

export type verifier4 = Buffer;
export function encode_verifier4(w: XdrWriter, v: verifier4): void {
  w.fixedOpaque(v, NFS4_VERIFIER_SIZE);
}
export function decode_verifier4(r: XdrReader): verifier4 {
  return r.fixedOpaque(NFS4_VERIFIER_SIZE);
}

export type sessionid4 = Buffer;
export function encode_sessionid4(w: XdrWriter, v: sessionid4): void {
  w.fixedOpaque(v, NFS4_SESSIONID_SIZE);
}
export function decode_sessionid4(r: XdrReader): sessionid4 {
  return r.fixedOpaque(NFS4_SESSIONID_SIZE);
}

export type component4 = Buffer;
export function encode_component4(w: XdrWriter, v: component4): void {
  w.opaque(v, NFS4_OPAQUE_LIMIT);
}
export function decode_component4(r: XdrReader): component4 {
  return r.opaque(NFS4_OPAQUE_LIMIT);
}

export type linktext4 = Buffer;
export function encode_linktext4(w: XdrWriter, v: linktext4): void {
  w.opaque(v, MAX_LINK_BYTES);
}
export function decode_linktext4(r: XdrReader): linktext4 {
  return r.opaque(MAX_LINK_BYTES);
}

export type utf8str = string;
export function encode_utf8str(w: XdrWriter, v: utf8str): void {
  w.string(v, NFS4_OPAQUE_LIMIT);
}
export function decode_utf8str(r: XdrReader): utf8str {
  return r.string(NFS4_OPAQUE_LIMIT);
}

export type nfstime4 = { seconds: bigint; nseconds: number };
export function encode_nfstime4(w: XdrWriter, v: nfstime4): void {
  w.int64(v.seconds);
  w.uint32(v.nseconds);
}
export function decode_nfstime4(r: XdrReader): nfstime4 {
  return { seconds: r.int64(), nseconds: r.uint32() };
}

export type specdata4 = { specdata1: number; specdata2: number };
export function encode_specdata4(w: XdrWriter, v: specdata4): void {
  w.uint32(v.specdata1);
  w.uint32(v.specdata2);
}
export function decode_specdata4(r: XdrReader): specdata4 {
  return { specdata1: r.uint32(), specdata2: r.uint32() };
}

export type stateid4 = { seqid: number; other: Buffer };
export function encode_stateid4(w: XdrWriter, v: stateid4): void {
  w.uint32(v.seqid);
  w.fixedOpaque(v.other, NFS4_OTHER_SIZE);
}
export function decode_stateid4(r: XdrReader): stateid4 {
  return { seqid: r.uint32(), other: r.fixedOpaque(NFS4_OTHER_SIZE) };
}

export type state_owner4 = { clientid: bigint; owner: Buffer };
export function encode_state_owner4(w: XdrWriter, v: state_owner4): void {
  w.uint64(v.clientid);
  w.opaque(v.owner, NFS4_OPAQUE_LIMIT);
}
export function decode_state_owner4(r: XdrReader): state_owner4 {
  return { clientid: r.uint64(), owner: r.opaque(NFS4_OPAQUE_LIMIT) };
}

export type change_info4 = { atomic: boolean; before: bigint; after: bigint };
export function encode_change_info4(w: XdrWriter, v: change_info4): void {
  w.bool(v.atomic);
  w.uint64(v.before);
  w.uint64(v.after);
}
export function decode_change_info4(r: XdrReader): change_info4 {
  return { atomic: r.bool(), before: r.uint64(), after: r.uint64() };
}

export type fattr4 = { attrmask: bitmap4; attr_vals: Buffer };
export function encode_fattr4(w: XdrWriter, v: fattr4): void {
  encode_bitmap4(w, v.attrmask);
  w.opaque(v.attr_vals);
}
export function decode_fattr4(r: XdrReader): fattr4 {
  return { attrmask: decode_bitmap4(r), attr_vals: r.opaque() };
}

export const SET_TO_SERVER_TIME4 = 0;
export const SET_TO_CLIENT_TIME4 = 1;
export const time_how4_names: ReadonlyMap<time_how4, string> = new Map([
  [SET_TO_SERVER_TIME4, 'SET_TO_SERVER_TIME4'],
  [SET_TO_CLIENT_TIME4, 'SET_TO_CLIENT_TIME4'],
]);
export type time_how4 = typeof SET_TO_SERVER_TIME4 | typeof SET_TO_CLIENT_TIME4;
export function encode_time_how4(w: XdrWriter, v: time_how4): void {
  w.int32(v);
}
export function decode_time_how4(r: XdrReader): time_how4 {
  return r.enumeration(time_how4_names, 'time_how4');
}

export type settime4 =
  { set_it: typeof SET_TO_CLIENT_TIME4; time: nfstime4 } | { set_it: Exclude<time_how4, typeof SET_TO_CLIENT_TIME4> };
export function encode_settime4(w: XdrWriter, v: settime4): void {
  encode_time_how4(w, v.set_it);
  switch (v.set_it) {
    case SET_TO_CLIENT_TIME4:
      encode_nfstime4(w, v.time);
      break;
    default:
      break;
  }
}
export function decode_settime4(r: XdrReader): settime4 {
  const set_it = decode_time_how4(r);
  switch (set_it) {
    case SET_TO_CLIENT_TIME4:
      return { set_it, time: decode_nfstime4(r) };
    default:
      return { set_it };
  }
}

export const FATTR4_TYPE = 1;

export const FATTR4_CHANGE = 3;

export const FATTR4_SIZE = 4;

export const FATTR4_FSID = 8;

export const FATTR4_LEASE_TIME = 10;

export const FATTR4_RDATTR_ERROR = 11;

export const FATTR4_FILEHANDLE = 19;

export const FATTR4_FILEID = 20;

export const FATTR4_FILES_AVAIL = 21;

export const FATTR4_FILES_FREE = 22;

export const FATTR4_FILES_TOTAL = 23;

export const FATTR4_FS_LOCATIONS = 24;

export const FATTR4_MAXFILESIZE = 27;

export const FATTR4_MAXNAME = 29;

export const FATTR4_MAXREAD = 30;

export const FATTR4_MAXWRITE = 31;

export const FATTR4_MODE = 33;

export const FATTR4_NUMLINKS = 35;

export const FATTR4_OWNER = 36;

export const FATTR4_OWNER_GROUP = 37;

export const FATTR4_RAWDEV = 41;

export const FATTR4_SPACE_AVAIL = 42;

export const FATTR4_SPACE_FREE = 43;

export const FATTR4_SPACE_TOTAL = 44;

export const FATTR4_SPACE_USED = 45;

export const FATTR4_TIME_ACCESS = 47;

export const FATTR4_TIME_ACCESS_SET = 48;

export const FATTR4_TIME_METADATA = 52;

export const FATTR4_TIME_MODIFY = 53;

export const FATTR4_TIME_MODIFY_SET = 54;

export const MAX_PATH_DEPTH = 64;

export const MAX_LOCATIONS = 256;

export type pathname4 = component4[];
export function encode_pathname4(w: XdrWriter, v: pathname4): void {
  w.array(v, encode_component4, MAX_PATH_DEPTH);
}
export function decode_pathname4(r: XdrReader): pathname4 {
  return r.array(decode_component4, MAX_PATH_DEPTH);
}

export type fs_location4 = { server: utf8str[]; rootpath: pathname4 };
export function encode_fs_location4(w: XdrWriter, v: fs_location4): void {
  w.array(v.server, encode_utf8str, MAX_LOCATIONS);
  encode_pathname4(w, v.rootpath);
}
export function decode_fs_location4(r: XdrReader): fs_location4 {
  return { server: r.array(decode_utf8str, MAX_LOCATIONS), rootpath: decode_pathname4(r) };
}

export type fs_locations4 = { fs_root: pathname4; locations: fs_location4[] };
export function encode_fs_locations4(w: XdrWriter, v: fs_locations4): void {
  encode_pathname4(w, v.fs_root);
  w.array(v.locations, encode_fs_location4, MAX_LOCATIONS);
}
export function decode_fs_locations4(r: XdrReader): fs_locations4 {
  return { fs_root: decode_pathname4(r), locations: r.array(decode_fs_location4, MAX_LOCATIONS) };
}

export type status4res = { status: nfsstat4 };
export function encode_status4res(w: XdrWriter, v: status4res): void {
  encode_nfsstat4(w, v.status);
}
export function decode_status4res(r: XdrReader): status4res {
  return { status: decode_nfsstat4(r) };
}

export type stateid4res = { status: typeof NFS4_OK; ok: stateid4 } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_stateid4res(w: XdrWriter, v: stateid4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_stateid4(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_stateid4res(r: XdrReader): stateid4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_stateid4(r) };
    default:
      return { status };
  }
}

export type change4res = { status: typeof NFS4_OK; ok: change_info4 } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_change4res(w: XdrWriter, v: change4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_change_info4(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_change4res(r: XdrReader): change4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_change_info4(r) };
    default:
      return { status };
  }
}

export type PUTFH4args = { object: nfs_fh4 };
export function encode_PUTFH4args(w: XdrWriter, v: PUTFH4args): void {
  encode_nfs_fh4(w, v.object);
}
export function decode_PUTFH4args(r: XdrReader): PUTFH4args {
  return { object: decode_nfs_fh4(r) };
}

export type GETFH4res = { status: typeof NFS4_OK; ok: nfs_fh4 } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_GETFH4res(w: XdrWriter, v: GETFH4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_nfs_fh4(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_GETFH4res(r: XdrReader): GETFH4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_nfs_fh4(r) };
    default:
      return { status };
  }
}

export type GETATTR4args = { attr_request: bitmap4 };
export function encode_GETATTR4args(w: XdrWriter, v: GETATTR4args): void {
  encode_bitmap4(w, v.attr_request);
}
export function decode_GETATTR4args(r: XdrReader): GETATTR4args {
  return { attr_request: decode_bitmap4(r) };
}

export type GETATTR4res = { status: typeof NFS4_OK; ok: fattr4 } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_GETATTR4res(w: XdrWriter, v: GETATTR4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_fattr4(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_GETATTR4res(r: XdrReader): GETATTR4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_fattr4(r) };
    default:
      return { status };
  }
}

export type SETATTR4args = { stateid: stateid4; obj_attributes: fattr4 };
export function encode_SETATTR4args(w: XdrWriter, v: SETATTR4args): void {
  encode_stateid4(w, v.stateid);
  encode_fattr4(w, v.obj_attributes);
}
export function decode_SETATTR4args(r: XdrReader): SETATTR4args {
  return { stateid: decode_stateid4(r), obj_attributes: decode_fattr4(r) };
}

export type SETATTR4res = { status: nfsstat4; attrsset: bitmap4 };
export function encode_SETATTR4res(w: XdrWriter, v: SETATTR4res): void {
  encode_nfsstat4(w, v.status);
  encode_bitmap4(w, v.attrsset);
}
export function decode_SETATTR4res(r: XdrReader): SETATTR4res {
  return { status: decode_nfsstat4(r), attrsset: decode_bitmap4(r) };
}

export const ACCESS4_READ = 0x01;

export const ACCESS4_LOOKUP = 0x02;

export const ACCESS4_MODIFY = 0x04;

export const ACCESS4_EXTEND = 0x08;

export const ACCESS4_EXECUTE = 0x20;

export type ACCESS4args = { access: number };
export function encode_ACCESS4args(w: XdrWriter, v: ACCESS4args): void {
  w.uint32(v.access);
}
export function decode_ACCESS4args(r: XdrReader): ACCESS4args {
  return { access: r.uint32() };
}

export type ACCESS4resok = { supported: number; access: number };
export function encode_ACCESS4resok(w: XdrWriter, v: ACCESS4resok): void {
  w.uint32(v.supported);
  w.uint32(v.access);
}
export function decode_ACCESS4resok(r: XdrReader): ACCESS4resok {
  return { supported: r.uint32(), access: r.uint32() };
}

export type ACCESS4res = { status: typeof NFS4_OK; ok: ACCESS4resok } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_ACCESS4res(w: XdrWriter, v: ACCESS4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_ACCESS4resok(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_ACCESS4res(r: XdrReader): ACCESS4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_ACCESS4resok(r) };
    default:
      return { status };
  }
}

export type LOOKUP4args = { objname: component4 };
export function encode_LOOKUP4args(w: XdrWriter, v: LOOKUP4args): void {
  encode_component4(w, v.objname);
}
export function decode_LOOKUP4args(r: XdrReader): LOOKUP4args {
  return { objname: decode_component4(r) };
}

export type LINK4args = { newname: component4 };
export function encode_LINK4args(w: XdrWriter, v: LINK4args): void {
  encode_component4(w, v.newname);
}
export function decode_LINK4args(r: XdrReader): LINK4args {
  return { newname: decode_component4(r) };
}

export type REMOVE4args = { target: component4 };
export function encode_REMOVE4args(w: XdrWriter, v: REMOVE4args): void {
  encode_component4(w, v.target);
}
export function decode_REMOVE4args(r: XdrReader): REMOVE4args {
  return { target: decode_component4(r) };
}

export type READLINK4res = { status: typeof NFS4_OK; ok: linktext4 } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_READLINK4res(w: XdrWriter, v: READLINK4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_linktext4(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_READLINK4res(r: XdrReader): READLINK4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_linktext4(r) };
    default:
      return { status };
  }
}

export type createtype4 =
  | { type: typeof NF4LNK; linkdata: linktext4 }
  | { type: typeof NF4BLK | typeof NF4CHR; devdata: specdata4 }
  | { type: Exclude<nfs_ftype4, typeof NF4LNK | typeof NF4BLK | typeof NF4CHR> };
export function encode_createtype4(w: XdrWriter, v: createtype4): void {
  encode_nfs_ftype4(w, v.type);
  switch (v.type) {
    case NF4LNK:
      encode_linktext4(w, v.linkdata);
      break;
    case NF4BLK:
    case NF4CHR:
      encode_specdata4(w, v.devdata);
      break;
    default:
      break;
  }
}
export function decode_createtype4(r: XdrReader): createtype4 {
  const type = decode_nfs_ftype4(r);
  switch (type) {
    case NF4LNK:
      return { type, linkdata: decode_linktext4(r) };
    case NF4BLK:
    case NF4CHR:
      return { type, devdata: decode_specdata4(r) };
    default:
      return { type };
  }
}

export type CREATE4args = { objtype: createtype4; objname: component4; createattrs: fattr4 };
export function encode_CREATE4args(w: XdrWriter, v: CREATE4args): void {
  encode_createtype4(w, v.objtype);
  encode_component4(w, v.objname);
  encode_fattr4(w, v.createattrs);
}
export function decode_CREATE4args(r: XdrReader): CREATE4args {
  return { objtype: decode_createtype4(r), objname: decode_component4(r), createattrs: decode_fattr4(r) };
}

export type CREATE4resok = { cinfo: change_info4; attrset: bitmap4 };
export function encode_CREATE4resok(w: XdrWriter, v: CREATE4resok): void {
  encode_change_info4(w, v.cinfo);
  encode_bitmap4(w, v.attrset);
}
export function decode_CREATE4resok(r: XdrReader): CREATE4resok {
  return { cinfo: decode_change_info4(r), attrset: decode_bitmap4(r) };
}

export type CREATE4res = { status: typeof NFS4_OK; ok: CREATE4resok } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_CREATE4res(w: XdrWriter, v: CREATE4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_CREATE4resok(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_CREATE4res(r: XdrReader): CREATE4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_CREATE4resok(r) };
    default:
      return { status };
  }
}

export type RENAME4args = { oldname: component4; newname: component4 };
export function encode_RENAME4args(w: XdrWriter, v: RENAME4args): void {
  encode_component4(w, v.oldname);
  encode_component4(w, v.newname);
}
export function decode_RENAME4args(r: XdrReader): RENAME4args {
  return { oldname: decode_component4(r), newname: decode_component4(r) };
}

export type RENAME4resok = { source_cinfo: change_info4; target_cinfo: change_info4 };
export function encode_RENAME4resok(w: XdrWriter, v: RENAME4resok): void {
  encode_change_info4(w, v.source_cinfo);
  encode_change_info4(w, v.target_cinfo);
}
export function decode_RENAME4resok(r: XdrReader): RENAME4resok {
  return { source_cinfo: decode_change_info4(r), target_cinfo: decode_change_info4(r) };
}

export type RENAME4res = { status: typeof NFS4_OK; ok: RENAME4resok } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_RENAME4res(w: XdrWriter, v: RENAME4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_RENAME4resok(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_RENAME4res(r: XdrReader): RENAME4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_RENAME4resok(r) };
    default:
      return { status };
  }
}

export type READDIR4args = {
  cookie: bigint;
  cookieverf: verifier4;
  dircount: number;
  maxcount: number;
  attr_request: bitmap4;
};
export function encode_READDIR4args(w: XdrWriter, v: READDIR4args): void {
  w.uint64(v.cookie);
  encode_verifier4(w, v.cookieverf);
  w.uint32(v.dircount);
  w.uint32(v.maxcount);
  encode_bitmap4(w, v.attr_request);
}
export function decode_READDIR4args(r: XdrReader): READDIR4args {
  return {
    cookie: r.uint64(),
    cookieverf: decode_verifier4(r),
    dircount: r.uint32(),
    maxcount: r.uint32(),
    attr_request: decode_bitmap4(r),
  };
}

export type entry4 = { cookie: bigint; name: component4; attrs: fattr4 };
export function encode_entry4(w: XdrWriter, v: entry4): void {
  w.uint64(v.cookie);
  encode_component4(w, v.name);
  encode_fattr4(w, v.attrs);
}
export function decode_entry4(r: XdrReader): entry4 {
  return { cookie: r.uint64(), name: decode_component4(r), attrs: decode_fattr4(r) };
}

export type READDIR4resok = { cookieverf: verifier4; entries: entry4[]; eof: boolean };
export function encode_READDIR4resok(w: XdrWriter, v: READDIR4resok): void {
  encode_verifier4(w, v.cookieverf);
  w.list(v.entries, encode_entry4);
  w.bool(v.eof);
}
export function decode_READDIR4resok(r: XdrReader): READDIR4resok {
  return { cookieverf: decode_verifier4(r), entries: r.list(decode_entry4), eof: r.bool() };
}

export type READDIR4res = { status: typeof NFS4_OK; ok: READDIR4resok } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_READDIR4res(w: XdrWriter, v: READDIR4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_READDIR4resok(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_READDIR4res(r: XdrReader): READDIR4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_READDIR4resok(r) };
    default:
      return { status };
  }
}

export const OPEN4_SHARE_ACCESS_READ = 0x1;

export const OPEN4_SHARE_ACCESS_WRITE = 0x2;

export const OPEN4_SHARE_ACCESS_WANT_READ_DELEG = 0x100;

export const OPEN4_SHARE_ACCESS_WANT_WRITE_DELEG = 0x200;

export const OPEN4_SHARE_ACCESS_WANT_NO_DELEG = 0x400;

export const OPEN4_SHARE_DENY_NONE = 0;

export const OPEN4_RESULT_CONFIRM = 0x2;

export const OPEN4_RESULT_MAY_NOTIFY_LOCK = 0x20;

export const UNCHECKED4 = 0;
export const GUARDED4 = 1;
export const EXCLUSIVE4 = 2;
export const createmode4_names: ReadonlyMap<createmode4, string> = new Map([
  [UNCHECKED4, 'UNCHECKED4'],
  [GUARDED4, 'GUARDED4'],
  [EXCLUSIVE4, 'EXCLUSIVE4'],
]);
export type createmode4 = typeof UNCHECKED4 | typeof GUARDED4 | typeof EXCLUSIVE4;
export function encode_createmode4(w: XdrWriter, v: createmode4): void {
  w.int32(v);
}
export function decode_createmode4(r: XdrReader): createmode4 {
  return r.enumeration(createmode4_names, 'createmode4');
}

export type createhow4 =
  | { mode: typeof UNCHECKED4 | typeof GUARDED4; createattrs: fattr4 }
  | { mode: typeof EXCLUSIVE4; createverf: verifier4 };
export function encode_createhow4(w: XdrWriter, v: createhow4): void {
  encode_createmode4(w, v.mode);
  switch (v.mode) {
    case UNCHECKED4:
    case GUARDED4:
      encode_fattr4(w, v.createattrs);
      break;
    case EXCLUSIVE4:
      encode_verifier4(w, v.createverf);
      break;
  }
}
export function decode_createhow4(r: XdrReader): createhow4 {
  const mode = decode_createmode4(r);
  switch (mode) {
    case UNCHECKED4:
    case GUARDED4:
      return { mode, createattrs: decode_fattr4(r) };
    case EXCLUSIVE4:
      return { mode, createverf: decode_verifier4(r) };
    default:
      return r.noArm('createhow4', mode);
  }
}

export const OPEN4_NOCREATE = 0;
export const OPEN4_CREATE = 1;
export const opentype4_names: ReadonlyMap<opentype4, string> = new Map([
  [OPEN4_NOCREATE, 'OPEN4_NOCREATE'],
  [OPEN4_CREATE, 'OPEN4_CREATE'],
]);
export type opentype4 = typeof OPEN4_NOCREATE | typeof OPEN4_CREATE;
export function encode_opentype4(w: XdrWriter, v: opentype4): void {
  w.int32(v);
}
export function decode_opentype4(r: XdrReader): opentype4 {
  return r.enumeration(opentype4_names, 'opentype4');
}

export type openflag4 =
  { opentype: typeof OPEN4_CREATE; how: createhow4 } | { opentype: Exclude<opentype4, typeof OPEN4_CREATE> };
export function encode_openflag4(w: XdrWriter, v: openflag4): void {
  encode_opentype4(w, v.opentype);
  switch (v.opentype) {
    case OPEN4_CREATE:
      encode_createhow4(w, v.how);
      break;
    default:
      break;
  }
}
export function decode_openflag4(r: XdrReader): openflag4 {
  const opentype = decode_opentype4(r);
  switch (opentype) {
    case OPEN4_CREATE:
      return { opentype, how: decode_createhow4(r) };
    default:
      return { opentype };
  }
}

export const OPEN_DELEGATE_NONE = 0;
export const OPEN_DELEGATE_READ = 1;
export const OPEN_DELEGATE_WRITE = 2;
export const OPEN_DELEGATE_NONE_EXT = 3;
export const open_delegation_type4_names: ReadonlyMap<open_delegation_type4, string> = new Map([
  [OPEN_DELEGATE_NONE, 'OPEN_DELEGATE_NONE'],
  [OPEN_DELEGATE_READ, 'OPEN_DELEGATE_READ'],
  [OPEN_DELEGATE_WRITE, 'OPEN_DELEGATE_WRITE'],
  [OPEN_DELEGATE_NONE_EXT, 'OPEN_DELEGATE_NONE_EXT'],
]);
export type open_delegation_type4 =
  typeof OPEN_DELEGATE_NONE | typeof OPEN_DELEGATE_READ | typeof OPEN_DELEGATE_WRITE | typeof OPEN_DELEGATE_NONE_EXT;
export function encode_open_delegation_type4(w: XdrWriter, v: open_delegation_type4): void {
  w.int32(v);
}
export function decode_open_delegation_type4(r: XdrReader): open_delegation_type4 {
  return r.enumeration(open_delegation_type4_names, 'open_delegation_type4');
}

export const CLAIM_NULL = 0;
export const CLAIM_PREVIOUS = 1;
export const CLAIM_FH = 4;
export const open_claim_type4_names: ReadonlyMap<open_claim_type4, string> = new Map([
  [CLAIM_NULL, 'CLAIM_NULL'],
  [CLAIM_PREVIOUS, 'CLAIM_PREVIOUS'],
  [CLAIM_FH, 'CLAIM_FH'],
]);
export type open_claim_type4 = typeof CLAIM_NULL | typeof CLAIM_PREVIOUS | typeof CLAIM_FH;
export function encode_open_claim_type4(w: XdrWriter, v: open_claim_type4): void {
  w.int32(v);
}
export function decode_open_claim_type4(r: XdrReader): open_claim_type4 {
  return r.enumeration(open_claim_type4_names, 'open_claim_type4');
}

export type open_claim4 =
  | { claim: typeof CLAIM_NULL; file: component4 }
  | { claim: typeof CLAIM_PREVIOUS; delegate_type: open_delegation_type4 }
  | { claim: typeof CLAIM_FH };
export function encode_open_claim4(w: XdrWriter, v: open_claim4): void {
  encode_open_claim_type4(w, v.claim);
  switch (v.claim) {
    case CLAIM_NULL:
      encode_component4(w, v.file);
      break;
    case CLAIM_PREVIOUS:
      encode_open_delegation_type4(w, v.delegate_type);
      break;
    case CLAIM_FH:
      break;
  }
}
export function decode_open_claim4(r: XdrReader): open_claim4 {
  const claim = decode_open_claim_type4(r);
  switch (claim) {
    case CLAIM_NULL:
      return { claim, file: decode_component4(r) };
    case CLAIM_PREVIOUS:
      return { claim, delegate_type: decode_open_delegation_type4(r) };
    case CLAIM_FH:
      return { claim };
    default:
      return r.noArm('open_claim4', claim);
  }
}

export type OPEN4args = {
  seqid: number;
  share_access: number;
  share_deny: number;
  owner: state_owner4;
  openhow: openflag4;
  claim: open_claim4;
};
export function encode_OPEN4args(w: XdrWriter, v: OPEN4args): void {
  w.uint32(v.seqid);
  w.uint32(v.share_access);
  w.uint32(v.share_deny);
  encode_state_owner4(w, v.owner);
  encode_openflag4(w, v.openhow);
  encode_open_claim4(w, v.claim);
}
export function decode_OPEN4args(r: XdrReader): OPEN4args {
  return {
    seqid: r.uint32(),
    share_access: r.uint32(),
    share_deny: r.uint32(),
    owner: decode_state_owner4(r),
    openhow: decode_openflag4(r),
    claim: decode_open_claim4(r),
  };
}

export type nfsace4 = { type: number; flag: number; access_mask: number; who: utf8str };
export function encode_nfsace4(w: XdrWriter, v: nfsace4): void {
  w.uint32(v.type);
  w.uint32(v.flag);
  w.uint32(v.access_mask);
  encode_utf8str(w, v.who);
}
export function decode_nfsace4(r: XdrReader): nfsace4 {
  return { type: r.uint32(), flag: r.uint32(), access_mask: r.uint32(), who: decode_utf8str(r) };
}

export type nfs_space_limit4 = { limitby: number; limit: Buffer };
export function encode_nfs_space_limit4(w: XdrWriter, v: nfs_space_limit4): void {
  w.uint32(v.limitby);
  w.fixedOpaque(v.limit, 8);
}
export function decode_nfs_space_limit4(r: XdrReader): nfs_space_limit4 {
  return { limitby: r.uint32(), limit: r.fixedOpaque(8) };
}

export type open_read_delegation4 = { stateid: stateid4; recall: boolean; permissions: nfsace4 };
export function encode_open_read_delegation4(w: XdrWriter, v: open_read_delegation4): void {
  encode_stateid4(w, v.stateid);
  w.bool(v.recall);
  encode_nfsace4(w, v.permissions);
}
export function decode_open_read_delegation4(r: XdrReader): open_read_delegation4 {
  return { stateid: decode_stateid4(r), recall: r.bool(), permissions: decode_nfsace4(r) };
}

export type open_write_delegation4 = {
  stateid: stateid4;
  recall: boolean;
  space_limit: nfs_space_limit4;
  permissions: nfsace4;
};
export function encode_open_write_delegation4(w: XdrWriter, v: open_write_delegation4): void {
  encode_stateid4(w, v.stateid);
  w.bool(v.recall);
  encode_nfs_space_limit4(w, v.space_limit);
  encode_nfsace4(w, v.permissions);
}
export function decode_open_write_delegation4(r: XdrReader): open_write_delegation4 {
  return {
    stateid: decode_stateid4(r),
    recall: r.bool(),
    space_limit: decode_nfs_space_limit4(r),
    permissions: decode_nfsace4(r),
  };
}

export const WND4_NOT_WANTED = 0;
export const WND4_CONTENTION = 1;
export const WND4_RESOURCE = 2;
export const WND4_NOT_SUPP_FTYPE = 3;
export const WND4_WRITE_DELEG_NOT_SUPP_FTYPE = 4;
export const WND4_NOT_SUPP_UPGRADE = 5;
export const WND4_NOT_SUPP_DOWNGRADE = 6;
export const WND4_CANCELLED = 7;
export const WND4_IS_DIR = 8;
export const why_no_delegation4_names: ReadonlyMap<why_no_delegation4, string> = new Map([
  [WND4_NOT_WANTED, 'WND4_NOT_WANTED'],
  [WND4_CONTENTION, 'WND4_CONTENTION'],
  [WND4_RESOURCE, 'WND4_RESOURCE'],
  [WND4_NOT_SUPP_FTYPE, 'WND4_NOT_SUPP_FTYPE'],
  [WND4_WRITE_DELEG_NOT_SUPP_FTYPE, 'WND4_WRITE_DELEG_NOT_SUPP_FTYPE'],
  [WND4_NOT_SUPP_UPGRADE, 'WND4_NOT_SUPP_UPGRADE'],
  [WND4_NOT_SUPP_DOWNGRADE, 'WND4_NOT_SUPP_DOWNGRADE'],
  [WND4_CANCELLED, 'WND4_CANCELLED'],
  [WND4_IS_DIR, 'WND4_IS_DIR'],
]);
export type why_no_delegation4 =
  | typeof WND4_NOT_WANTED
  | typeof WND4_CONTENTION
  | typeof WND4_RESOURCE
  | typeof WND4_NOT_SUPP_FTYPE
  | typeof WND4_WRITE_DELEG_NOT_SUPP_FTYPE
  | typeof WND4_NOT_SUPP_UPGRADE
  | typeof WND4_NOT_SUPP_DOWNGRADE
  | typeof WND4_CANCELLED
  | typeof WND4_IS_DIR;
export function encode_why_no_delegation4(w: XdrWriter, v: why_no_delegation4): void {
  w.int32(v);
}
export function decode_why_no_delegation4(r: XdrReader): why_no_delegation4 {
  return r.enumeration(why_no_delegation4_names, 'why_no_delegation4');
}

export type open_none_delegation4 =
  | { ond_why: typeof WND4_CONTENTION | typeof WND4_RESOURCE; ond_server_will_tell: boolean }
  | { ond_why: Exclude<why_no_delegation4, typeof WND4_CONTENTION | typeof WND4_RESOURCE> };
export function encode_open_none_delegation4(w: XdrWriter, v: open_none_delegation4): void {
  encode_why_no_delegation4(w, v.ond_why);
  switch (v.ond_why) {
    case WND4_CONTENTION:
    case WND4_RESOURCE:
      w.bool(v.ond_server_will_tell);
      break;
    default:
      break;
  }
}
export function decode_open_none_delegation4(r: XdrReader): open_none_delegation4 {
  const ond_why = decode_why_no_delegation4(r);
  switch (ond_why) {
    case WND4_CONTENTION:
    case WND4_RESOURCE:
      return { ond_why, ond_server_will_tell: r.bool() };
    default:
      return { ond_why };
  }
}

export type open_delegation4 =
  | { delegation_type: typeof OPEN_DELEGATE_NONE }
  | { delegation_type: typeof OPEN_DELEGATE_READ; read: open_read_delegation4 }
  | { delegation_type: typeof OPEN_DELEGATE_WRITE; write: open_write_delegation4 }
  | { delegation_type: typeof OPEN_DELEGATE_NONE_EXT; od_whynone: open_none_delegation4 };
export function encode_open_delegation4(w: XdrWriter, v: open_delegation4): void {
  encode_open_delegation_type4(w, v.delegation_type);
  switch (v.delegation_type) {
    case OPEN_DELEGATE_NONE:
      break;
    case OPEN_DELEGATE_READ:
      encode_open_read_delegation4(w, v.read);
      break;
    case OPEN_DELEGATE_WRITE:
      encode_open_write_delegation4(w, v.write);
      break;
    case OPEN_DELEGATE_NONE_EXT:
      encode_open_none_delegation4(w, v.od_whynone);
      break;
  }
}
export function decode_open_delegation4(r: XdrReader): open_delegation4 {
  const delegation_type = decode_open_delegation_type4(r);
  switch (delegation_type) {
    case OPEN_DELEGATE_NONE:
      return { delegation_type };
    case OPEN_DELEGATE_READ:
      return { delegation_type, read: decode_open_read_delegation4(r) };
    case OPEN_DELEGATE_WRITE:
      return { delegation_type, write: decode_open_write_delegation4(r) };
    case OPEN_DELEGATE_NONE_EXT:
      return { delegation_type, od_whynone: decode_open_none_delegation4(r) };
    default:
      return r.noArm('open_delegation4', delegation_type);
  }
}

export type OPEN4resok = {
  stateid: stateid4;
  cinfo: change_info4;
  rflags: number;
  attrset: bitmap4;
  delegation: open_delegation4;
};
export function encode_OPEN4resok(w: XdrWriter, v: OPEN4resok): void {
  encode_stateid4(w, v.stateid);
  encode_change_info4(w, v.cinfo);
  w.uint32(v.rflags);
  encode_bitmap4(w, v.attrset);
  encode_open_delegation4(w, v.delegation);
}
export function decode_OPEN4resok(r: XdrReader): OPEN4resok {
  return {
    stateid: decode_stateid4(r),
    cinfo: decode_change_info4(r),
    rflags: r.uint32(),
    attrset: decode_bitmap4(r),
    delegation: decode_open_delegation4(r),
  };
}

export type OPEN4res = { status: typeof NFS4_OK; ok: OPEN4resok } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_OPEN4res(w: XdrWriter, v: OPEN4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_OPEN4resok(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_OPEN4res(r: XdrReader): OPEN4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_OPEN4resok(r) };
    default:
      return { status };
  }
}

export type OPEN_CONFIRM4args = { open_stateid: stateid4; seqid: number };
export function encode_OPEN_CONFIRM4args(w: XdrWriter, v: OPEN_CONFIRM4args): void {
  encode_stateid4(w, v.open_stateid);
  w.uint32(v.seqid);
}
export function decode_OPEN_CONFIRM4args(r: XdrReader): OPEN_CONFIRM4args {
  return { open_stateid: decode_stateid4(r), seqid: r.uint32() };
}

export type OPEN_DOWNGRADE4args = { open_stateid: stateid4; seqid: number; share_access: number; share_deny: number };
export function encode_OPEN_DOWNGRADE4args(w: XdrWriter, v: OPEN_DOWNGRADE4args): void {
  encode_stateid4(w, v.open_stateid);
  w.uint32(v.seqid);
  w.uint32(v.share_access);
  w.uint32(v.share_deny);
}
export function decode_OPEN_DOWNGRADE4args(r: XdrReader): OPEN_DOWNGRADE4args {
  return { open_stateid: decode_stateid4(r), seqid: r.uint32(), share_access: r.uint32(), share_deny: r.uint32() };
}

export type DELEGRETURN4args = { deleg_stateid: stateid4 };
export function encode_DELEGRETURN4args(w: XdrWriter, v: DELEGRETURN4args): void {
  encode_stateid4(w, v.deleg_stateid);
}
export function decode_DELEGRETURN4args(r: XdrReader): DELEGRETURN4args {
  return { deleg_stateid: decode_stateid4(r) };
}

export type CLOSE4args = { seqid: number; open_stateid: stateid4 };
export function encode_CLOSE4args(w: XdrWriter, v: CLOSE4args): void {
  w.uint32(v.seqid);
  encode_stateid4(w, v.open_stateid);
}
export function decode_CLOSE4args(r: XdrReader): CLOSE4args {
  return { seqid: r.uint32(), open_stateid: decode_stateid4(r) };
}

export type FREE_STATEID4args = { fsa_stateid: stateid4 };
export function encode_FREE_STATEID4args(w: XdrWriter, v: FREE_STATEID4args): void {
  encode_stateid4(w, v.fsa_stateid);
}
export function decode_FREE_STATEID4args(r: XdrReader): FREE_STATEID4args {
  return { fsa_stateid: decode_stateid4(r) };
}

export type TEST_STATEID4args = { ts_stateids: stateid4[] };
export function encode_TEST_STATEID4args(w: XdrWriter, v: TEST_STATEID4args): void {
  w.array(v.ts_stateids, encode_stateid4);
}
export function decode_TEST_STATEID4args(r: XdrReader): TEST_STATEID4args {
  return { ts_stateids: r.array(decode_stateid4) };
}

export type statuses4 = nfsstat4[];
export function encode_statuses4(w: XdrWriter, v: statuses4): void {
  w.array(v, encode_nfsstat4);
}
export function decode_statuses4(r: XdrReader): statuses4 {
  return r.array(decode_nfsstat4);
}

export type TEST_STATEID4res =
  { status: typeof NFS4_OK; ok: statuses4 } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_TEST_STATEID4res(w: XdrWriter, v: TEST_STATEID4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_statuses4(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_TEST_STATEID4res(r: XdrReader): TEST_STATEID4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_statuses4(r) };
    default:
      return { status };
  }
}

export type READ4args = { stateid: stateid4; offset: bigint; count: number };
export function encode_READ4args(w: XdrWriter, v: READ4args): void {
  encode_stateid4(w, v.stateid);
  w.uint64(v.offset);
  w.uint32(v.count);
}
export function decode_READ4args(r: XdrReader): READ4args {
  return { stateid: decode_stateid4(r), offset: r.uint64(), count: r.uint32() };
}

export type READ4resok = { eof: boolean; data: Buffer };
export function encode_READ4resok(w: XdrWriter, v: READ4resok): void {
  w.bool(v.eof);
  w.opaque(v.data);
}
export function decode_READ4resok(r: XdrReader): READ4resok {
  return { eof: r.bool(), data: r.opaque() };
}

export type READ4res = { status: typeof NFS4_OK; ok: READ4resok } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_READ4res(w: XdrWriter, v: READ4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_READ4resok(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_READ4res(r: XdrReader): READ4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_READ4resok(r) };
    default:
      return { status };
  }
}

export const UNSTABLE4 = 0;
export const DATA_SYNC4 = 1;
export const FILE_SYNC4 = 2;
export const stable_how4_names: ReadonlyMap<stable_how4, string> = new Map([
  [UNSTABLE4, 'UNSTABLE4'],
  [DATA_SYNC4, 'DATA_SYNC4'],
  [FILE_SYNC4, 'FILE_SYNC4'],
]);
export type stable_how4 = typeof UNSTABLE4 | typeof DATA_SYNC4 | typeof FILE_SYNC4;
export function encode_stable_how4(w: XdrWriter, v: stable_how4): void {
  w.int32(v);
}
export function decode_stable_how4(r: XdrReader): stable_how4 {
  return r.enumeration(stable_how4_names, 'stable_how4');
}

export type WRITE4args = { stateid: stateid4; offset: bigint; stable: stable_how4; data: Buffer };
export function encode_WRITE4args(w: XdrWriter, v: WRITE4args): void {
  encode_stateid4(w, v.stateid);
  w.uint64(v.offset);
  encode_stable_how4(w, v.stable);
  w.opaque(v.data);
}
export function decode_WRITE4args(r: XdrReader): WRITE4args {
  return { stateid: decode_stateid4(r), offset: r.uint64(), stable: decode_stable_how4(r), data: r.opaque() };
}

export type WRITE4resok = { count: number; committed: stable_how4; writeverf: verifier4 };
export function encode_WRITE4resok(w: XdrWriter, v: WRITE4resok): void {
  w.uint32(v.count);
  encode_stable_how4(w, v.committed);
  encode_verifier4(w, v.writeverf);
}
export function decode_WRITE4resok(r: XdrReader): WRITE4resok {
  return { count: r.uint32(), committed: decode_stable_how4(r), writeverf: decode_verifier4(r) };
}

export type WRITE4res = { status: typeof NFS4_OK; ok: WRITE4resok } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_WRITE4res(w: XdrWriter, v: WRITE4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_WRITE4resok(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_WRITE4res(r: XdrReader): WRITE4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_WRITE4resok(r) };
    default:
      return { status };
  }
}

export type COMMIT4args = { offset: bigint; count: number };
export function encode_COMMIT4args(w: XdrWriter, v: COMMIT4args): void {
  w.uint64(v.offset);
  w.uint32(v.count);
}
export function decode_COMMIT4args(r: XdrReader): COMMIT4args {
  return { offset: r.uint64(), count: r.uint32() };
}

export type COMMIT4res = { status: typeof NFS4_OK; ok: verifier4 } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_COMMIT4res(w: XdrWriter, v: COMMIT4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_verifier4(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_COMMIT4res(r: XdrReader): COMMIT4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_verifier4(r) };
    default:
      return { status };
  }
}

export type ALLOCATE4args = { stateid: stateid4; offset: bigint; length: bigint };
export function encode_ALLOCATE4args(w: XdrWriter, v: ALLOCATE4args): void {
  encode_stateid4(w, v.stateid);
  w.uint64(v.offset);
  w.uint64(v.length);
}
export function decode_ALLOCATE4args(r: XdrReader): ALLOCATE4args {
  return { stateid: decode_stateid4(r), offset: r.uint64(), length: r.uint64() };
}

export const NFS4_CONTENT_DATA = 0;
export const NFS4_CONTENT_HOLE = 1;
export const data_content4_names: ReadonlyMap<data_content4, string> = new Map([
  [NFS4_CONTENT_DATA, 'NFS4_CONTENT_DATA'],
  [NFS4_CONTENT_HOLE, 'NFS4_CONTENT_HOLE'],
]);
export type data_content4 = typeof NFS4_CONTENT_DATA | typeof NFS4_CONTENT_HOLE;
export function encode_data_content4(w: XdrWriter, v: data_content4): void {
  w.int32(v);
}
export function decode_data_content4(r: XdrReader): data_content4 {
  return r.enumeration(data_content4_names, 'data_content4');
}

export type SEEK4args = { stateid: stateid4; offset: bigint; what: data_content4 };
export function encode_SEEK4args(w: XdrWriter, v: SEEK4args): void {
  encode_stateid4(w, v.stateid);
  w.uint64(v.offset);
  encode_data_content4(w, v.what);
}
export function decode_SEEK4args(r: XdrReader): SEEK4args {
  return { stateid: decode_stateid4(r), offset: r.uint64(), what: decode_data_content4(r) };
}

export type seek_res4 = { eof: boolean; offset: bigint };
export function encode_seek_res4(w: XdrWriter, v: seek_res4): void {
  w.bool(v.eof);
  w.uint64(v.offset);
}
export function decode_seek_res4(r: XdrReader): seek_res4 {
  return { eof: r.bool(), offset: r.uint64() };
}

export type SEEK4res = { status: typeof NFS4_OK; ok: seek_res4 } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_SEEK4res(w: XdrWriter, v: SEEK4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_seek_res4(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_SEEK4res(r: XdrReader): SEEK4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_seek_res4(r) };
    default:
      return { status };
  }
}

export type CLONE4args = {
  src_stateid: stateid4;
  dst_stateid: stateid4;
  src_offset: bigint;
  dst_offset: bigint;
  count: bigint;
};
export function encode_CLONE4args(w: XdrWriter, v: CLONE4args): void {
  encode_stateid4(w, v.src_stateid);
  encode_stateid4(w, v.dst_stateid);
  w.uint64(v.src_offset);
  w.uint64(v.dst_offset);
  w.uint64(v.count);
}
export function decode_CLONE4args(r: XdrReader): CLONE4args {
  return {
    src_stateid: decode_stateid4(r),
    dst_stateid: decode_stateid4(r),
    src_offset: r.uint64(),
    dst_offset: r.uint64(),
    count: r.uint64(),
  };
}

export type COPY4args = { range: CLONE4args; consecutive: boolean; synchronous: boolean; source_servers: number };
export function encode_COPY4args(w: XdrWriter, v: COPY4args): void {
  encode_CLONE4args(w, v.range);
  w.bool(v.consecutive);
  w.bool(v.synchronous);
  w.uint32(v.source_servers);
}
export function decode_COPY4args(r: XdrReader): COPY4args {
  return { range: decode_CLONE4args(r), consecutive: r.bool(), synchronous: r.bool(), source_servers: r.uint32() };
}

export type copy_requirements4 = { consecutive: boolean; synchronous: boolean };
export function encode_copy_requirements4(w: XdrWriter, v: copy_requirements4): void {
  w.bool(v.consecutive);
  w.bool(v.synchronous);
}
export function decode_copy_requirements4(r: XdrReader): copy_requirements4 {
  return { consecutive: r.bool(), synchronous: r.bool() };
}

export type COPY4resok = {
  callback_id: stateid4[];
  count: bigint;
  committed: stable_how4;
  writeverf: verifier4;
  requirements: copy_requirements4;
};
export function encode_COPY4resok(w: XdrWriter, v: COPY4resok): void {
  w.array(v.callback_id, encode_stateid4, 1);
  w.uint64(v.count);
  encode_stable_how4(w, v.committed);
  encode_verifier4(w, v.writeverf);
  encode_copy_requirements4(w, v.requirements);
}
export function decode_COPY4resok(r: XdrReader): COPY4resok {
  return {
    callback_id: r.array(decode_stateid4, 1),
    count: r.uint64(),
    committed: decode_stable_how4(r),
    writeverf: decode_verifier4(r),
    requirements: decode_copy_requirements4(r),
  };
}

export type COPY4res =
  | { status: typeof NFS4_OK; ok: COPY4resok }
  | { status: typeof NFS4ERR_OFFLOAD_NO_REQS; requirements: copy_requirements4 }
  | { status: Exclude<nfsstat4, typeof NFS4_OK | typeof NFS4ERR_OFFLOAD_NO_REQS> };
export function encode_COPY4res(w: XdrWriter, v: COPY4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_COPY4resok(w, v.ok);
      break;
    case NFS4ERR_OFFLOAD_NO_REQS:
      encode_copy_requirements4(w, v.requirements);
      break;
    default:
      break;
  }
}
export function decode_COPY4res(r: XdrReader): COPY4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_COPY4resok(r) };
    case NFS4ERR_OFFLOAD_NO_REQS:
      return { status, requirements: decode_copy_requirements4(r) };
    default:
      return { status };
  }
}

export const MAX_XATTR_BYTES = 65536;

export type xattrvalue4 = Buffer;
export function encode_xattrvalue4(w: XdrWriter, v: xattrvalue4): void {
  w.opaque(v, MAX_XATTR_BYTES);
}
export function decode_xattrvalue4(r: XdrReader): xattrvalue4 {
  return r.opaque(MAX_XATTR_BYTES);
}

export type xattrname4args = { name: component4 };
export function encode_xattrname4args(w: XdrWriter, v: xattrname4args): void {
  encode_component4(w, v.name);
}
export function decode_xattrname4args(r: XdrReader): xattrname4args {
  return { name: decode_component4(r) };
}

export type GETXATTR4res = { status: typeof NFS4_OK; ok: xattrvalue4 } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_GETXATTR4res(w: XdrWriter, v: GETXATTR4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_xattrvalue4(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_GETXATTR4res(r: XdrReader): GETXATTR4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_xattrvalue4(r) };
    default:
      return { status };
  }
}

export const SETXATTR4_EITHER = 0;
export const SETXATTR4_CREATE = 1;
export const SETXATTR4_REPLACE = 2;
export const setxattr_option4_names: ReadonlyMap<setxattr_option4, string> = new Map([
  [SETXATTR4_EITHER, 'SETXATTR4_EITHER'],
  [SETXATTR4_CREATE, 'SETXATTR4_CREATE'],
  [SETXATTR4_REPLACE, 'SETXATTR4_REPLACE'],
]);
export type setxattr_option4 = typeof SETXATTR4_EITHER | typeof SETXATTR4_CREATE | typeof SETXATTR4_REPLACE;
export function encode_setxattr_option4(w: XdrWriter, v: setxattr_option4): void {
  w.int32(v);
}
export function decode_setxattr_option4(r: XdrReader): setxattr_option4 {
  return r.enumeration(setxattr_option4_names, 'setxattr_option4');
}

export type SETXATTR4args = { option: setxattr_option4; name: component4; value: xattrvalue4 };
export function encode_SETXATTR4args(w: XdrWriter, v: SETXATTR4args): void {
  encode_setxattr_option4(w, v.option);
  encode_component4(w, v.name);
  encode_xattrvalue4(w, v.value);
}
export function decode_SETXATTR4args(r: XdrReader): SETXATTR4args {
  return { option: decode_setxattr_option4(r), name: decode_component4(r), value: decode_xattrvalue4(r) };
}

export type LISTXATTRS4args = { cookie: bigint; maxcount: number };
export function encode_LISTXATTRS4args(w: XdrWriter, v: LISTXATTRS4args): void {
  w.uint64(v.cookie);
  w.uint32(v.maxcount);
}
export function decode_LISTXATTRS4args(r: XdrReader): LISTXATTRS4args {
  return { cookie: r.uint64(), maxcount: r.uint32() };
}

export type LISTXATTRS4resok = { cookie: bigint; names: component4[]; eof: boolean };
export function encode_LISTXATTRS4resok(w: XdrWriter, v: LISTXATTRS4resok): void {
  w.uint64(v.cookie);
  w.array(v.names, encode_component4);
  w.bool(v.eof);
}
export function decode_LISTXATTRS4resok(r: XdrReader): LISTXATTRS4resok {
  return { cookie: r.uint64(), names: r.array(decode_component4), eof: r.bool() };
}

export type LISTXATTRS4res =
  { status: typeof NFS4_OK; ok: LISTXATTRS4resok } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_LISTXATTRS4res(w: XdrWriter, v: LISTXATTRS4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_LISTXATTRS4resok(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_LISTXATTRS4res(r: XdrReader): LISTXATTRS4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_LISTXATTRS4resok(r) };
    default:
      return { status };
  }
}

export const READ_LT = 1;
export const WRITE_LT = 2;
export const READW_LT = 3;
export const WRITEW_LT = 4;
export const nfs_lock_type4_names: ReadonlyMap<nfs_lock_type4, string> = new Map([
  [READ_LT, 'READ_LT'],
  [WRITE_LT, 'WRITE_LT'],
  [READW_LT, 'READW_LT'],
  [WRITEW_LT, 'WRITEW_LT'],
]);
export type nfs_lock_type4 = typeof READ_LT | typeof WRITE_LT | typeof READW_LT | typeof WRITEW_LT;
export function encode_nfs_lock_type4(w: XdrWriter, v: nfs_lock_type4): void {
  w.int32(v);
}
export function decode_nfs_lock_type4(r: XdrReader): nfs_lock_type4 {
  return r.enumeration(nfs_lock_type4_names, 'nfs_lock_type4');
}

export type open_to_lock_owner4 = {
  open_seqid: number;
  open_stateid: stateid4;
  lock_seqid: number;
  lock_owner: state_owner4;
};
export function encode_open_to_lock_owner4(w: XdrWriter, v: open_to_lock_owner4): void {
  w.uint32(v.open_seqid);
  encode_stateid4(w, v.open_stateid);
  w.uint32(v.lock_seqid);
  encode_state_owner4(w, v.lock_owner);
}
export function decode_open_to_lock_owner4(r: XdrReader): open_to_lock_owner4 {
  return {
    open_seqid: r.uint32(),
    open_stateid: decode_stateid4(r),
    lock_seqid: r.uint32(),
    lock_owner: decode_state_owner4(r),
  };
}

export type exist_lock_owner4 = { lock_stateid: stateid4; lock_seqid: number };
export function encode_exist_lock_owner4(w: XdrWriter, v: exist_lock_owner4): void {
  encode_stateid4(w, v.lock_stateid);
  w.uint32(v.lock_seqid);
}
export function decode_exist_lock_owner4(r: XdrReader): exist_lock_owner4 {
  return { lock_stateid: decode_stateid4(r), lock_seqid: r.uint32() };
}

export type locker4 =
  { new_lock_owner: true; open_owner: open_to_lock_owner4 } | { new_lock_owner: false; lock_owner: exist_lock_owner4 };
export function encode_locker4(w: XdrWriter, v: locker4): void {
  w.bool(v.new_lock_owner);
  switch (v.new_lock_owner) {
    case true:
      encode_open_to_lock_owner4(w, v.open_owner);
      break;
    case false:
      encode_exist_lock_owner4(w, v.lock_owner);
      break;
  }
}
export function decode_locker4(r: XdrReader): locker4 {
  const new_lock_owner = r.bool();
  switch (new_lock_owner) {
    case true:
      return { new_lock_owner, open_owner: decode_open_to_lock_owner4(r) };
    case false:
      return { new_lock_owner, lock_owner: decode_exist_lock_owner4(r) };
    default:
      return r.noArm('locker4', new_lock_owner);
  }
}

export type LOCK4args = { locktype: nfs_lock_type4; reclaim: boolean; offset: bigint; length: bigint; locker: locker4 };
export function encode_LOCK4args(w: XdrWriter, v: LOCK4args): void {
  encode_nfs_lock_type4(w, v.locktype);
  w.bool(v.reclaim);
  w.uint64(v.offset);
  w.uint64(v.length);
  encode_locker4(w, v.locker);
}
export function decode_LOCK4args(r: XdrReader): LOCK4args {
  return {
    locktype: decode_nfs_lock_type4(r),
    reclaim: r.bool(),
    offset: r.uint64(),
    length: r.uint64(),
    locker: decode_locker4(r),
  };
}

export type LOCK4denied = { offset: bigint; length: bigint; locktype: nfs_lock_type4; owner: state_owner4 };
export function encode_LOCK4denied(w: XdrWriter, v: LOCK4denied): void {
  w.uint64(v.offset);
  w.uint64(v.length);
  encode_nfs_lock_type4(w, v.locktype);
  encode_state_owner4(w, v.owner);
}
export function decode_LOCK4denied(r: XdrReader): LOCK4denied {
  return { offset: r.uint64(), length: r.uint64(), locktype: decode_nfs_lock_type4(r), owner: decode_state_owner4(r) };
}

export type LOCK4res =
  | { status: typeof NFS4_OK; ok: stateid4 }
  | { status: typeof NFS4ERR_DENIED; denied: LOCK4denied }
  | { status: Exclude<nfsstat4, typeof NFS4_OK | typeof NFS4ERR_DENIED> };
export function encode_LOCK4res(w: XdrWriter, v: LOCK4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_stateid4(w, v.ok);
      break;
    case NFS4ERR_DENIED:
      encode_LOCK4denied(w, v.denied);
      break;
    default:
      break;
  }
}
export function decode_LOCK4res(r: XdrReader): LOCK4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_stateid4(r) };
    case NFS4ERR_DENIED:
      return { status, denied: decode_LOCK4denied(r) };
    default:
      return { status };
  }
}

export type LOCKT4args = { locktype: nfs_lock_type4; offset: bigint; length: bigint; owner: state_owner4 };
export function encode_LOCKT4args(w: XdrWriter, v: LOCKT4args): void {
  encode_nfs_lock_type4(w, v.locktype);
  w.uint64(v.offset);
  w.uint64(v.length);
  encode_state_owner4(w, v.owner);
}
export function decode_LOCKT4args(r: XdrReader): LOCKT4args {
  return { locktype: decode_nfs_lock_type4(r), offset: r.uint64(), length: r.uint64(), owner: decode_state_owner4(r) };
}

export type LOCKT4res =
  { status: typeof NFS4ERR_DENIED; denied: LOCK4denied } | { status: Exclude<nfsstat4, typeof NFS4ERR_DENIED> };
export function encode_LOCKT4res(w: XdrWriter, v: LOCKT4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4ERR_DENIED:
      encode_LOCK4denied(w, v.denied);
      break;
    default:
      break;
  }
}
export function decode_LOCKT4res(r: XdrReader): LOCKT4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4ERR_DENIED:
      return { status, denied: decode_LOCK4denied(r) };
    default:
      return { status };
  }
}

export type LOCKU4args = {
  locktype: nfs_lock_type4;
  seqid: number;
  lock_stateid: stateid4;
  offset: bigint;
  length: bigint;
};
export function encode_LOCKU4args(w: XdrWriter, v: LOCKU4args): void {
  encode_nfs_lock_type4(w, v.locktype);
  w.uint32(v.seqid);
  encode_stateid4(w, v.lock_stateid);
  w.uint64(v.offset);
  w.uint64(v.length);
}
export function decode_LOCKU4args(r: XdrReader): LOCKU4args {
  return {
    locktype: decode_nfs_lock_type4(r),
    seqid: r.uint32(),
    lock_stateid: decode_stateid4(r),
    offset: r.uint64(),
    length: r.uint64(),
  };
}

export type RELEASE_LOCKOWNER4args = { lock_owner: state_owner4 };
export function encode_RELEASE_LOCKOWNER4args(w: XdrWriter, v: RELEASE_LOCKOWNER4args): void {
  encode_state_owner4(w, v.lock_owner);
}
export function decode_RELEASE_LOCKOWNER4args(r: XdrReader): RELEASE_LOCKOWNER4args {
  return { lock_owner: decode_state_owner4(r) };
}

export type clientaddr4 = { r_netid: utf8str; r_addr: utf8str };
export function encode_clientaddr4(w: XdrWriter, v: clientaddr4): void {
  encode_utf8str(w, v.r_netid);
  encode_utf8str(w, v.r_addr);
}
export function decode_clientaddr4(r: XdrReader): clientaddr4 {
  return { r_netid: decode_utf8str(r), r_addr: decode_utf8str(r) };
}

export type SETCLIENTID4args = {
  verifier: verifier4;
  id: Buffer;
  cb_program: number;
  cb_location: clientaddr4;
  callback_ident: number;
};
export function encode_SETCLIENTID4args(w: XdrWriter, v: SETCLIENTID4args): void {
  encode_verifier4(w, v.verifier);
  w.opaque(v.id, NFS4_OPAQUE_LIMIT);
  w.uint32(v.cb_program);
  encode_clientaddr4(w, v.cb_location);
  w.uint32(v.callback_ident);
}
export function decode_SETCLIENTID4args(r: XdrReader): SETCLIENTID4args {
  return {
    verifier: decode_verifier4(r),
    id: r.opaque(NFS4_OPAQUE_LIMIT),
    cb_program: r.uint32(),
    cb_location: decode_clientaddr4(r),
    callback_ident: r.uint32(),
  };
}

export type SETCLIENTID4resok = { clientid: bigint; setclientid_confirm: verifier4 };
export function encode_SETCLIENTID4resok(w: XdrWriter, v: SETCLIENTID4resok): void {
  w.uint64(v.clientid);
  encode_verifier4(w, v.setclientid_confirm);
}
export function decode_SETCLIENTID4resok(r: XdrReader): SETCLIENTID4resok {
  return { clientid: r.uint64(), setclientid_confirm: decode_verifier4(r) };
}

export type SETCLIENTID4res =
  | { status: typeof NFS4_OK; ok: SETCLIENTID4resok }
  | { status: typeof NFS4ERR_CLID_INUSE; client_using: clientaddr4 }
  | { status: Exclude<nfsstat4, typeof NFS4_OK | typeof NFS4ERR_CLID_INUSE> };
export function encode_SETCLIENTID4res(w: XdrWriter, v: SETCLIENTID4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_SETCLIENTID4resok(w, v.ok);
      break;
    case NFS4ERR_CLID_INUSE:
      encode_clientaddr4(w, v.client_using);
      break;
    default:
      break;
  }
}
export function decode_SETCLIENTID4res(r: XdrReader): SETCLIENTID4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_SETCLIENTID4resok(r) };
    case NFS4ERR_CLID_INUSE:
      return { status, client_using: decode_clientaddr4(r) };
    default:
      return { status };
  }
}

export type RENEW4args = { clientid: bigint };
export function encode_RENEW4args(w: XdrWriter, v: RENEW4args): void {
  w.uint64(v.clientid);
}
export function decode_RENEW4args(r: XdrReader): RENEW4args {
  return { clientid: r.uint64() };
}

export const EXCHGID4_FLAG_USE_NON_PNFS = 0x00010000;

export const EXCHGID4_FLAG_CONFIRMED_R = 0x80000000;

export const SP4_NONE = 0;
export const state_protect_how4_names: ReadonlyMap<state_protect_how4, string> = new Map([[SP4_NONE, 'SP4_NONE']]);
export type state_protect_how4 = typeof SP4_NONE;
export function encode_state_protect_how4(w: XdrWriter, v: state_protect_how4): void {
  w.int32(v);
}
export function decode_state_protect_how4(r: XdrReader): state_protect_how4 {
  return r.enumeration(state_protect_how4_names, 'state_protect_how4');
}

export type client_owner4 = { co_verifier: verifier4; co_ownerid: Buffer };
export function encode_client_owner4(w: XdrWriter, v: client_owner4): void {
  encode_verifier4(w, v.co_verifier);
  w.opaque(v.co_ownerid, NFS4_OPAQUE_LIMIT);
}
export function decode_client_owner4(r: XdrReader): client_owner4 {
  return { co_verifier: decode_verifier4(r), co_ownerid: r.opaque(NFS4_OPAQUE_LIMIT) };
}

export type server_owner4 = { so_minor_id: bigint; so_major_id: Buffer };
export function encode_server_owner4(w: XdrWriter, v: server_owner4): void {
  w.uint64(v.so_minor_id);
  w.opaque(v.so_major_id, NFS4_OPAQUE_LIMIT);
}
export function decode_server_owner4(r: XdrReader): server_owner4 {
  return { so_minor_id: r.uint64(), so_major_id: r.opaque(NFS4_OPAQUE_LIMIT) };
}

export type nfs_impl_id4 = { nii_domain: utf8str; nii_name: utf8str; nii_date: nfstime4 };
export function encode_nfs_impl_id4(w: XdrWriter, v: nfs_impl_id4): void {
  encode_utf8str(w, v.nii_domain);
  encode_utf8str(w, v.nii_name);
  encode_nfstime4(w, v.nii_date);
}
export function decode_nfs_impl_id4(r: XdrReader): nfs_impl_id4 {
  return { nii_domain: decode_utf8str(r), nii_name: decode_utf8str(r), nii_date: decode_nfstime4(r) };
}

export type EXCHANGE_ID4args = {
  eia_clientowner: client_owner4;
  eia_flags: number;
  eia_state_protect: state_protect_how4;
  eia_client_impl_id: nfs_impl_id4[];
};
export function encode_EXCHANGE_ID4args(w: XdrWriter, v: EXCHANGE_ID4args): void {
  encode_client_owner4(w, v.eia_clientowner);
  w.uint32(v.eia_flags);
  encode_state_protect_how4(w, v.eia_state_protect);
  w.array(v.eia_client_impl_id, encode_nfs_impl_id4, 1);
}
export function decode_EXCHANGE_ID4args(r: XdrReader): EXCHANGE_ID4args {
  return {
    eia_clientowner: decode_client_owner4(r),
    eia_flags: r.uint32(),
    eia_state_protect: decode_state_protect_how4(r),
    eia_client_impl_id: r.array(decode_nfs_impl_id4, 1),
  };
}

export type EXCHANGE_ID4resok = {
  eir_clientid: bigint;
  eir_sequenceid: number;
  eir_flags: number;
  eir_state_protect: state_protect_how4;
  eir_server_owner: server_owner4;
  eir_server_scope: Buffer;
  eir_server_impl_id: nfs_impl_id4[];
};
export function encode_EXCHANGE_ID4resok(w: XdrWriter, v: EXCHANGE_ID4resok): void {
  w.uint64(v.eir_clientid);
  w.uint32(v.eir_sequenceid);
  w.uint32(v.eir_flags);
  encode_state_protect_how4(w, v.eir_state_protect);
  encode_server_owner4(w, v.eir_server_owner);
  w.opaque(v.eir_server_scope, NFS4_OPAQUE_LIMIT);
  w.array(v.eir_server_impl_id, encode_nfs_impl_id4, 1);
}
export function decode_EXCHANGE_ID4resok(r: XdrReader): EXCHANGE_ID4resok {
  return {
    eir_clientid: r.uint64(),
    eir_sequenceid: r.uint32(),
    eir_flags: r.uint32(),
    eir_state_protect: decode_state_protect_how4(r),
    eir_server_owner: decode_server_owner4(r),
    eir_server_scope: r.opaque(NFS4_OPAQUE_LIMIT),
    eir_server_impl_id: r.array(decode_nfs_impl_id4, 1),
  };
}

export type EXCHANGE_ID4res =
  { status: typeof NFS4_OK; ok: EXCHANGE_ID4resok } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_EXCHANGE_ID4res(w: XdrWriter, v: EXCHANGE_ID4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_EXCHANGE_ID4resok(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_EXCHANGE_ID4res(r: XdrReader): EXCHANGE_ID4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_EXCHANGE_ID4resok(r) };
    default:
      return { status };
  }
}

export type channel_attrs4 = {
  ca_headerpadsize: number;
  ca_maxrequestsize: number;
  ca_maxresponsesize: number;
  ca_maxresponsesize_cached: number;
  ca_maxoperations: number;
  ca_maxrequests: number;
  ca_rdma_ird: number[];
};
export function encode_channel_attrs4(w: XdrWriter, v: channel_attrs4): void {
  w.uint32(v.ca_headerpadsize);
  w.uint32(v.ca_maxrequestsize);
  w.uint32(v.ca_maxresponsesize);
  w.uint32(v.ca_maxresponsesize_cached);
  w.uint32(v.ca_maxoperations);
  w.uint32(v.ca_maxrequests);
  w.array(
    v.ca_rdma_ird,
    (w, v) => {
      w.uint32(v);
    },
    1,
  );
}
export function decode_channel_attrs4(r: XdrReader): channel_attrs4 {
  return {
    ca_headerpadsize: r.uint32(),
    ca_maxrequestsize: r.uint32(),
    ca_maxresponsesize: r.uint32(),
    ca_maxresponsesize_cached: r.uint32(),
    ca_maxoperations: r.uint32(),
    ca_maxrequests: r.uint32(),
    ca_rdma_ird: r.array((r) => r.uint32(), 1),
  };
}

export const CB_AUTH_NONE = 0;
export const callback_sec_parms4_names: ReadonlyMap<callback_sec_parms4, string> = new Map([
  [CB_AUTH_NONE, 'CB_AUTH_NONE'],
]);
export type callback_sec_parms4 = typeof CB_AUTH_NONE;
export function encode_callback_sec_parms4(w: XdrWriter, v: callback_sec_parms4): void {
  w.int32(v);
}
export function decode_callback_sec_parms4(r: XdrReader): callback_sec_parms4 {
  return r.enumeration(callback_sec_parms4_names, 'callback_sec_parms4');
}

export const CREATE_SESSION4_FLAG_CONN_BACK_CHAN = 0x2;

export type CREATE_SESSION4args = {
  csa_clientid: bigint;
  csa_sequence: number;
  csa_flags: number;
  csa_fore_chan_attrs: channel_attrs4;
  csa_back_chan_attrs: channel_attrs4;
  csa_cb_program: number;
  csa_sec_parms: callback_sec_parms4[];
};
export function encode_CREATE_SESSION4args(w: XdrWriter, v: CREATE_SESSION4args): void {
  w.uint64(v.csa_clientid);
  w.uint32(v.csa_sequence);
  w.uint32(v.csa_flags);
  encode_channel_attrs4(w, v.csa_fore_chan_attrs);
  encode_channel_attrs4(w, v.csa_back_chan_attrs);
  w.uint32(v.csa_cb_program);
  w.array(v.csa_sec_parms, encode_callback_sec_parms4);
}
export function decode_CREATE_SESSION4args(r: XdrReader): CREATE_SESSION4args {
  return {
    csa_clientid: r.uint64(),
    csa_sequence: r.uint32(),
    csa_flags: r.uint32(),
    csa_fore_chan_attrs: decode_channel_attrs4(r),
    csa_back_chan_attrs: decode_channel_attrs4(r),
    csa_cb_program: r.uint32(),
    csa_sec_parms: r.array(decode_callback_sec_parms4),
  };
}

export type CREATE_SESSION4resok = {
  csr_sessionid: sessionid4;
  csr_sequence: number;
  csr_flags: number;
  csr_fore_chan_attrs: channel_attrs4;
  csr_back_chan_attrs: channel_attrs4;
};
export function encode_CREATE_SESSION4resok(w: XdrWriter, v: CREATE_SESSION4resok): void {
  encode_sessionid4(w, v.csr_sessionid);
  w.uint32(v.csr_sequence);
  w.uint32(v.csr_flags);
  encode_channel_attrs4(w, v.csr_fore_chan_attrs);
  encode_channel_attrs4(w, v.csr_back_chan_attrs);
}
export function decode_CREATE_SESSION4resok(r: XdrReader): CREATE_SESSION4resok {
  return {
    csr_sessionid: decode_sessionid4(r),
    csr_sequence: r.uint32(),
    csr_flags: r.uint32(),
    csr_fore_chan_attrs: decode_channel_attrs4(r),
    csr_back_chan_attrs: decode_channel_attrs4(r),
  };
}

export type CREATE_SESSION4res =
  { status: typeof NFS4_OK; ok: CREATE_SESSION4resok } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_CREATE_SESSION4res(w: XdrWriter, v: CREATE_SESSION4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_CREATE_SESSION4resok(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_CREATE_SESSION4res(r: XdrReader): CREATE_SESSION4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_CREATE_SESSION4resok(r) };
    default:
      return { status };
  }
}

export const SEQ4_STATUS_CB_PATH_DOWN = 0x01;

export const SEQ4_STATUS_EXPIRED_ALL_STATE_REVOKED = 0x08;

export const SEQ4_STATUS_EXPIRED_SOME_STATE_REVOKED = 0x10;

export const SEQ4_STATUS_ADMIN_STATE_REVOKED = 0x20;

export const SEQ4_STATUS_RECALLABLE_STATE_REVOKED = 0x40;

export const SEQ4_STATUS_LEASE_MOVED = 0x80;

export const SEQ4_STATUS_CB_PATH_DOWN_SESSION = 0x200;

export const SEQ4_STATUS_BACKCHANNEL_FAULT = 0x400;

export type SEQUENCE4args = {
  sa_sessionid: sessionid4;
  sa_sequenceid: number;
  sa_slotid: number;
  sa_highest_slotid: number;
  sa_cachethis: boolean;
};
export function encode_SEQUENCE4args(w: XdrWriter, v: SEQUENCE4args): void {
  encode_sessionid4(w, v.sa_sessionid);
  w.uint32(v.sa_sequenceid);
  w.uint32(v.sa_slotid);
  w.uint32(v.sa_highest_slotid);
  w.bool(v.sa_cachethis);
}
export function decode_SEQUENCE4args(r: XdrReader): SEQUENCE4args {
  return {
    sa_sessionid: decode_sessionid4(r),
    sa_sequenceid: r.uint32(),
    sa_slotid: r.uint32(),
    sa_highest_slotid: r.uint32(),
    sa_cachethis: r.bool(),
  };
}

export type SEQUENCE4resok = {
  sr_sessionid: sessionid4;
  sr_sequenceid: number;
  sr_slotid: number;
  sr_highest_slotid: number;
  sr_target_highest_slotid: number;
  sr_status_flags: number;
};
export function encode_SEQUENCE4resok(w: XdrWriter, v: SEQUENCE4resok): void {
  encode_sessionid4(w, v.sr_sessionid);
  w.uint32(v.sr_sequenceid);
  w.uint32(v.sr_slotid);
  w.uint32(v.sr_highest_slotid);
  w.uint32(v.sr_target_highest_slotid);
  w.uint32(v.sr_status_flags);
}
export function decode_SEQUENCE4resok(r: XdrReader): SEQUENCE4resok {
  return {
    sr_sessionid: decode_sessionid4(r),
    sr_sequenceid: r.uint32(),
    sr_slotid: r.uint32(),
    sr_highest_slotid: r.uint32(),
    sr_target_highest_slotid: r.uint32(),
    sr_status_flags: r.uint32(),
  };
}

export type SEQUENCE4res =
  { status: typeof NFS4_OK; ok: SEQUENCE4resok } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_SEQUENCE4res(w: XdrWriter, v: SEQUENCE4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_SEQUENCE4resok(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_SEQUENCE4res(r: XdrReader): SEQUENCE4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_SEQUENCE4resok(r) };
    default:
      return { status };
  }
}

export type RECLAIM_COMPLETE4args = { rca_one_fs: boolean };
export function encode_RECLAIM_COMPLETE4args(w: XdrWriter, v: RECLAIM_COMPLETE4args): void {
  w.bool(v.rca_one_fs);
}
export function decode_RECLAIM_COMPLETE4args(r: XdrReader): RECLAIM_COMPLETE4args {
  return { rca_one_fs: r.bool() };
}

export const CDFC4_FORE = 1;
export const CDFC4_BACK = 2;
export const CDFC4_FORE_OR_BOTH = 3;
export const CDFC4_BACK_OR_BOTH = 7;
export const channel_dir4_names: ReadonlyMap<channel_dir4, string> = new Map([
  [CDFC4_FORE, 'CDFC4_FORE'],
  [CDFC4_BACK, 'CDFC4_BACK'],
  [CDFC4_FORE_OR_BOTH, 'CDFC4_FORE_OR_BOTH'],
  [CDFC4_BACK_OR_BOTH, 'CDFC4_BACK_OR_BOTH'],
]);
export type channel_dir4 =
  typeof CDFC4_FORE | typeof CDFC4_BACK | typeof CDFC4_FORE_OR_BOTH | typeof CDFC4_BACK_OR_BOTH;
export function encode_channel_dir4(w: XdrWriter, v: channel_dir4): void {
  w.int32(v);
}
export function decode_channel_dir4(r: XdrReader): channel_dir4 {
  return r.enumeration(channel_dir4_names, 'channel_dir4');
}

export type BIND_CONN_TO_SESSION4args = { sessid: sessionid4; dir: channel_dir4; use_conn_in_rdma_mode: boolean };
export function encode_BIND_CONN_TO_SESSION4args(w: XdrWriter, v: BIND_CONN_TO_SESSION4args): void {
  encode_sessionid4(w, v.sessid);
  encode_channel_dir4(w, v.dir);
  w.bool(v.use_conn_in_rdma_mode);
}
export function decode_BIND_CONN_TO_SESSION4args(r: XdrReader): BIND_CONN_TO_SESSION4args {
  return { sessid: decode_sessionid4(r), dir: decode_channel_dir4(r), use_conn_in_rdma_mode: r.bool() };
}

export type BIND_CONN_TO_SESSION4res =
  { status: typeof NFS4_OK; ok: BIND_CONN_TO_SESSION4args } | { status: Exclude<nfsstat4, typeof NFS4_OK> };
export function encode_BIND_CONN_TO_SESSION4res(w: XdrWriter, v: BIND_CONN_TO_SESSION4res): void {
  encode_nfsstat4(w, v.status);
  switch (v.status) {
    case NFS4_OK:
      encode_BIND_CONN_TO_SESSION4args(w, v.ok);
      break;
    default:
      break;
  }
}
export function decode_BIND_CONN_TO_SESSION4res(r: XdrReader): BIND_CONN_TO_SESSION4res {
  const status = decode_nfsstat4(r);
  switch (status) {
    case NFS4_OK:
      return { status, ok: decode_BIND_CONN_TO_SESSION4args(r) };
    default:
      return { status };
  }
}

export type DESTROY_SESSION4args = { dsa_sessionid: sessionid4 };
export function encode_DESTROY_SESSION4args(w: XdrWriter, v: DESTROY_SESSION4args): void {
  encode_sessionid4(w, v.dsa_sessionid);
}
export function decode_DESTROY_SESSION4args(r: XdrReader): DESTROY_SESSION4args {
  return { dsa_sessionid: decode_sessionid4(r) };
}

export type DESTROY_CLIENTID4args = { dca_clientid: bigint };
export function encode_DESTROY_CLIENTID4args(w: XdrWriter, v: DESTROY_CLIENTID4args): void {
  w.uint64(v.dca_clientid);
}
export function decode_DESTROY_CLIENTID4args(r: XdrReader): DESTROY_CLIENTID4args {
  return { dca_clientid: r.uint64() };
}

export const OP_ACCESS = 3;
export const OP_CLOSE = 4;
export const OP_COMMIT = 5;
export const OP_CREATE = 6;
export const OP_DELEGRETURN = 8;
export const OP_GETATTR = 9;
export const OP_GETFH = 10;
export const OP_LINK = 11;
export const OP_LOCK = 12;
export const OP_LOCKT = 13;
export const OP_LOCKU = 14;
export const OP_LOOKUP = 15;
export const OP_OPEN = 18;
export const OP_OPEN_CONFIRM = 20;
export const OP_OPEN_DOWNGRADE = 21;
export const OP_PUTFH = 22;
export const OP_PUTROOTFH = 24;
export const OP_READ = 25;
export const OP_READDIR = 26;
export const OP_READLINK = 27;
export const OP_REMOVE = 28;
export const OP_RENAME = 29;
export const OP_RENEW = 30;
export const OP_SAVEFH = 32;
export const OP_SETATTR = 34;
export const OP_SETCLIENTID = 35;
export const OP_SETCLIENTID_CONFIRM = 36;
export const OP_WRITE = 38;
export const OP_RELEASE_LOCKOWNER = 39;
export const OP_BIND_CONN_TO_SESSION = 41;
export const OP_EXCHANGE_ID = 42;
export const OP_CREATE_SESSION = 43;
export const OP_DESTROY_SESSION = 44;
export const OP_FREE_STATEID = 45;
export const OP_SEQUENCE = 53;
export const OP_TEST_STATEID = 55;
export const OP_DESTROY_CLIENTID = 57;
export const OP_RECLAIM_COMPLETE = 58;
export const OP_ALLOCATE = 59;
export const OP_COPY = 60;
export const OP_DEALLOCATE = 62;
export const OP_SEEK = 69;
export const OP_CLONE = 71;
export const OP_GETXATTR = 72;
export const OP_SETXATTR = 73;
export const OP_LISTXATTRS = 74;
export const OP_REMOVEXATTR = 75;
export const OP_ILLEGAL = 10044;
export const nfs_opnum4_names: ReadonlyMap<nfs_opnum4, string> = new Map([
  [OP_ACCESS, 'OP_ACCESS'],
  [OP_CLOSE, 'OP_CLOSE'],
  [OP_COMMIT, 'OP_COMMIT'],
  [OP_CREATE, 'OP_CREATE'],
  [OP_DELEGRETURN, 'OP_DELEGRETURN'],
  [OP_GETATTR, 'OP_GETATTR'],
  [OP_GETFH, 'OP_GETFH'],
  [OP_LINK, 'OP_LINK'],
  [OP_LOCK, 'OP_LOCK'],
  [OP_LOCKT, 'OP_LOCKT'],
  [OP_LOCKU, 'OP_LOCKU'],
  [OP_LOOKUP, 'OP_LOOKUP'],
  [OP_OPEN, 'OP_OPEN'],
  [OP_OPEN_CONFIRM, 'OP_OPEN_CONFIRM'],
  [OP_OPEN_DOWNGRADE, 'OP_OPEN_DOWNGRADE'],
  [OP_PUTFH, 'OP_PUTFH'],
  [OP_PUTROOTFH, 'OP_PUTROOTFH'],
  [OP_READ, 'OP_READ'],
  [OP_READDIR, 'OP_READDIR'],
  [OP_READLINK, 'OP_READLINK'],
  [OP_REMOVE, 'OP_REMOVE'],
  [OP_RENAME, 'OP_RENAME'],
  [OP_RENEW, 'OP_RENEW'],
  [OP_SAVEFH, 'OP_SAVEFH'],
  [OP_SETATTR, 'OP_SETATTR'],
  [OP_SETCLIENTID, 'OP_SETCLIENTID'],
  [OP_SETCLIENTID_CONFIRM, 'OP_SETCLIENTID_CONFIRM'],
  [OP_WRITE, 'OP_WRITE'],
  [OP_RELEASE_LOCKOWNER, 'OP_RELEASE_LOCKOWNER'],
  [OP_BIND_CONN_TO_SESSION, 'OP_BIND_CONN_TO_SESSION'],
  [OP_EXCHANGE_ID, 'OP_EXCHANGE_ID'],
  [OP_CREATE_SESSION, 'OP_CREATE_SESSION'],
  [OP_DESTROY_SESSION, 'OP_DESTROY_SESSION'],
  [OP_FREE_STATEID, 'OP_FREE_STATEID'],
  [OP_SEQUENCE, 'OP_SEQUENCE'],
  [OP_TEST_STATEID, 'OP_TEST_STATEID'],
  [OP_DESTROY_CLIENTID, 'OP_DESTROY_CLIENTID'],
  [OP_RECLAIM_COMPLETE, 'OP_RECLAIM_COMPLETE'],
  [OP_ALLOCATE, 'OP_ALLOCATE'],
  [OP_COPY, 'OP_COPY'],
  [OP_DEALLOCATE, 'OP_DEALLOCATE'],
  [OP_SEEK, 'OP_SEEK'],
  [OP_CLONE, 'OP_CLONE'],
  [OP_GETXATTR, 'OP_GETXATTR'],
  [OP_SETXATTR, 'OP_SETXATTR'],
  [OP_LISTXATTRS, 'OP_LISTXATTRS'],
  [OP_REMOVEXATTR, 'OP_REMOVEXATTR'],
  [OP_ILLEGAL, 'OP_ILLEGAL'],
]);
export type nfs_opnum4 =
  | typeof OP_ACCESS
  | typeof OP_CLOSE
  | typeof OP_COMMIT
  | typeof OP_CREATE
  | typeof OP_DELEGRETURN
  | typeof OP_GETATTR
  | typeof OP_GETFH
  | typeof OP_LINK
  | typeof OP_LOCK
  | typeof OP_LOCKT
  | typeof OP_LOCKU
  | typeof OP_LOOKUP
  | typeof OP_OPEN
  | typeof OP_OPEN_CONFIRM
  | typeof OP_OPEN_DOWNGRADE
  | typeof OP_PUTFH
  | typeof OP_PUTROOTFH
  | typeof OP_READ
  | typeof OP_READDIR
  | typeof OP_READLINK
  | typeof OP_REMOVE
  | typeof OP_RENAME
  | typeof OP_RENEW
  | typeof OP_SAVEFH
  | typeof OP_SETATTR
  | typeof OP_SETCLIENTID
  | typeof OP_SETCLIENTID_CONFIRM
  | typeof OP_WRITE
  | typeof OP_RELEASE_LOCKOWNER
  | typeof OP_BIND_CONN_TO_SESSION
  | typeof OP_EXCHANGE_ID
  | typeof OP_CREATE_SESSION
  | typeof OP_DESTROY_SESSION
  | typeof OP_FREE_STATEID
  | typeof OP_SEQUENCE
  | typeof OP_TEST_STATEID
  | typeof OP_DESTROY_CLIENTID
  | typeof OP_RECLAIM_COMPLETE
  | typeof OP_ALLOCATE
  | typeof OP_COPY
  | typeof OP_DEALLOCATE
  | typeof OP_SEEK
  | typeof OP_CLONE
  | typeof OP_GETXATTR
  | typeof OP_SETXATTR
  | typeof OP_LISTXATTRS
  | typeof OP_REMOVEXATTR
  | typeof OP_ILLEGAL;
export function encode_nfs_opnum4(w: XdrWriter, v: nfs_opnum4): void {
  w.int32(v);
}
export function decode_nfs_opnum4(r: XdrReader): nfs_opnum4 {
  return r.enumeration(nfs_opnum4_names, 'nfs_opnum4');
}

export type nfs_argop4 =
  | { op: typeof OP_ACCESS; args: ACCESS4args }
  | { op: typeof OP_CLOSE; args: CLOSE4args }
  | { op: typeof OP_COMMIT; args: COMMIT4args }
  | { op: typeof OP_CREATE; args: CREATE4args }
  | { op: typeof OP_DELEGRETURN; args: DELEGRETURN4args }
  | { op: typeof OP_GETATTR; args: GETATTR4args }
  | { op: typeof OP_GETFH }
  | { op: typeof OP_LINK; args: LINK4args }
  | { op: typeof OP_LOCK; args: LOCK4args }
  | { op: typeof OP_LOCKT; args: LOCKT4args }
  | { op: typeof OP_LOCKU; args: LOCKU4args }
  | { op: typeof OP_LOOKUP; args: LOOKUP4args }
  | { op: typeof OP_OPEN; args: OPEN4args }
  | { op: typeof OP_OPEN_CONFIRM; args: OPEN_CONFIRM4args }
  | { op: typeof OP_OPEN_DOWNGRADE; args: OPEN_DOWNGRADE4args }
  | { op: typeof OP_PUTFH; args: PUTFH4args }
  | { op: typeof OP_PUTROOTFH }
  | { op: typeof OP_READ; args: READ4args }
  | { op: typeof OP_READDIR; args: READDIR4args }
  | { op: typeof OP_READLINK }
  | { op: typeof OP_REMOVE; args: REMOVE4args }
  | { op: typeof OP_RENAME; args: RENAME4args }
  | { op: typeof OP_RENEW; args: RENEW4args }
  | { op: typeof OP_SAVEFH }
  | { op: typeof OP_SETATTR; args: SETATTR4args }
  | { op: typeof OP_SETCLIENTID; args: SETCLIENTID4args }
  | { op: typeof OP_SETCLIENTID_CONFIRM; args: SETCLIENTID4resok }
  | { op: typeof OP_WRITE; args: WRITE4args }
  | { op: typeof OP_RELEASE_LOCKOWNER; args: RELEASE_LOCKOWNER4args }
  | { op: typeof OP_BIND_CONN_TO_SESSION; args: BIND_CONN_TO_SESSION4args }
  | { op: typeof OP_EXCHANGE_ID; args: EXCHANGE_ID4args }
  | { op: typeof OP_CREATE_SESSION; args: CREATE_SESSION4args }
  | { op: typeof OP_DESTROY_SESSION; args: DESTROY_SESSION4args }
  | { op: typeof OP_FREE_STATEID; args: FREE_STATEID4args }
  | { op: typeof OP_SEQUENCE; args: SEQUENCE4args }
  | { op: typeof OP_TEST_STATEID; args: TEST_STATEID4args }
  | { op: typeof OP_DESTROY_CLIENTID; args: DESTROY_CLIENTID4args }
  | { op: typeof OP_RECLAIM_COMPLETE; args: RECLAIM_COMPLETE4args }
  | { op: typeof OP_ALLOCATE; args: ALLOCATE4args }
  | { op: typeof OP_COPY; args: COPY4args }
  | { op: typeof OP_DEALLOCATE; args: ALLOCATE4args }
  | { op: typeof OP_SEEK; args: SEEK4args }
  | { op: typeof OP_CLONE; args: CLONE4args }
  | { op: typeof OP_GETXATTR; args: xattrname4args }
  | { op: typeof OP_SETXATTR; args: SETXATTR4args }
  | { op: typeof OP_LISTXATTRS; args: LISTXATTRS4args }
  | { op: typeof OP_REMOVEXATTR; args: xattrname4args }
  | { op: typeof OP_ILLEGAL };
export function encode_nfs_argop4(w: XdrWriter, v: nfs_argop4): void {
  encode_nfs_opnum4(w, v.op);
  switch (v.op) {
    case OP_ACCESS:
      encode_ACCESS4args(w, v.args);
      break;
    case OP_CLOSE:
      encode_CLOSE4args(w, v.args);
      break;
    case OP_COMMIT:
      encode_COMMIT4args(w, v.args);
      break;
    case OP_CREATE:
      encode_CREATE4args(w, v.args);
      break;
    case OP_DELEGRETURN:
      encode_DELEGRETURN4args(w, v.args);
      break;
    case OP_GETATTR:
      encode_GETATTR4args(w, v.args);
      break;
    case OP_GETFH:
      break;
    case OP_LINK:
      encode_LINK4args(w, v.args);
      break;
    case OP_LOCK:
      encode_LOCK4args(w, v.args);
      break;
    case OP_LOCKT:
      encode_LOCKT4args(w, v.args);
      break;
    case OP_LOCKU:
      encode_LOCKU4args(w, v.args);
      break;
    case OP_LOOKUP:
      encode_LOOKUP4args(w, v.args);
      break;
    case OP_OPEN:
      encode_OPEN4args(w, v.args);
      break;
    case OP_OPEN_CONFIRM:
      encode_OPEN_CONFIRM4args(w, v.args);
      break;
    case OP_OPEN_DOWNGRADE:
      encode_OPEN_DOWNGRADE4args(w, v.args);
      break;
    case OP_PUTFH:
      encode_PUTFH4args(w, v.args);
      break;
    case OP_PUTROOTFH:
      break;
    case OP_READ:
      encode_READ4args(w, v.args);
      break;
    case OP_READDIR:
      encode_READDIR4args(w, v.args);
      break;
    case OP_READLINK:
      break;
    case OP_REMOVE:
      encode_REMOVE4args(w, v.args);
      break;
    case OP_RENAME:
      encode_RENAME4args(w, v.args);
      break;
    case OP_RENEW:
      encode_RENEW4args(w, v.args);
      break;
    case OP_SAVEFH:
      break;
    case OP_SETATTR:
      encode_SETATTR4args(w, v.args);
      break;
    case OP_SETCLIENTID:
      encode_SETCLIENTID4args(w, v.args);
      break;
    case OP_SETCLIENTID_CONFIRM:
      encode_SETCLIENTID4resok(w, v.args);
      break;
    case OP_WRITE:
      encode_WRITE4args(w, v.args);
      break;
    case OP_RELEASE_LOCKOWNER:
      encode_RELEASE_LOCKOWNER4args(w, v.args);
      break;
    case OP_BIND_CONN_TO_SESSION:
      encode_BIND_CONN_TO_SESSION4args(w, v.args);
      break;
    case OP_EXCHANGE_ID:
      encode_EXCHANGE_ID4args(w, v.args);
      break;
    case OP_CREATE_SESSION:
      encode_CREATE_SESSION4args(w, v.args);
      break;
    case OP_DESTROY_SESSION:
      encode_DESTROY_SESSION4args(w, v.args);
      break;
    case OP_FREE_STATEID:
      encode_FREE_STATEID4args(w, v.args);
      break;
    case OP_SEQUENCE:
      encode_SEQUENCE4args(w, v.args);
      break;
    case OP_TEST_STATEID:
      encode_TEST_STATEID4args(w, v.args);
      break;
    case OP_DESTROY_CLIENTID:
      encode_DESTROY_CLIENTID4args(w, v.args);
      break;
    case OP_RECLAIM_COMPLETE:
      encode_RECLAIM_COMPLETE4args(w, v.args);
      break;
    case OP_ALLOCATE:
      encode_ALLOCATE4args(w, v.args);
      break;
    case OP_COPY:
      encode_COPY4args(w, v.args);
      break;
    case OP_DEALLOCATE:
      encode_ALLOCATE4args(w, v.args);
      break;
    case OP_SEEK:
      encode_SEEK4args(w, v.args);
      break;
    case OP_CLONE:
      encode_CLONE4args(w, v.args);
      break;
    case OP_GETXATTR:
      encode_xattrname4args(w, v.args);
      break;
    case OP_SETXATTR:
      encode_SETXATTR4args(w, v.args);
      break;
    case OP_LISTXATTRS:
      encode_LISTXATTRS4args(w, v.args);
      break;
    case OP_REMOVEXATTR:
      encode_xattrname4args(w, v.args);
      break;
    case OP_ILLEGAL:
      break;
  }
}
export function decode_nfs_argop4(r: XdrReader): nfs_argop4 {
  const op = decode_nfs_opnum4(r);
  switch (op) {
    case OP_ACCESS:
      return { op, args: decode_ACCESS4args(r) };
    case OP_CLOSE:
      return { op, args: decode_CLOSE4args(r) };
    case OP_COMMIT:
      return { op, args: decode_COMMIT4args(r) };
    case OP_CREATE:
      return { op, args: decode_CREATE4args(r) };
    case OP_DELEGRETURN:
      return { op, args: decode_DELEGRETURN4args(r) };
    case OP_GETATTR:
      return { op, args: decode_GETATTR4args(r) };
    case OP_GETFH:
      return { op };
    case OP_LINK:
      return { op, args: decode_LINK4args(r) };
    case OP_LOCK:
      return { op, args: decode_LOCK4args(r) };
    case OP_LOCKT:
      return { op, args: decode_LOCKT4args(r) };
    case OP_LOCKU:
      return { op, args: decode_LOCKU4args(r) };
    case OP_LOOKUP:
      return { op, args: decode_LOOKUP4args(r) };
    case OP_OPEN:
      return { op, args: decode_OPEN4args(r) };
    case OP_OPEN_CONFIRM:
      return { op, args: decode_OPEN_CONFIRM4args(r) };
    case OP_OPEN_DOWNGRADE:
      return { op, args: decode_OPEN_DOWNGRADE4args(r) };
    case OP_PUTFH:
      return { op, args: decode_PUTFH4args(r) };
    case OP_PUTROOTFH:
      return { op };
    case OP_READ:
      return { op, args: decode_READ4args(r) };
    case OP_READDIR:
      return { op, args: decode_READDIR4args(r) };
    case OP_READLINK:
      return { op };
    case OP_REMOVE:
      return { op, args: decode_REMOVE4args(r) };
    case OP_RENAME:
      return { op, args: decode_RENAME4args(r) };
    case OP_RENEW:
      return { op, args: decode_RENEW4args(r) };
    case OP_SAVEFH:
      return { op };
    case OP_SETATTR:
      return { op, args: decode_SETATTR4args(r) };
    case OP_SETCLIENTID:
      return { op, args: decode_SETCLIENTID4args(r) };
    case OP_SETCLIENTID_CONFIRM:
      return { op, args: decode_SETCLIENTID4resok(r) };
    case OP_WRITE:
      return { op, args: decode_WRITE4args(r) };
    case OP_RELEASE_LOCKOWNER:
      return { op, args: decode_RELEASE_LOCKOWNER4args(r) };
    case OP_BIND_CONN_TO_SESSION:
      return { op, args: decode_BIND_CONN_TO_SESSION4args(r) };
    case OP_EXCHANGE_ID:
      return { op, args: decode_EXCHANGE_ID4args(r) };
    case OP_CREATE_SESSION:
      return { op, args: decode_CREATE_SESSION4args(r) };
    case OP_DESTROY_SESSION:
      return { op, args: decode_DESTROY_SESSION4args(r) };
    case OP_FREE_STATEID:
      return { op, args: decode_FREE_STATEID4args(r) };
    case OP_SEQUENCE:
      return { op, args: decode_SEQUENCE4args(r) };
    case OP_TEST_STATEID:
      return { op, args: decode_TEST_STATEID4args(r) };
    case OP_DESTROY_CLIENTID:
      return { op, args: decode_DESTROY_CLIENTID4args(r) };
    case OP_RECLAIM_COMPLETE:
      return { op, args: decode_RECLAIM_COMPLETE4args(r) };
    case OP_ALLOCATE:
      return { op, args: decode_ALLOCATE4args(r) };
    case OP_COPY:
      return { op, args: decode_COPY4args(r) };
    case OP_DEALLOCATE:
      return { op, args: decode_ALLOCATE4args(r) };
    case OP_SEEK:
      return { op, args: decode_SEEK4args(r) };
    case OP_CLONE:
      return { op, args: decode_CLONE4args(r) };
    case OP_GETXATTR:
      return { op, args: decode_xattrname4args(r) };
    case OP_SETXATTR:
      return { op, args: decode_SETXATTR4args(r) };
    case OP_LISTXATTRS:
      return { op, args: decode_LISTXATTRS4args(r) };
    case OP_REMOVEXATTR:
      return { op, args: decode_xattrname4args(r) };
    case OP_ILLEGAL:
      return { op };
    default:
      return r.noArm('nfs_argop4', op);
  }
}

export type nfs_resop4 =
  | { op: typeof OP_ACCESS; res: ACCESS4res }
  | { op: typeof OP_CLOSE; res: stateid4res }
  | { op: typeof OP_COMMIT; res: COMMIT4res }
  | { op: typeof OP_CREATE; res: CREATE4res }
  | { op: typeof OP_DELEGRETURN; res: status4res }
  | { op: typeof OP_GETATTR; res: GETATTR4res }
  | { op: typeof OP_GETFH; res: GETFH4res }
  | { op: typeof OP_LINK; res: change4res }
  | { op: typeof OP_LOCK; res: LOCK4res }
  | { op: typeof OP_LOCKT; res: LOCKT4res }
  | { op: typeof OP_LOCKU; res: stateid4res }
  | { op: typeof OP_LOOKUP; res: status4res }
  | { op: typeof OP_OPEN; res: OPEN4res }
  | { op: typeof OP_OPEN_CONFIRM; res: stateid4res }
  | { op: typeof OP_OPEN_DOWNGRADE; res: stateid4res }
  | { op: typeof OP_PUTFH; res: status4res }
  | { op: typeof OP_PUTROOTFH; res: status4res }
  | { op: typeof OP_READ; res: READ4res }
  | { op: typeof OP_READDIR; res: READDIR4res }
  | { op: typeof OP_READLINK; res: READLINK4res }
  | { op: typeof OP_REMOVE; res: change4res }
  | { op: typeof OP_RENAME; res: RENAME4res }
  | { op: typeof OP_RENEW; res: status4res }
  | { op: typeof OP_SAVEFH; res: status4res }
  | { op: typeof OP_SETATTR; res: SETATTR4res }
  | { op: typeof OP_SETCLIENTID; res: SETCLIENTID4res }
  | { op: typeof OP_SETCLIENTID_CONFIRM; res: status4res }
  | { op: typeof OP_WRITE; res: WRITE4res }
  | { op: typeof OP_RELEASE_LOCKOWNER; res: status4res }
  | { op: typeof OP_BIND_CONN_TO_SESSION; res: BIND_CONN_TO_SESSION4res }
  | { op: typeof OP_EXCHANGE_ID; res: EXCHANGE_ID4res }
  | { op: typeof OP_CREATE_SESSION; res: CREATE_SESSION4res }
  | { op: typeof OP_DESTROY_SESSION; res: status4res }
  | { op: typeof OP_FREE_STATEID; res: status4res }
  | { op: typeof OP_SEQUENCE; res: SEQUENCE4res }
  | { op: typeof OP_TEST_STATEID; res: TEST_STATEID4res }
  | { op: typeof OP_DESTROY_CLIENTID; res: status4res }
  | { op: typeof OP_RECLAIM_COMPLETE; res: status4res }
  | { op: typeof OP_ALLOCATE; res: status4res }
  | { op: typeof OP_COPY; res: COPY4res }
  | { op: typeof OP_DEALLOCATE; res: status4res }
  | { op: typeof OP_SEEK; res: SEEK4res }
  | { op: typeof OP_CLONE; res: status4res }
  | { op: typeof OP_GETXATTR; res: GETXATTR4res }
  | { op: typeof OP_SETXATTR; res: change4res }
  | { op: typeof OP_LISTXATTRS; res: LISTXATTRS4res }
  | { op: typeof OP_REMOVEXATTR; res: change4res }
  | { op: typeof OP_ILLEGAL; res: status4res };
export function encode_nfs_resop4(w: XdrWriter, v: nfs_resop4): void {
  encode_nfs_opnum4(w, v.op);
  switch (v.op) {
    case OP_ACCESS:
      encode_ACCESS4res(w, v.res);
      break;
    case OP_CLOSE:
      encode_stateid4res(w, v.res);
      break;
    case OP_COMMIT:
      encode_COMMIT4res(w, v.res);
      break;
    case OP_CREATE:
      encode_CREATE4res(w, v.res);
      break;
    case OP_DELEGRETURN:
      encode_status4res(w, v.res);
      break;
    case OP_GETATTR:
      encode_GETATTR4res(w, v.res);
      break;
    case OP_GETFH:
      encode_GETFH4res(w, v.res);
      break;
    case OP_LINK:
      encode_change4res(w, v.res);
      break;
    case OP_LOCK:
      encode_LOCK4res(w, v.res);
      break;
    case OP_LOCKT:
      encode_LOCKT4res(w, v.res);
      break;
    case OP_LOCKU:
      encode_stateid4res(w, v.res);
      break;
    case OP_LOOKUP:
      encode_status4res(w, v.res);
      break;
    case OP_OPEN:
      encode_OPEN4res(w, v.res);
      break;
    case OP_OPEN_CONFIRM:
      encode_stateid4res(w, v.res);
      break;
    case OP_OPEN_DOWNGRADE:
      encode_stateid4res(w, v.res);
      break;
    case OP_PUTFH:
      encode_status4res(w, v.res);
      break;
    case OP_PUTROOTFH:
      encode_status4res(w, v.res);
      break;
    case OP_READ:
      encode_READ4res(w, v.res);
      break;
    case OP_READDIR:
      encode_READDIR4res(w, v.res);
      break;
    case OP_READLINK:
      encode_READLINK4res(w, v.res);
      break;
    case OP_REMOVE:
      encode_change4res(w, v.res);
      break;
    case OP_RENAME:
      encode_RENAME4res(w, v.res);
      break;
    case OP_RENEW:
      encode_status4res(w, v.res);
      break;
    case OP_SAVEFH:
      encode_status4res(w, v.res);
      break;
    case OP_SETATTR:
      encode_SETATTR4res(w, v.res);
      break;
    case OP_SETCLIENTID:
      encode_SETCLIENTID4res(w, v.res);
      break;
    case OP_SETCLIENTID_CONFIRM:
      encode_status4res(w, v.res);
      break;
    case OP_WRITE:
      encode_WRITE4res(w, v.res);
      break;
    case OP_RELEASE_LOCKOWNER:
      encode_status4res(w, v.res);
      break;
    case OP_BIND_CONN_TO_SESSION:
      encode_BIND_CONN_TO_SESSION4res(w, v.res);
      break;
    case OP_EXCHANGE_ID:
      encode_EXCHANGE_ID4res(w, v.res);
      break;
    case OP_CREATE_SESSION:
      encode_CREATE_SESSION4res(w, v.res);
      break;
    case OP_DESTROY_SESSION:
      encode_status4res(w, v.res);
      break;
    case OP_FREE_STATEID:
      encode_status4res(w, v.res);
      break;
    case OP_SEQUENCE:
      encode_SEQUENCE4res(w, v.res);
      break;
    case OP_TEST_STATEID:
      encode_TEST_STATEID4res(w, v.res);
      break;
    case OP_DESTROY_CLIENTID:
      encode_status4res(w, v.res);
      break;
    case OP_RECLAIM_COMPLETE:
      encode_status4res(w, v.res);
      break;
    case OP_ALLOCATE:
      encode_status4res(w, v.res);
      break;
    case OP_COPY:
      encode_COPY4res(w, v.res);
      break;
    case OP_DEALLOCATE:
      encode_status4res(w, v.res);
      break;
    case OP_SEEK:
      encode_SEEK4res(w, v.res);
      break;
    case OP_CLONE:
      encode_status4res(w, v.res);
      break;
    case OP_GETXATTR:
      encode_GETXATTR4res(w, v.res);
      break;
    case OP_SETXATTR:
      encode_change4res(w, v.res);
      break;
    case OP_LISTXATTRS:
      encode_LISTXATTRS4res(w, v.res);
      break;
    case OP_REMOVEXATTR:
      encode_change4res(w, v.res);
      break;
    case OP_ILLEGAL:
      encode_status4res(w, v.res);
      break;
  }
}
export function decode_nfs_resop4(r: XdrReader): nfs_resop4 {
  const op = decode_nfs_opnum4(r);
  switch (op) {
    case OP_ACCESS:
      return { op, res: decode_ACCESS4res(r) };
    case OP_CLOSE:
      return { op, res: decode_stateid4res(r) };
    case OP_COMMIT:
      return { op, res: decode_COMMIT4res(r) };
    case OP_CREATE:
      return { op, res: decode_CREATE4res(r) };
    case OP_DELEGRETURN:
      return { op, res: decode_status4res(r) };
    case OP_GETATTR:
      return { op, res: decode_GETATTR4res(r) };
    case OP_GETFH:
      return { op, res: decode_GETFH4res(r) };
    case OP_LINK:
      return { op, res: decode_change4res(r) };
    case OP_LOCK:
      return { op, res: decode_LOCK4res(r) };
    case OP_LOCKT:
      return { op, res: decode_LOCKT4res(r) };
    case OP_LOCKU:
      return { op, res: decode_stateid4res(r) };
    case OP_LOOKUP:
      return { op, res: decode_status4res(r) };
    case OP_OPEN:
      return { op, res: decode_OPEN4res(r) };
    case OP_OPEN_CONFIRM:
      return { op, res: decode_stateid4res(r) };
    case OP_OPEN_DOWNGRADE:
      return { op, res: decode_stateid4res(r) };
    case OP_PUTFH:
      return { op, res: decode_status4res(r) };
    case OP_PUTROOTFH:
      return { op, res: decode_status4res(r) };
    case OP_READ:
      return { op, res: decode_READ4res(r) };
    case OP_READDIR:
      return { op, res: decode_READDIR4res(r) };
    case OP_READLINK:
      return { op, res: decode_READLINK4res(r) };
    case OP_REMOVE:
      return { op, res: decode_change4res(r) };
    case OP_RENAME:
      return { op, res: decode_RENAME4res(r) };
    case OP_RENEW:
      return { op, res: decode_status4res(r) };
    case OP_SAVEFH:
      return { op, res: decode_status4res(r) };
    case OP_SETATTR:
      return { op, res: decode_SETATTR4res(r) };
    case OP_SETCLIENTID:
      return { op, res: decode_SETCLIENTID4res(r) };
    case OP_SETCLIENTID_CONFIRM:
      return { op, res: decode_status4res(r) };
    case OP_WRITE:
      return { op, res: decode_WRITE4res(r) };
    case OP_RELEASE_LOCKOWNER:
      return { op, res: decode_status4res(r) };
    case OP_BIND_CONN_TO_SESSION:
      return { op, res: decode_BIND_CONN_TO_SESSION4res(r) };
    case OP_EXCHANGE_ID:
      return { op, res: decode_EXCHANGE_ID4res(r) };
    case OP_CREATE_SESSION:
      return { op, res: decode_CREATE_SESSION4res(r) };
    case OP_DESTROY_SESSION:
      return { op, res: decode_status4res(r) };
    case OP_FREE_STATEID:
      return { op, res: decode_status4res(r) };
    case OP_SEQUENCE:
      return { op, res: decode_SEQUENCE4res(r) };
    case OP_TEST_STATEID:
      return { op, res: decode_TEST_STATEID4res(r) };
    case OP_DESTROY_CLIENTID:
      return { op, res: decode_status4res(r) };
    case OP_RECLAIM_COMPLETE:
      return { op, res: decode_status4res(r) };
    case OP_ALLOCATE:
      return { op, res: decode_status4res(r) };
    case OP_COPY:
      return { op, res: decode_COPY4res(r) };
    case OP_DEALLOCATE:
      return { op, res: decode_status4res(r) };
    case OP_SEEK:
      return { op, res: decode_SEEK4res(r) };
    case OP_CLONE:
      return { op, res: decode_status4res(r) };
    case OP_GETXATTR:
      return { op, res: decode_GETXATTR4res(r) };
    case OP_SETXATTR:
      return { op, res: decode_change4res(r) };
    case OP_LISTXATTRS:
      return { op, res: decode_LISTXATTRS4res(r) };
    case OP_REMOVEXATTR:
      return { op, res: decode_change4res(r) };
    case OP_ILLEGAL:
      return { op, res: decode_status4res(r) };
    default:
      return r.noArm('nfs_resop4', op);
  }
}

export type COMPOUND4args = { tag: utf8str; minorversion: number; argarray: nfs_argop4[] };
export function encode_COMPOUND4args(w: XdrWriter, v: COMPOUND4args): void {
  encode_utf8str(w, v.tag);
  w.uint32(v.minorversion);
  w.array(v.argarray, encode_nfs_argop4, MAX_OPERATIONS);
}
export function decode_COMPOUND4args(r: XdrReader): COMPOUND4args {
  return { tag: decode_utf8str(r), minorversion: r.uint32(), argarray: r.array(decode_nfs_argop4, MAX_OPERATIONS) };
}

export type COMPOUND4res = { status: nfsstat4; tag: utf8str; resarray: nfs_resop4[] };
export function encode_COMPOUND4res(w: XdrWriter, v: COMPOUND4res): void {
  encode_nfsstat4(w, v.status);
  encode_utf8str(w, v.tag);
  w.array(v.resarray, encode_nfs_resop4, MAX_OPERATIONS);
}
export function decode_COMPOUND4res(r: XdrReader): COMPOUND4res {
  return { status: decode_nfsstat4(r), tag: decode_utf8str(r), resarray: r.array(decode_nfs_resop4, MAX_OPERATIONS) };
}

export const NFS4_CALLBACK = 0x40000000;

export const CB_COMPOUND = 1;

export const OP_CB_GETATTR = 3;

export const OP_CB_RECALL = 4;

export const OP_CB_RECALL_ANY = 8;

export const OP_CB_RECALL_SLOT = 10;

export const OP_CB_SEQUENCE = 11;

export const OP_CB_NOTIFY_LOCK = 13;

export const OP_CB_OFFLOAD = 15;

export const OP_CB_ILLEGAL = 10044;

export type CB_COMPOUND4args = { tag: utf8str; minorversion: number; callback_ident: number; count: number };
export function encode_CB_COMPOUND4args(w: XdrWriter, v: CB_COMPOUND4args): void {
  encode_utf8str(w, v.tag);
  w.uint32(v.minorversion);
  w.uint32(v.callback_ident);
  w.uint32(v.count);
}
export function decode_CB_COMPOUND4args(r: XdrReader): CB_COMPOUND4args {
  return { tag: decode_utf8str(r), minorversion: r.uint32(), callback_ident: r.uint32(), count: r.uint32() };
}

export type CB_COMPOUND4res = { status: nfsstat4; tag: utf8str; count: number };
export function encode_CB_COMPOUND4res(w: XdrWriter, v: CB_COMPOUND4res): void {
  encode_nfsstat4(w, v.status);
  encode_utf8str(w, v.tag);
  w.uint32(v.count);
}
export function decode_CB_COMPOUND4res(r: XdrReader): CB_COMPOUND4res {
  return { status: decode_nfsstat4(r), tag: decode_utf8str(r), count: r.uint32() };
}

export type CB_GETATTR4args = { fh: nfs_fh4; attr_request: bitmap4 };
export function encode_CB_GETATTR4args(w: XdrWriter, v: CB_GETATTR4args): void {
  encode_nfs_fh4(w, v.fh);
  encode_bitmap4(w, v.attr_request);
}
export function decode_CB_GETATTR4args(r: XdrReader): CB_GETATTR4args {
  return { fh: decode_nfs_fh4(r), attr_request: decode_bitmap4(r) };
}

export type CB_RECALL4args = { stateid: stateid4; truncate: boolean; fh: nfs_fh4 };
export function encode_CB_RECALL4args(w: XdrWriter, v: CB_RECALL4args): void {
  encode_stateid4(w, v.stateid);
  w.bool(v.truncate);
  encode_nfs_fh4(w, v.fh);
}
export function decode_CB_RECALL4args(r: XdrReader): CB_RECALL4args {
  return { stateid: decode_stateid4(r), truncate: r.bool(), fh: decode_nfs_fh4(r) };
}

export const RCA4_TYPE_MASK_RDATA_DLG = 0;

export const RCA4_TYPE_MASK_WDATA_DLG = 1;

export type CB_RECALL_ANY4args = { craa_objects_to_keep: number; craa_type_mask: bitmap4 };
export function encode_CB_RECALL_ANY4args(w: XdrWriter, v: CB_RECALL_ANY4args): void {
  w.uint32(v.craa_objects_to_keep);
  encode_bitmap4(w, v.craa_type_mask);
}
export function decode_CB_RECALL_ANY4args(r: XdrReader): CB_RECALL_ANY4args {
  return { craa_objects_to_keep: r.uint32(), craa_type_mask: decode_bitmap4(r) };
}

export type CB_RECALL_SLOT4args = { rsa_target_highest_slotid: number };
export function encode_CB_RECALL_SLOT4args(w: XdrWriter, v: CB_RECALL_SLOT4args): void {
  w.uint32(v.rsa_target_highest_slotid);
}
export function decode_CB_RECALL_SLOT4args(r: XdrReader): CB_RECALL_SLOT4args {
  return { rsa_target_highest_slotid: r.uint32() };
}

export type CB_NOTIFY_LOCK4args = { cnla_fh: nfs_fh4; cnla_lock_owner: state_owner4 };
export function encode_CB_NOTIFY_LOCK4args(w: XdrWriter, v: CB_NOTIFY_LOCK4args): void {
  encode_nfs_fh4(w, v.cnla_fh);
  encode_state_owner4(w, v.cnla_lock_owner);
}
export function decode_CB_NOTIFY_LOCK4args(r: XdrReader): CB_NOTIFY_LOCK4args {
  return { cnla_fh: decode_nfs_fh4(r), cnla_lock_owner: decode_state_owner4(r) };
}

export type referring_call4 = { rc_sequenceid: number; rc_slotid: number };
export function encode_referring_call4(w: XdrWriter, v: referring_call4): void {
  w.uint32(v.rc_sequenceid);
  w.uint32(v.rc_slotid);
}
export function decode_referring_call4(r: XdrReader): referring_call4 {
  return { rc_sequenceid: r.uint32(), rc_slotid: r.uint32() };
}

export type referring_call_list4 = { rcl_sessionid: sessionid4; rcl_referring_calls: referring_call4[] };
export function encode_referring_call_list4(w: XdrWriter, v: referring_call_list4): void {
  encode_sessionid4(w, v.rcl_sessionid);
  w.array(v.rcl_referring_calls, encode_referring_call4);
}
export function decode_referring_call_list4(r: XdrReader): referring_call_list4 {
  return { rcl_sessionid: decode_sessionid4(r), rcl_referring_calls: r.array(decode_referring_call4) };
}

export type CB_SEQUENCE4args = {
  csa_sessionid: sessionid4;
  csa_sequenceid: number;
  csa_slotid: number;
  csa_highest_slotid: number;
  csa_cachethis: boolean;
  csa_referring_call_lists: referring_call_list4[];
};
export function encode_CB_SEQUENCE4args(w: XdrWriter, v: CB_SEQUENCE4args): void {
  encode_sessionid4(w, v.csa_sessionid);
  w.uint32(v.csa_sequenceid);
  w.uint32(v.csa_slotid);
  w.uint32(v.csa_highest_slotid);
  w.bool(v.csa_cachethis);
  w.array(v.csa_referring_call_lists, encode_referring_call_list4);
}
export function decode_CB_SEQUENCE4args(r: XdrReader): CB_SEQUENCE4args {
  return {
    csa_sessionid: decode_sessionid4(r),
    csa_sequenceid: r.uint32(),
    csa_slotid: r.uint32(),
    csa_highest_slotid: r.uint32(),
    csa_cachethis: r.bool(),
    csa_referring_call_lists: r.array(decode_referring_call_list4),
  };
}

export type CB_SEQUENCE4resok = {
  csr_sessionid: sessionid4;
  csr_sequenceid: number;
  csr_slotid: number;
  csr_highest_slotid: number;
  csr_target_highest_slotid: number;
};
export function encode_CB_SEQUENCE4resok(w: XdrWriter, v: CB_SEQUENCE4resok): void {
  encode_sessionid4(w, v.csr_sessionid);
  w.uint32(v.csr_sequenceid);
  w.uint32(v.csr_slotid);
  w.uint32(v.csr_highest_slotid);
  w.uint32(v.csr_target_highest_slotid);
}
export function decode_CB_SEQUENCE4resok(r: XdrReader): CB_SEQUENCE4resok {
  return {
    csr_sessionid: decode_sessionid4(r),
    csr_sequenceid: r.uint32(),
    csr_slotid: r.uint32(),
    csr_highest_slotid: r.uint32(),
    csr_target_highest_slotid: r.uint32(),
  };
}
