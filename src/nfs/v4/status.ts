import { type Errno, MooringError } from '../../base/error.js';
import * as v4 from './nfs4.gen.js';

type Meaning = readonly [Errno, string];

const MEANINGS = new Map<v4.nfsstat4, Meaning>([
  [v4.NFS4ERR_PERM, ['EPERM', 'operation not permitted']],
  [v4.NFS4ERR_NOENT, ['ENOENT', 'no such file or directory']],
  [v4.NFS4ERR_NXIO, ['ENXIO', 'no such device']],
  [v4.NFS4ERR_ACCESS, ['EACCES', 'permission denied']],
  [v4.NFS4ERR_EXIST, ['EEXIST', 'the name exists']],
  [v4.NFS4ERR_XDEV, ['EXDEV', 'the two are on different file systems']],
  [v4.NFS4ERR_NOTDIR, ['ENOTDIR', 'not a directory']],
  [v4.NFS4ERR_ISDIR, ['EISDIR', 'is a directory']],
  [v4.NFS4ERR_INVAL, ['EINVAL', 'invalid argument']],
  [v4.NFS4ERR_FBIG, ['EFBIG', 'the file is too large']],
  [v4.NFS4ERR_NOSPC, ['ENOSPC', 'no space is left on the server']],
  [v4.NFS4ERR_ROFS, ['EROFS', 'the export is read-only']],
  [v4.NFS4ERR_MLINK, ['EMLINK', 'too many links']],
  [v4.NFS4ERR_NAMETOOLONG, ['ENAMETOOLONG', 'the name is too long']],
  [v4.NFS4ERR_NOTEMPTY, ['ENOTEMPTY', 'the directory is not empty']],
  [v4.NFS4ERR_DQUOT, ['EDQUOT', 'the quota on the server is used up']],
  [v4.NFS4ERR_STALE, ['ESTALE', 'the file is gone from the server']],
  [v4.NFS4ERR_BADHANDLE, ['ESTALE', 'the server does not know the file handle']],
  [v4.NFS4ERR_FHEXPIRED, ['ESTALE', 'the file handle has expired']],
  [v4.NFS4ERR_BAD_COOKIE, ['EBADF', 'the position in the directory is no longer valid']],
  [v4.NFS4ERR_NOT_SAME, ['EBADF', 'the position in the directory is no longer valid']],
  [v4.NFS4ERR_NOTSUPP, ['ENOTSUP', 'the server does not support this']],
  [v4.NFS4ERR_OP_ILLEGAL, ['ENOTSUP', 'the server does not know this operation']],
  [v4.NFS4ERR_UNION_NOTSUPP, ['ENOTSUP', 'the server does not support this']],
  [v4.NFS4ERR_NOXATTR, ['ENODATA', 'no such extended attribute']],
  [v4.NFS4ERR_XATTR2BIG, ['E2BIG', 'the extended attribute is too large']],
  [v4.NFS4ERR_ATTRNOTSUPP, ['ENOTSUP', 'the server does not support the attribute']],
  [v4.NFS4ERR_BADTYPE, ['ENOTSUP', 'the server does not support this type of file']],
  [v4.NFS4ERR_LOCK_NOTSUPP, ['ENOLCK', 'the server does not support this lock']],
  [v4.NFS4ERR_LOCK_RANGE, ['ENOLCK', 'the server cannot lock part of a locked range']],
  [v4.NFS4ERR_BAD_RANGE, ['EINVAL', 'the server cannot lock this range']],
  [v4.NFS4ERR_DEADLOCK, ['EDEADLK', 'waiting for the lock would deadlock']],
  [v4.NFS4ERR_LOCKED, ['EAGAIN', 'the range is locked']],
  [v4.NFS4ERR_SHARE_DENIED, ['EACCES', 'another client has reserved the file']],
  [v4.NFS4ERR_OPENMODE, ['EACCES', 'the file is not open for this']],
  [v4.NFS4ERR_FILE_OPEN, ['EBUSY', 'the file is open']],
  [v4.NFS4ERR_WRONGSEC, ['EACCES', 'the export does not accept sec=sys']],
  [v4.NFS4ERR_MOVED, ['EXDEV', 'it is on another server']],
  [v4.NFS4ERR_SYMLINK, ['ELOOP', 'is a symbolic link']],
  [v4.NFS4ERR_WRONG_TYPE, ['EINVAL', 'the wrong type of file']],
  [v4.NFS4ERR_BADOWNER, ['EINVAL', 'the server does not accept numeric owners']],
  [v4.NFS4ERR_BADCHAR, ['EINVAL', 'the server does not accept a character in the name']],
  [v4.NFS4ERR_BADNAME, ['EINVAL', 'the server does not accept the name']],
  [v4.NFS4ERR_MINOR_VERS_MISMATCH, ['EPROTONOSUPPORT', 'the server does not offer this NFS version']],
]);

/** The server's own verdict on an operation. */
export class StatusError extends MooringError {
  constructor(readonly status: v4.nfsstat4) {
    const [errno, text] = MEANINGS.get(status) ?? ['EIO', 'the server reported an error'];
    super(errno, `${text} (${v4.nfsstat4_names.get(status) ?? status})`);
  }
}

export function statusOf(error: unknown): v4.nfsstat4 | undefined {
  return error instanceof StatusError ? error.status : undefined;
}

/** The session is unusable, and the call was not carried out in it. */
export const SESSION_FAULTS: ReadonlySet<v4.nfsstat4 | undefined> = new Set<v4.nfsstat4>([
  v4.NFS4ERR_BADSESSION,
  v4.NFS4ERR_DEADSESSION,
  v4.NFS4ERR_BADSLOT,
  v4.NFS4ERR_BAD_HIGH_SLOT,
  v4.NFS4ERR_SEQ_MISORDERED,
  v4.NFS4ERR_SEQ_FALSE_RETRY,
  v4.NFS4ERR_CONN_NOT_BOUND_TO_SESSION,
  v4.NFS4ERR_STALE_CLIENTID,
]);

/** The server no longer has the open or lock that a stateid names. */
export const STATE_FAULTS: ReadonlySet<v4.nfsstat4 | undefined> = new Set<v4.nfsstat4>([
  v4.NFS4ERR_BAD_STATEID,
  v4.NFS4ERR_STALE_STATEID,
  v4.NFS4ERR_EXPIRED,
  v4.NFS4ERR_ADMIN_REVOKED,
  v4.NFS4ERR_BAD_SEQID,
]);
