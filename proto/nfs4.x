/*
 * The part of NFS version 4 that Mooring speaks, with the names and numbers of RFC 7531, 8881, 7863 and 8276.
 *
 * So that one accessor can serve every operation, each result calls its discriminant `status` and its successful arm
 * `ok`, and results of one shape share a type. Neither changes a byte on the wire.
 */

const NFS4_PROGRAM = 100003;
const NFS_V4 = 4;
const NFSPROC4_COMPOUND = 1;

const NFS4_FHSIZE = 128;
const NFS4_VERIFIER_SIZE = 8;
const NFS4_OTHER_SIZE = 12;
const NFS4_SESSIONID_SIZE = 16;
const NFS4_OPAQUE_LIMIT = 1024;

/* Our own bounds, where the RFC has none. */
const MAX_LINK_BYTES = 4096;
const MAX_OPERATIONS = 128;

enum nfsstat4 {
  NFS4_OK = 0, NFS4ERR_PERM = 1, NFS4ERR_NOENT = 2, NFS4ERR_IO = 5, NFS4ERR_NXIO = 6, NFS4ERR_ACCESS = 13,
  NFS4ERR_EXIST = 17, NFS4ERR_XDEV = 18, NFS4ERR_NOTDIR = 20, NFS4ERR_ISDIR = 21, NFS4ERR_INVAL = 22,
  NFS4ERR_FBIG = 27, NFS4ERR_NOSPC = 28, NFS4ERR_ROFS = 30, NFS4ERR_MLINK = 31, NFS4ERR_NAMETOOLONG = 63,
  NFS4ERR_NOTEMPTY = 66, NFS4ERR_DQUOT = 69, NFS4ERR_STALE = 70, NFS4ERR_BADHANDLE = 10001,
  NFS4ERR_BAD_COOKIE = 10003, NFS4ERR_NOTSUPP = 10004, NFS4ERR_TOOSMALL = 10005, NFS4ERR_SERVERFAULT = 10006,
  NFS4ERR_BADTYPE = 10007, NFS4ERR_DELAY = 10008, NFS4ERR_SAME = 10009, NFS4ERR_DENIED = 10010,
  NFS4ERR_EXPIRED = 10011, NFS4ERR_LOCKED = 10012, NFS4ERR_GRACE = 10013, NFS4ERR_FHEXPIRED = 10014,
  NFS4ERR_SHARE_DENIED = 10015, NFS4ERR_WRONGSEC = 10016, NFS4ERR_CLID_INUSE = 10017, NFS4ERR_RESOURCE = 10018,
  NFS4ERR_MOVED = 10019, NFS4ERR_NOFILEHANDLE = 10020, NFS4ERR_MINOR_VERS_MISMATCH = 10021,
  NFS4ERR_STALE_CLIENTID = 10022, NFS4ERR_STALE_STATEID = 10023, NFS4ERR_OLD_STATEID = 10024,
  NFS4ERR_BAD_STATEID = 10025, NFS4ERR_BAD_SEQID = 10026, NFS4ERR_NOT_SAME = 10027, NFS4ERR_LOCK_RANGE = 10028,
  NFS4ERR_SYMLINK = 10029, NFS4ERR_RESTOREFH = 10030, NFS4ERR_LEASE_MOVED = 10031, NFS4ERR_ATTRNOTSUPP = 10032,
  NFS4ERR_NO_GRACE = 10033, NFS4ERR_RECLAIM_BAD = 10034, NFS4ERR_RECLAIM_CONFLICT = 10035, NFS4ERR_BADXDR = 10036,
  NFS4ERR_LOCKS_HELD = 10037, NFS4ERR_OPENMODE = 10038, NFS4ERR_BADOWNER = 10039, NFS4ERR_BADCHAR = 10040,
  NFS4ERR_BADNAME = 10041, NFS4ERR_BAD_RANGE = 10042, NFS4ERR_LOCK_NOTSUPP = 10043, NFS4ERR_OP_ILLEGAL = 10044,
  NFS4ERR_DEADLOCK = 10045, NFS4ERR_FILE_OPEN = 10046, NFS4ERR_ADMIN_REVOKED = 10047, NFS4ERR_CB_PATH_DOWN = 10048,
  NFS4ERR_BADIOMODE = 10049, NFS4ERR_BADLAYOUT = 10050, NFS4ERR_BAD_SESSION_DIGEST = 10051,
  NFS4ERR_BADSESSION = 10052, NFS4ERR_BADSLOT = 10053, NFS4ERR_COMPLETE_ALREADY = 10054,
  NFS4ERR_CONN_NOT_BOUND_TO_SESSION = 10055, NFS4ERR_DELEG_ALREADY_WANTED = 10056, NFS4ERR_BACK_CHAN_BUSY = 10057,
  NFS4ERR_LAYOUTTRYLATER = 10058, NFS4ERR_LAYOUTUNAVAILABLE = 10059, NFS4ERR_NOMATCHING_LAYOUT = 10060,
  NFS4ERR_RECALLCONFLICT = 10061, NFS4ERR_UNKNOWN_LAYOUTTYPE = 10062, NFS4ERR_SEQ_MISORDERED = 10063,
  NFS4ERR_SEQUENCE_POS = 10064, NFS4ERR_REQ_TOO_BIG = 10065, NFS4ERR_REP_TOO_BIG = 10066,
  NFS4ERR_REP_TOO_BIG_TO_CACHE = 10067, NFS4ERR_RETRY_UNCACHED_REP = 10068, NFS4ERR_UNSAFE_COMPOUND = 10069,
  NFS4ERR_TOO_MANY_OPS = 10070, NFS4ERR_OP_NOT_IN_SESSION = 10071, NFS4ERR_HASH_ALG_UNSUPP = 10072,
  NFS4ERR_CLIENTID_BUSY = 10074, NFS4ERR_PNFS_IO_HOLE = 10075, NFS4ERR_SEQ_FALSE_RETRY = 10076,
  NFS4ERR_BAD_HIGH_SLOT = 10077, NFS4ERR_DEADSESSION = 10078, NFS4ERR_ENCR_ALG_UNSUPP = 10079,
  NFS4ERR_PNFS_NO_LAYOUT = 10080, NFS4ERR_NOT_ONLY_OP = 10081, NFS4ERR_WRONG_CRED = 10082, NFS4ERR_WRONG_TYPE = 10083,
  NFS4ERR_DIRDELEG_UNAVAIL = 10084, NFS4ERR_REJECT_DELEG = 10085, NFS4ERR_RETURNCONFLICT = 10086,
  NFS4ERR_DELEG_REVOKED = 10087, NFS4ERR_PARTNER_NOTSUPP = 10088, NFS4ERR_PARTNER_NO_AUTH = 10089,
  NFS4ERR_UNION_NOTSUPP = 10090, NFS4ERR_OFFLOAD_DENIED = 10091, NFS4ERR_WRONG_LFS = 10092, NFS4ERR_BADLABEL = 10093,
  NFS4ERR_OFFLOAD_NO_REQS = 10094, NFS4ERR_NOXATTR = 10095, NFS4ERR_XATTR2BIG = 10096
};

enum nfs_ftype4 {
  NF4REG = 1, NF4DIR = 2, NF4BLK = 3, NF4CHR = 4, NF4LNK = 5, NF4SOCK = 6, NF4FIFO = 7, NF4ATTRDIR = 8, NF4NAMEDATTR = 9
};

/* Unbounded: newer servers answer with more words than we ask with. */
typedef unsigned int bitmap4<>;
typedef opaque nfs_fh4<NFS4_FHSIZE>;
typedef opaque verifier4[NFS4_VERIFIER_SIZE];
typedef opaque sessionid4[NFS4_SESSIONID_SIZE];
/* Bytes, since file names on Linux need not be UTF-8. */
typedef opaque component4<NFS4_OPAQUE_LIMIT>;
typedef opaque linktext4<MAX_LINK_BYTES>;
typedef string utf8str<NFS4_OPAQUE_LIMIT>;

struct nfstime4 { hyper seconds; unsigned int nseconds; };
struct specdata4 { unsigned int specdata1; unsigned int specdata2; };
struct stateid4 { unsigned int seqid; opaque other[NFS4_OTHER_SIZE]; };
struct state_owner4 { unsigned hyper clientid; opaque owner<NFS4_OPAQUE_LIMIT>; };
struct change_info4 { bool atomic; unsigned hyper before; unsigned hyper after; };

/* Attributes (RFC 8881 section 5): attr_vals holds one value per bit of attrmask, lowest bit first. */

struct fattr4 { bitmap4 attrmask; opaque attr_vals<>; };

enum time_how4 { SET_TO_SERVER_TIME4 = 0, SET_TO_CLIENT_TIME4 = 1 };
union settime4 switch (time_how4 set_it) { case SET_TO_CLIENT_TIME4: nfstime4 time; default: void; };

const FATTR4_TYPE = 1;
const FATTR4_CHANGE = 3;
const FATTR4_SIZE = 4;
const FATTR4_FSID = 8;
const FATTR4_LEASE_TIME = 10;
const FATTR4_RDATTR_ERROR = 11;
const FATTR4_FILEHANDLE = 19;
const FATTR4_FILEID = 20;
const FATTR4_FILES_AVAIL = 21;
const FATTR4_FILES_FREE = 22;
const FATTR4_FILES_TOTAL = 23;
const FATTR4_FS_LOCATIONS = 24;
const FATTR4_MAXFILESIZE = 27;
const FATTR4_MAXNAME = 29;
const FATTR4_MAXREAD = 30;
const FATTR4_MAXWRITE = 31;
const FATTR4_MODE = 33;
const FATTR4_NUMLINKS = 35;
const FATTR4_OWNER = 36;
const FATTR4_OWNER_GROUP = 37;
const FATTR4_RAWDEV = 41;
const FATTR4_SPACE_AVAIL = 42;
const FATTR4_SPACE_FREE = 43;
const FATTR4_SPACE_TOTAL = 44;
const FATTR4_SPACE_USED = 45;
const FATTR4_TIME_ACCESS = 47;
const FATTR4_TIME_ACCESS_SET = 48;
const FATTR4_TIME_METADATA = 52;
const FATTR4_TIME_MODIFY = 53;
const FATTR4_TIME_MODIFY_SET = 54;

const MAX_PATH_DEPTH = 64;
const MAX_LOCATIONS = 256;
typedef component4 pathname4<MAX_PATH_DEPTH>;
struct fs_location4 { utf8str server<MAX_LOCATIONS>; pathname4 rootpath; };
struct fs_locations4 { pathname4 fs_root; fs_location4 locations<MAX_LOCATIONS>; };

/* Results that several operations share. */

struct status4res { nfsstat4 status; };
union stateid4res switch (nfsstat4 status) { case NFS4_OK: stateid4 ok; default: void; };
union change4res switch (nfsstat4 status) { case NFS4_OK: change_info4 ok; default: void; };

/* File handles and attributes. */

struct PUTFH4args { nfs_fh4 object; };
union GETFH4res switch (nfsstat4 status) { case NFS4_OK: nfs_fh4 ok; default: void; };

struct GETATTR4args { bitmap4 attr_request; };
union GETATTR4res switch (nfsstat4 status) { case NFS4_OK: fattr4 ok; default: void; };

struct SETATTR4args { stateid4 stateid; fattr4 obj_attributes; };
struct SETATTR4res { nfsstat4 status; bitmap4 attrsset; };

const ACCESS4_READ = 0x01;
const ACCESS4_LOOKUP = 0x02;
const ACCESS4_MODIFY = 0x04;
const ACCESS4_EXTEND = 0x08;
const ACCESS4_EXECUTE = 0x20;
struct ACCESS4args { unsigned int access; };
struct ACCESS4resok { unsigned int supported; unsigned int access; };
union ACCESS4res switch (nfsstat4 status) { case NFS4_OK: ACCESS4resok ok; default: void; };

/* Directories and names. */

struct LOOKUP4args { component4 objname; };
struct LINK4args { component4 newname; };
struct REMOVE4args { component4 target; };
union READLINK4res switch (nfsstat4 status) { case NFS4_OK: linktext4 ok; default: void; };

union createtype4 switch (nfs_ftype4 type) {
  case NF4LNK: linktext4 linkdata;
  case NF4BLK: case NF4CHR: specdata4 devdata;
  default: void;
};
struct CREATE4args { createtype4 objtype; component4 objname; fattr4 createattrs; };
struct CREATE4resok { change_info4 cinfo; bitmap4 attrset; };
union CREATE4res switch (nfsstat4 status) { case NFS4_OK: CREATE4resok ok; default: void; };

struct RENAME4args { component4 oldname; component4 newname; };
struct RENAME4resok { change_info4 source_cinfo; change_info4 target_cinfo; };
union RENAME4res switch (nfsstat4 status) { case NFS4_OK: RENAME4resok ok; default: void; };

struct READDIR4args {
  unsigned hyper cookie;
  verifier4 cookieverf;
  unsigned int dircount;
  unsigned int maxcount;
  bitmap4 attr_request;
};
struct entry4 { unsigned hyper cookie; component4 name; fattr4 attrs; entry4 *nextentry; };
struct READDIR4resok { verifier4 cookieverf; entry4 *entries; bool eof; };
union READDIR4res switch (nfsstat4 status) { case NFS4_OK: READDIR4resok ok; default: void; };

/* Opening and closing. */

const OPEN4_SHARE_ACCESS_READ = 0x1;
const OPEN4_SHARE_ACCESS_WRITE = 0x2;
const OPEN4_SHARE_ACCESS_WANT_READ_DELEG = 0x100;
const OPEN4_SHARE_ACCESS_WANT_WRITE_DELEG = 0x200;
const OPEN4_SHARE_ACCESS_WANT_NO_DELEG = 0x400;
const OPEN4_SHARE_DENY_NONE = 0;

const OPEN4_RESULT_CONFIRM = 0x2;
const OPEN4_RESULT_MAY_NOTIFY_LOCK = 0x20;

enum createmode4 { UNCHECKED4 = 0, GUARDED4 = 1, EXCLUSIVE4 = 2 };
union createhow4 switch (createmode4 mode) {
  case UNCHECKED4: case GUARDED4: fattr4 createattrs;
  case EXCLUSIVE4: verifier4 createverf;
};
enum opentype4 { OPEN4_NOCREATE = 0, OPEN4_CREATE = 1 };
union openflag4 switch (opentype4 opentype) { case OPEN4_CREATE: createhow4 how; default: void; };

enum open_delegation_type4 {
  OPEN_DELEGATE_NONE = 0, OPEN_DELEGATE_READ = 1, OPEN_DELEGATE_WRITE = 2, OPEN_DELEGATE_NONE_EXT = 3
};
enum open_claim_type4 { CLAIM_NULL = 0, CLAIM_PREVIOUS = 1, CLAIM_FH = 4 };
union open_claim4 switch (open_claim_type4 claim) {
  case CLAIM_NULL: component4 file;
  case CLAIM_PREVIOUS: open_delegation_type4 delegate_type;
  case CLAIM_FH: void;
};
struct OPEN4args {
  unsigned int seqid;
  unsigned int share_access;
  unsigned int share_deny;
  state_owner4 owner;
  openflag4 openhow;
  open_claim4 claim;
};

struct nfsace4 { unsigned int type; unsigned int flag; unsigned int access_mask; utf8str who; };
/* Both arms of the RFC's union are eight bytes long. */
struct nfs_space_limit4 { unsigned int limitby; opaque limit[8]; };
struct open_read_delegation4 { stateid4 stateid; bool recall; nfsace4 permissions; };
struct open_write_delegation4 { stateid4 stateid; bool recall; nfs_space_limit4 space_limit; nfsace4 permissions; };
enum why_no_delegation4 {
  WND4_NOT_WANTED = 0, WND4_CONTENTION = 1, WND4_RESOURCE = 2, WND4_NOT_SUPP_FTYPE = 3,
  WND4_WRITE_DELEG_NOT_SUPP_FTYPE = 4, WND4_NOT_SUPP_UPGRADE = 5, WND4_NOT_SUPP_DOWNGRADE = 6, WND4_CANCELLED = 7,
  WND4_IS_DIR = 8
};
union open_none_delegation4 switch (why_no_delegation4 ond_why) {
  case WND4_CONTENTION: case WND4_RESOURCE: bool ond_server_will_tell;
  default: void;
};
union open_delegation4 switch (open_delegation_type4 delegation_type) {
  case OPEN_DELEGATE_NONE: void;
  case OPEN_DELEGATE_READ: open_read_delegation4 read;
  case OPEN_DELEGATE_WRITE: open_write_delegation4 write;
  case OPEN_DELEGATE_NONE_EXT: open_none_delegation4 od_whynone;
};
struct OPEN4resok {
  stateid4 stateid;
  change_info4 cinfo;
  unsigned int rflags;
  bitmap4 attrset;
  open_delegation4 delegation;
};
union OPEN4res switch (nfsstat4 status) { case NFS4_OK: OPEN4resok ok; default: void; };

struct OPEN_CONFIRM4args { stateid4 open_stateid; unsigned int seqid; };
struct OPEN_DOWNGRADE4args {
  stateid4 open_stateid;
  unsigned int seqid;
  unsigned int share_access;
  unsigned int share_deny;
};
struct DELEGRETURN4args { stateid4 deleg_stateid; };
struct CLOSE4args { unsigned int seqid; stateid4 open_stateid; };
struct FREE_STATEID4args { stateid4 fsa_stateid; };
struct TEST_STATEID4args { stateid4 ts_stateids<>; };
typedef nfsstat4 statuses4<>;
union TEST_STATEID4res switch (nfsstat4 status) { case NFS4_OK: statuses4 ok; default: void; };

/* File data. */

struct READ4args { stateid4 stateid; unsigned hyper offset; unsigned int count; };
struct READ4resok { bool eof; opaque data<>; };
union READ4res switch (nfsstat4 status) { case NFS4_OK: READ4resok ok; default: void; };

enum stable_how4 { UNSTABLE4 = 0, DATA_SYNC4 = 1, FILE_SYNC4 = 2 };
struct WRITE4args { stateid4 stateid; unsigned hyper offset; stable_how4 stable; opaque data<>; };
struct WRITE4resok { unsigned int count; stable_how4 committed; verifier4 writeverf; };
union WRITE4res switch (nfsstat4 status) { case NFS4_OK: WRITE4resok ok; default: void; };

struct COMMIT4args { unsigned hyper offset; unsigned int count; };
union COMMIT4res switch (nfsstat4 status) { case NFS4_OK: verifier4 ok; default: void; };

/* Sparse files and copying on the server (RFC 7862). ALLOCATE's arguments serve DEALLOCATE too. */
struct ALLOCATE4args { stateid4 stateid; unsigned hyper offset; unsigned hyper length; };
enum data_content4 { NFS4_CONTENT_DATA = 0, NFS4_CONTENT_HOLE = 1 };
struct SEEK4args { stateid4 stateid; unsigned hyper offset; data_content4 what; };
struct seek_res4 { bool eof; unsigned hyper offset; };
union SEEK4res switch (nfsstat4 status) { case NFS4_OK: seek_res4 ok; default: void; };
struct CLONE4args {
  stateid4 src_stateid;
  stateid4 dst_stateid;
  unsigned hyper src_offset;
  unsigned hyper dst_offset;
  unsigned hyper count;
};
/* It begins with the same fields as a clone. We name no other server, so the list of those is its length, 0. */
struct COPY4args { CLONE4args range; bool consecutive; bool synchronous; unsigned int source_servers; };
struct copy_requirements4 { bool consecutive; bool synchronous; };
struct COPY4resok {
  stateid4 callback_id<1>;
  unsigned hyper count;
  stable_how4 committed;
  verifier4 writeverf;
  copy_requirements4 requirements;
};
union COPY4res switch (nfsstat4 status) {
  case NFS4_OK: COPY4resok ok;
  case NFS4ERR_OFFLOAD_NO_REQS: copy_requirements4 requirements;
  default: void;
};

/* Extended attributes (RFC 8276). */
const MAX_XATTR_BYTES = 65536;
typedef opaque xattrvalue4<MAX_XATTR_BYTES>;
struct xattrname4args { component4 name; };
union GETXATTR4res switch (nfsstat4 status) { case NFS4_OK: xattrvalue4 ok; default: void; };
enum setxattr_option4 { SETXATTR4_EITHER = 0, SETXATTR4_CREATE = 1, SETXATTR4_REPLACE = 2 };
struct SETXATTR4args { setxattr_option4 option; component4 name; xattrvalue4 value; };
struct LISTXATTRS4args { unsigned hyper cookie; unsigned int maxcount; };
struct LISTXATTRS4resok { unsigned hyper cookie; component4 names<>; bool eof; };
union LISTXATTRS4res switch (nfsstat4 status) { case NFS4_OK: LISTXATTRS4resok ok; default: void; };

/* Byte-range locks. */

enum nfs_lock_type4 { READ_LT = 1, WRITE_LT = 2, READW_LT = 3, WRITEW_LT = 4 };
struct open_to_lock_owner4 {
  unsigned int open_seqid;
  stateid4 open_stateid;
  unsigned int lock_seqid;
  state_owner4 lock_owner;
};
struct exist_lock_owner4 { stateid4 lock_stateid; unsigned int lock_seqid; };
union locker4 switch (bool new_lock_owner) {
  case TRUE: open_to_lock_owner4 open_owner;
  case FALSE: exist_lock_owner4 lock_owner;
};
struct LOCK4args { nfs_lock_type4 locktype; bool reclaim; unsigned hyper offset; unsigned hyper length; locker4 locker; };
struct LOCK4denied { unsigned hyper offset; unsigned hyper length; nfs_lock_type4 locktype; state_owner4 owner; };
union LOCK4res switch (nfsstat4 status) {
  case NFS4_OK: stateid4 ok;
  case NFS4ERR_DENIED: LOCK4denied denied;
  default: void;
};

struct LOCKT4args { nfs_lock_type4 locktype; unsigned hyper offset; unsigned hyper length; state_owner4 owner; };
union LOCKT4res switch (nfsstat4 status) { case NFS4ERR_DENIED: LOCK4denied denied; default: void; };

struct LOCKU4args {
  nfs_lock_type4 locktype;
  unsigned int seqid;
  stateid4 lock_stateid;
  unsigned hyper offset;
  unsigned hyper length;
};

struct RELEASE_LOCKOWNER4args { state_owner4 lock_owner; };

/* Client ids of version 4.0 (RFC 7530 section 9.1.1). */

struct clientaddr4 { utf8str r_netid; utf8str r_addr; };
struct SETCLIENTID4args {
  verifier4 verifier;
  opaque id<NFS4_OPAQUE_LIMIT>;
  unsigned int cb_program;
  clientaddr4 cb_location;
  unsigned int callback_ident;
};
/* It is also what SETCLIENTID_CONFIRM takes. */
struct SETCLIENTID4resok { unsigned hyper clientid; verifier4 setclientid_confirm; };
union SETCLIENTID4res switch (nfsstat4 status) {
  case NFS4_OK: SETCLIENTID4resok ok;
  case NFS4ERR_CLID_INUSE: clientaddr4 client_using;
  default: void;
};
struct RENEW4args { unsigned hyper clientid; };

/* Client ids and sessions (RFC 8881 section 2.10). */

const EXCHGID4_FLAG_USE_NON_PNFS = 0x00010000;
const EXCHGID4_FLAG_CONFIRMED_R = 0x80000000;

/* The other kinds of state protection need RPCSEC_GSS. */
enum state_protect_how4 { SP4_NONE = 0 };
struct client_owner4 { verifier4 co_verifier; opaque co_ownerid<NFS4_OPAQUE_LIMIT>; };
struct server_owner4 { unsigned hyper so_minor_id; opaque so_major_id<NFS4_OPAQUE_LIMIT>; };
struct nfs_impl_id4 { utf8str nii_domain; utf8str nii_name; nfstime4 nii_date; };
struct EXCHANGE_ID4args {
  client_owner4 eia_clientowner;
  unsigned int eia_flags;
  state_protect_how4 eia_state_protect;
  nfs_impl_id4 eia_client_impl_id<1>;
};
struct EXCHANGE_ID4resok {
  unsigned hyper eir_clientid;
  unsigned int eir_sequenceid;
  unsigned int eir_flags;
  state_protect_how4 eir_state_protect;
  server_owner4 eir_server_owner;
  opaque eir_server_scope<NFS4_OPAQUE_LIMIT>;
  nfs_impl_id4 eir_server_impl_id<1>;
};
union EXCHANGE_ID4res switch (nfsstat4 status) { case NFS4_OK: EXCHANGE_ID4resok ok; default: void; };

struct channel_attrs4 {
  unsigned int ca_headerpadsize;
  unsigned int ca_maxrequestsize;
  unsigned int ca_maxresponsesize;
  unsigned int ca_maxresponsesize_cached;
  unsigned int ca_maxoperations;
  unsigned int ca_maxrequests;
  unsigned int ca_rdma_ird<1>;
};
/* Only the flavour AUTH_NONE, which has no body. */
enum callback_sec_parms4 { CB_AUTH_NONE = 0 };
const CREATE_SESSION4_FLAG_CONN_BACK_CHAN = 0x2;
struct CREATE_SESSION4args {
  unsigned hyper csa_clientid;
  unsigned int csa_sequence;
  unsigned int csa_flags;
  channel_attrs4 csa_fore_chan_attrs;
  channel_attrs4 csa_back_chan_attrs;
  unsigned int csa_cb_program;
  callback_sec_parms4 csa_sec_parms<>;
};
struct CREATE_SESSION4resok {
  sessionid4 csr_sessionid;
  unsigned int csr_sequence;
  unsigned int csr_flags;
  channel_attrs4 csr_fore_chan_attrs;
  channel_attrs4 csr_back_chan_attrs;
};
union CREATE_SESSION4res switch (nfsstat4 status) { case NFS4_OK: CREATE_SESSION4resok ok; default: void; };

const SEQ4_STATUS_CB_PATH_DOWN = 0x01;
const SEQ4_STATUS_EXPIRED_ALL_STATE_REVOKED = 0x08;
const SEQ4_STATUS_EXPIRED_SOME_STATE_REVOKED = 0x10;
const SEQ4_STATUS_ADMIN_STATE_REVOKED = 0x20;
const SEQ4_STATUS_RECALLABLE_STATE_REVOKED = 0x40;
const SEQ4_STATUS_LEASE_MOVED = 0x80;
const SEQ4_STATUS_CB_PATH_DOWN_SESSION = 0x200;
const SEQ4_STATUS_BACKCHANNEL_FAULT = 0x400;
struct SEQUENCE4args {
  sessionid4 sa_sessionid;
  unsigned int sa_sequenceid;
  unsigned int sa_slotid;
  unsigned int sa_highest_slotid;
  bool sa_cachethis;
};
struct SEQUENCE4resok {
  sessionid4 sr_sessionid;
  unsigned int sr_sequenceid;
  unsigned int sr_slotid;
  unsigned int sr_highest_slotid;
  unsigned int sr_target_highest_slotid;
  unsigned int sr_status_flags;
};
union SEQUENCE4res switch (nfsstat4 status) { case NFS4_OK: SEQUENCE4resok ok; default: void; };

struct RECLAIM_COMPLETE4args { bool rca_one_fs; };
enum channel_dir4 { CDFC4_FORE = 1, CDFC4_BACK = 2, CDFC4_FORE_OR_BOTH = 3, CDFC4_BACK_OR_BOTH = 7 };
/* The result has the same shape, in which 3 means both channels. */
struct BIND_CONN_TO_SESSION4args { sessionid4 sessid; channel_dir4 dir; bool use_conn_in_rdma_mode; };
union BIND_CONN_TO_SESSION4res switch (nfsstat4 status) { case NFS4_OK: BIND_CONN_TO_SESSION4args ok; default: void; };
struct DESTROY_SESSION4args { sessionid4 dsa_sessionid; };
struct DESTROY_CLIENTID4args { unsigned hyper dca_clientid; };

/* The COMPOUND procedure (RFC 8881 section 16.2). */

enum nfs_opnum4 {
  OP_ACCESS = 3, OP_CLOSE = 4, OP_COMMIT = 5, OP_CREATE = 6, OP_DELEGRETURN = 8, OP_GETATTR = 9, OP_GETFH = 10,
  OP_LINK = 11, OP_LOCK = 12, OP_LOCKT = 13, OP_LOCKU = 14, OP_LOOKUP = 15, OP_OPEN = 18, OP_OPEN_CONFIRM = 20,
  OP_OPEN_DOWNGRADE = 21, OP_PUTFH = 22, OP_PUTROOTFH = 24, OP_READ = 25, OP_READDIR = 26, OP_READLINK = 27,
  OP_REMOVE = 28, OP_RENAME = 29, OP_RENEW = 30, OP_SAVEFH = 32, OP_SETATTR = 34, OP_SETCLIENTID = 35,
  OP_SETCLIENTID_CONFIRM = 36, OP_WRITE = 38, OP_RELEASE_LOCKOWNER = 39, OP_BIND_CONN_TO_SESSION = 41,
  OP_EXCHANGE_ID = 42, OP_CREATE_SESSION = 43, OP_DESTROY_SESSION = 44, OP_FREE_STATEID = 45, OP_SEQUENCE = 53,
  OP_TEST_STATEID = 55, OP_DESTROY_CLIENTID = 57, OP_RECLAIM_COMPLETE = 58, OP_ALLOCATE = 59, OP_COPY = 60,
  OP_DEALLOCATE = 62, OP_SEEK = 69, OP_CLONE = 71, OP_GETXATTR = 72, OP_SETXATTR = 73, OP_LISTXATTRS = 74,
  OP_REMOVEXATTR = 75, OP_ILLEGAL = 10044
};

union nfs_argop4 switch (nfs_opnum4 op) {
  case OP_ACCESS: ACCESS4args args;
  case OP_CLOSE: CLOSE4args args;
  case OP_COMMIT: COMMIT4args args;
  case OP_CREATE: CREATE4args args;
  case OP_DELEGRETURN: DELEGRETURN4args args;
  case OP_GETATTR: GETATTR4args args;
  case OP_GETFH: void;
  case OP_LINK: LINK4args args;
  case OP_LOCK: LOCK4args args;
  case OP_LOCKT: LOCKT4args args;
  case OP_LOCKU: LOCKU4args args;
  case OP_LOOKUP: LOOKUP4args args;
  case OP_OPEN: OPEN4args args;
  case OP_OPEN_CONFIRM: OPEN_CONFIRM4args args;
  case OP_OPEN_DOWNGRADE: OPEN_DOWNGRADE4args args;
  case OP_PUTFH: PUTFH4args args;
  case OP_PUTROOTFH: void;
  case OP_READ: READ4args args;
  case OP_READDIR: READDIR4args args;
  case OP_READLINK: void;
  case OP_REMOVE: REMOVE4args args;
  case OP_RENAME: RENAME4args args;
  case OP_RENEW: RENEW4args args;
  case OP_SAVEFH: void;
  case OP_SETATTR: SETATTR4args args;
  case OP_SETCLIENTID: SETCLIENTID4args args;
  case OP_SETCLIENTID_CONFIRM: SETCLIENTID4resok args;
  case OP_WRITE: WRITE4args args;
  case OP_RELEASE_LOCKOWNER: RELEASE_LOCKOWNER4args args;
  case OP_BIND_CONN_TO_SESSION: BIND_CONN_TO_SESSION4args args;
  case OP_EXCHANGE_ID: EXCHANGE_ID4args args;
  case OP_CREATE_SESSION: CREATE_SESSION4args args;
  case OP_DESTROY_SESSION: DESTROY_SESSION4args args;
  case OP_FREE_STATEID: FREE_STATEID4args args;
  case OP_SEQUENCE: SEQUENCE4args args;
  case OP_TEST_STATEID: TEST_STATEID4args args;
  case OP_DESTROY_CLIENTID: DESTROY_CLIENTID4args args;
  case OP_RECLAIM_COMPLETE: RECLAIM_COMPLETE4args args;
  case OP_ALLOCATE: ALLOCATE4args args;
  case OP_COPY: COPY4args args;
  case OP_DEALLOCATE: ALLOCATE4args args;
  case OP_SEEK: SEEK4args args;
  case OP_CLONE: CLONE4args args;
  case OP_GETXATTR: xattrname4args args;
  case OP_SETXATTR: SETXATTR4args args;
  case OP_LISTXATTRS: LISTXATTRS4args args;
  case OP_REMOVEXATTR: xattrname4args args;
  case OP_ILLEGAL: void;
};

union nfs_resop4 switch (nfs_opnum4 op) {
  case OP_ACCESS: ACCESS4res res;
  case OP_CLOSE: stateid4res res;
  case OP_COMMIT: COMMIT4res res;
  case OP_CREATE: CREATE4res res;
  case OP_DELEGRETURN: status4res res;
  case OP_GETATTR: GETATTR4res res;
  case OP_GETFH: GETFH4res res;
  case OP_LINK: change4res res;
  case OP_LOCK: LOCK4res res;
  case OP_LOCKT: LOCKT4res res;
  case OP_LOCKU: stateid4res res;
  case OP_LOOKUP: status4res res;
  case OP_OPEN: OPEN4res res;
  case OP_OPEN_CONFIRM: stateid4res res;
  case OP_OPEN_DOWNGRADE: stateid4res res;
  case OP_PUTFH: status4res res;
  case OP_PUTROOTFH: status4res res;
  case OP_READ: READ4res res;
  case OP_READDIR: READDIR4res res;
  case OP_READLINK: READLINK4res res;
  case OP_REMOVE: change4res res;
  case OP_RENAME: RENAME4res res;
  case OP_RENEW: status4res res;
  case OP_SAVEFH: status4res res;
  case OP_SETATTR: SETATTR4res res;
  case OP_SETCLIENTID: SETCLIENTID4res res;
  case OP_SETCLIENTID_CONFIRM: status4res res;
  case OP_WRITE: WRITE4res res;
  case OP_RELEASE_LOCKOWNER: status4res res;
  case OP_BIND_CONN_TO_SESSION: BIND_CONN_TO_SESSION4res res;
  case OP_EXCHANGE_ID: EXCHANGE_ID4res res;
  case OP_CREATE_SESSION: CREATE_SESSION4res res;
  case OP_DESTROY_SESSION: status4res res;
  case OP_FREE_STATEID: status4res res;
  case OP_SEQUENCE: SEQUENCE4res res;
  case OP_TEST_STATEID: TEST_STATEID4res res;
  case OP_DESTROY_CLIENTID: status4res res;
  case OP_RECLAIM_COMPLETE: status4res res;
  case OP_ALLOCATE: status4res res;
  case OP_COPY: COPY4res res;
  case OP_DEALLOCATE: status4res res;
  case OP_SEEK: SEEK4res res;
  case OP_CLONE: status4res res;
  case OP_GETXATTR: GETXATTR4res res;
  case OP_SETXATTR: change4res res;
  case OP_LISTXATTRS: LISTXATTRS4res res;
  case OP_REMOVEXATTR: change4res res;
  case OP_ILLEGAL: status4res res;
};

struct COMPOUND4args { utf8str tag; unsigned int minorversion; nfs_argop4 argarray<MAX_OPERATIONS>; };
struct COMPOUND4res { nfsstat4 status; utf8str tag; nfs_resop4 resarray<MAX_OPERATIONS>; };

/* Callbacks (RFC 8881 section 20). Their operations are decoded one by one, so that an unknown one can be refused. */

const NFS4_CALLBACK = 0x40000000;
const CB_COMPOUND = 1;

const OP_CB_GETATTR = 3;
const OP_CB_RECALL = 4;
const OP_CB_RECALL_ANY = 8;
const OP_CB_RECALL_SLOT = 10;
const OP_CB_SEQUENCE = 11;
const OP_CB_NOTIFY_LOCK = 13;
const OP_CB_OFFLOAD = 15;
const OP_CB_ILLEGAL = 10044;

/* Each is followed by `count` operations, or results. */
struct CB_COMPOUND4args { utf8str tag; unsigned int minorversion; unsigned int callback_ident; unsigned int count; };
struct CB_COMPOUND4res { nfsstat4 status; utf8str tag; unsigned int count; };

struct CB_GETATTR4args { nfs_fh4 fh; bitmap4 attr_request; };
struct CB_RECALL4args { stateid4 stateid; bool truncate; nfs_fh4 fh; };
const RCA4_TYPE_MASK_RDATA_DLG = 0;
const RCA4_TYPE_MASK_WDATA_DLG = 1;
struct CB_RECALL_ANY4args { unsigned int craa_objects_to_keep; bitmap4 craa_type_mask; };
struct CB_RECALL_SLOT4args { unsigned int rsa_target_highest_slotid; };
struct CB_NOTIFY_LOCK4args { nfs_fh4 cnla_fh; state_owner4 cnla_lock_owner; };

struct referring_call4 { unsigned int rc_sequenceid; unsigned int rc_slotid; };
struct referring_call_list4 { sessionid4 rcl_sessionid; referring_call4 rcl_referring_calls<>; };
struct CB_SEQUENCE4args {
  sessionid4 csa_sessionid;
  unsigned int csa_sequenceid;
  unsigned int csa_slotid;
  unsigned int csa_highest_slotid;
  bool csa_cachethis;
  referring_call_list4 csa_referring_call_lists<>;
};
struct CB_SEQUENCE4resok {
  sessionid4 csr_sessionid;
  unsigned int csr_sequenceid;
  unsigned int csr_slotid;
  unsigned int csr_highest_slotid;
  unsigned int csr_target_highest_slotid;
};
