/*
 * NFS version 3 and its MOUNT protocol, with the names and numbers of RFC 1813.
 *
 * Every result begins with a status, which the caller reads. What follows a failure is of no use to us, so only what
 * follows success is described. Names are opaque, since they need not be text, and types of one shape are shared.
 */

const NFS_PROGRAM = 100003;
const NFS_V3 = 3;

enum nfsproc3 {
  NFSPROC3_NULL = 0, NFSPROC3_GETATTR = 1, NFSPROC3_SETATTR = 2, NFSPROC3_LOOKUP = 3, NFSPROC3_ACCESS = 4,
  NFSPROC3_READLINK = 5, NFSPROC3_READ = 6, NFSPROC3_WRITE = 7, NFSPROC3_CREATE = 8, NFSPROC3_MKDIR = 9,
  NFSPROC3_SYMLINK = 10, NFSPROC3_MKNOD = 11, NFSPROC3_REMOVE = 12, NFSPROC3_RMDIR = 13, NFSPROC3_RENAME = 14,
  NFSPROC3_LINK = 15, NFSPROC3_READDIR = 16, NFSPROC3_READDIRPLUS = 17, NFSPROC3_FSSTAT = 18, NFSPROC3_FSINFO = 19,
  NFSPROC3_PATHCONF = 20, NFSPROC3_COMMIT = 21
};

const NFS3_FHSIZE = 64;
const NFS3_VERIFIER_SIZE = 8;

/* Our own bound, where the RFC has none. */
const MAX_PATH_BYTES = 4096;

enum nfsstat3 {
  NFS3_OK = 0, NFS3ERR_PERM = 1, NFS3ERR_NOENT = 2, NFS3ERR_IO = 5, NFS3ERR_NXIO = 6, NFS3ERR_ACCES = 13,
  NFS3ERR_EXIST = 17, NFS3ERR_XDEV = 18, NFS3ERR_NODEV = 19, NFS3ERR_NOTDIR = 20, NFS3ERR_ISDIR = 21,
  NFS3ERR_INVAL = 22, NFS3ERR_FBIG = 27, NFS3ERR_NOSPC = 28, NFS3ERR_ROFS = 30, NFS3ERR_MLINK = 31,
  NFS3ERR_NAMETOOLONG = 63, NFS3ERR_NOTEMPTY = 66, NFS3ERR_DQUOT = 69, NFS3ERR_STALE = 70, NFS3ERR_REMOTE = 71,
  NFS3ERR_BADHANDLE = 10001, NFS3ERR_NOT_SYNC = 10002, NFS3ERR_BAD_COOKIE = 10003, NFS3ERR_NOTSUPP = 10004,
  NFS3ERR_TOOSMALL = 10005, NFS3ERR_SERVERFAULT = 10006, NFS3ERR_BADTYPE = 10007, NFS3ERR_JUKEBOX = 10008
};

typedef opaque nfs_fh3<NFS3_FHSIZE>;
typedef opaque filename3<MAX_PATH_BYTES>;
typedef opaque nfspath3<MAX_PATH_BYTES>;
typedef opaque verifier3[NFS3_VERIFIER_SIZE];

/* Attributes (sections 2.5 and 2.6). A union on a boolean with one empty arm is written as the optional that it is. */

enum ftype3 { NF3REG = 1, NF3DIR = 2, NF3BLK = 3, NF3CHR = 4, NF3LNK = 5, NF3SOCK = 6, NF3FIFO = 7 };
struct specdata3 { unsigned int specdata1; unsigned int specdata2; };
struct nfstime3 { unsigned int seconds; unsigned int nseconds; };

struct fattr3 {
  ftype3 type;
  unsigned int mode;
  unsigned int nlink;
  unsigned int uid;
  unsigned int gid;
  unsigned hyper size;
  unsigned hyper used;
  specdata3 rdev;
  unsigned hyper fsid;
  unsigned hyper fileid;
  nfstime3 atime;
  nfstime3 mtime;
  nfstime3 ctime;
};

struct wcc_attr { unsigned hyper size; nfstime3 mtime; nfstime3 ctime; };
struct wcc_data { wcc_attr *before; fattr3 *after; };

enum time_how { DONT_CHANGE = 0, SET_TO_SERVER_TIME = 1, SET_TO_CLIENT_TIME = 2 };
union set_time switch (time_how set_it) {
  case SET_TO_CLIENT_TIME: nfstime3 time;
  default: void;
};

struct sattr3 {
  unsigned int *mode;
  unsigned int *uid;
  unsigned int *gid;
  unsigned hyper *size;
  set_time atime;
  set_time mtime;
};

struct diropargs3 { nfs_fh3 dir; filename3 name; };

/* The procedures (section 3.3). */

struct SETATTR3args { nfs_fh3 object; sattr3 new_attributes; nfstime3 *guard; };

struct LOOKUP3resok { nfs_fh3 object; fattr3 *obj_attributes; fattr3 *dir_attributes; };

const ACCESS3_READ = 0x01;
const ACCESS3_LOOKUP = 0x02;
const ACCESS3_MODIFY = 0x04;
const ACCESS3_EXTEND = 0x08;
const ACCESS3_EXECUTE = 0x20;
struct ACCESS3args { nfs_fh3 object; unsigned int access; };
struct ACCESS3resok { fattr3 *obj_attributes; unsigned int access; };

struct READLINK3resok { fattr3 *symlink_attributes; nfspath3 data; };

/* Also the arguments of COMMIT. */
struct READ3args { nfs_fh3 file; unsigned hyper offset; unsigned int count; };
struct READ3resok { fattr3 *file_attributes; unsigned int count; bool eof; opaque data<>; };

enum stable_how { UNSTABLE = 0, DATA_SYNC = 1, FILE_SYNC = 2 };
struct WRITE3args { nfs_fh3 file; unsigned hyper offset; unsigned int count; stable_how stable; opaque data<>; };
struct WRITE3resok { wcc_data file_wcc; unsigned int count; stable_how committed; verifier3 verf; };
struct COMMIT3resok { wcc_data file_wcc; verifier3 verf; };

enum createmode3 { UNCHECKED = 0, GUARDED = 1, EXCLUSIVE = 2 };
union createhow3 switch (createmode3 mode) {
  case UNCHECKED: case GUARDED: sattr3 obj_attributes;
  case EXCLUSIVE: verifier3 verf;
};
struct CREATE3args { diropargs3 where; createhow3 how; };
/* Also the results of MKDIR, SYMLINK and MKNOD. */
struct CREATE3resok { nfs_fh3 *obj; fattr3 *obj_attributes; wcc_data dir_wcc; };

struct MKDIR3args { diropargs3 where; sattr3 attributes; };
struct SYMLINK3args { diropargs3 where; sattr3 symlink_attributes; nfspath3 symlink_data; };

struct devicedata3 { sattr3 dev_attributes; specdata3 spec; };
union mknoddata3 switch (ftype3 type) {
  case NF3CHR: case NF3BLK: devicedata3 device;
  case NF3SOCK: case NF3FIFO: sattr3 pipe_attributes;
};
struct MKNOD3args { diropargs3 where; mknoddata3 what; };

struct RENAME3args { diropargs3 from; diropargs3 to; };
struct RENAME3resok { wcc_data fromdir_wcc; wcc_data todir_wcc; };

struct LINK3args { nfs_fh3 file; diropargs3 link; };
struct LINK3resok { fattr3 *file_attributes; wcc_data linkdir_wcc; };

struct READDIR3args { nfs_fh3 dir; unsigned hyper cookie; verifier3 cookieverf; unsigned int count; };
struct entry3 { unsigned hyper fileid; filename3 name; unsigned hyper cookie; entry3 *nextentry; };
struct READDIR3resok { fattr3 *dir_attributes; verifier3 cookieverf; entry3 *entries; bool eof; };

struct READDIRPLUS3args {
  nfs_fh3 dir;
  unsigned hyper cookie;
  verifier3 cookieverf;
  unsigned int dircount;
  unsigned int maxcount;
};
struct entryplus3 {
  unsigned hyper fileid;
  filename3 name;
  unsigned hyper cookie;
  fattr3 *name_attributes;
  nfs_fh3 *name_handle;
  entryplus3 *nextentry;
};
struct READDIRPLUS3resok { fattr3 *dir_attributes; verifier3 cookieverf; entryplus3 *entries; bool eof; };

struct FSSTAT3resok {
  fattr3 *obj_attributes;
  unsigned hyper tbytes;
  unsigned hyper fbytes;
  unsigned hyper abytes;
  unsigned hyper tfiles;
  unsigned hyper ffiles;
  unsigned hyper afiles;
  unsigned int invarsec;
};

struct FSINFO3resok {
  fattr3 *obj_attributes;
  unsigned int rtmax;
  unsigned int rtpref;
  unsigned int rtmult;
  unsigned int wtmax;
  unsigned int wtpref;
  unsigned int wtmult;
  unsigned int dtpref;
  unsigned hyper maxfilesize;
  nfstime3 time_delta;
  unsigned int properties;
};

struct PATHCONF3resok {
  fattr3 *obj_attributes;
  unsigned int linkmax;
  unsigned int name_max;
  bool no_trunc;
  bool chown_restricted;
  bool case_insensitive;
  bool case_preserving;
};

/* MOUNT (appendix I). Its statuses have the numbers of their namesakes above. */

const MOUNT_PROGRAM = 100005;
const MOUNT_V3 = 3;
const MOUNTPROC3_MNT = 1;
const MOUNTPROC3_EXPORT = 5;
const MNTPATHLEN = 1024;

typedef opaque dirpath<MNTPATHLEN>;
struct mountres3_ok { nfs_fh3 fhandle; unsigned int auth_flavors<>; };

struct groupnode { opaque gr_name<MNTPATHLEN>; groupnode *gr_next; };
struct exportnode { dirpath ex_dir; groupnode *ex_groups; exportnode *ex_next; };
typedef exportnode *exportlist;
