import { type Errno, MooringError } from '../../base/error.js';
import * as v3 from './nfs3.gen.js';

const MEANINGS = new Map<number, readonly [Errno, string]>([
  [v3.NFS3ERR_PERM, ['EPERM', 'operation not permitted']],
  [v3.NFS3ERR_NOENT, ['ENOENT', 'no such file or directory']],
  [v3.NFS3ERR_NXIO, ['ENXIO', 'no such device']],
  [v3.NFS3ERR_ACCES, ['EACCES', 'permission denied']],
  [v3.NFS3ERR_EXIST, ['EEXIST', 'the name exists']],
  [v3.NFS3ERR_XDEV, ['EXDEV', 'the two are on different file systems']],
  [v3.NFS3ERR_NODEV, ['ENODEV', 'no such device']],
  [v3.NFS3ERR_NOTDIR, ['ENOTDIR', 'not a directory']],
  [v3.NFS3ERR_ISDIR, ['EISDIR', 'is a directory']],
  [v3.NFS3ERR_INVAL, ['EINVAL', 'invalid argument']],
  [v3.NFS3ERR_FBIG, ['EFBIG', 'the file is too large']],
  [v3.NFS3ERR_NOSPC, ['ENOSPC', 'no space is left on the server']],
  [v3.NFS3ERR_ROFS, ['EROFS', 'the export is read-only']],
  [v3.NFS3ERR_MLINK, ['EMLINK', 'too many links']],
  [v3.NFS3ERR_NAMETOOLONG, ['ENAMETOOLONG', 'the name is too long']],
  [v3.NFS3ERR_NOTEMPTY, ['ENOTEMPTY', 'the directory is not empty']],
  [v3.NFS3ERR_DQUOT, ['EDQUOT', 'the quota on the server is used up']],
  [v3.NFS3ERR_STALE, ['ESTALE', 'the file is gone from the server']],
  [v3.NFS3ERR_BADHANDLE, ['ESTALE', 'the server does not know the file handle']],
  [v3.NFS3ERR_BAD_COOKIE, ['EBADF', 'the position in the directory is no longer valid']],
  [v3.NFS3ERR_NOTSUPP, ['ENOTSUP', 'the server does not support this']],
  [v3.NFS3ERR_BADTYPE, ['ENOTSUP', 'the server does not support this type of file']],
  [v3.NFS3ERR_TOOSMALL, ['ERANGE', 'the reply does not fit']],
]);

/** The server's own verdict on a call. */
export function statusError(status: number): MooringError {
  const [errno, text] = MEANINGS.get(status) ?? ['EIO', 'the server reported an error'];
  return new MooringError(errno, `${text} (${v3.nfsstat3_names.get(status as v3.nfsstat3) ?? status})`);
}

export function needsVersion4(): Promise<never> {
  return Promise.reject(new MooringError('ENOTSUP', 'NFS version 3 cannot do this'));
}
