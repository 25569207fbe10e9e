/* ONC RPC version 2, with the names and numbers of RFC 5531. A procedure's arguments or results follow rpc_msg. */

const RPC_VERSION = 2;
const MAX_AUTH_BYTES = 400;

/* An open set in the RFC, so not an enum here. */
typedef unsigned int auth_flavor;
const AUTH_NONE = 0;
const AUTH_SYS = 1;

struct opaque_auth { auth_flavor flavor; opaque body<MAX_AUTH_BYTES>; };

/* The body of an AUTH_SYS credential (appendix A). */
const AUTH_SYS_MAX_NAME = 255;
const AUTH_SYS_MAX_GROUPS = 16;
struct authsys_parms {
  unsigned int stamp;
  string machinename<AUTH_SYS_MAX_NAME>;
  unsigned int uid;
  unsigned int gid;
  unsigned int gids<AUTH_SYS_MAX_GROUPS>;
};

enum msg_type { CALL = 0, REPLY = 1 };
enum reply_stat { MSG_ACCEPTED = 0, MSG_DENIED = 1 };
enum reject_stat { RPC_MISMATCH = 0, AUTH_ERROR = 1 };
enum accept_stat {
  SUCCESS = 0, PROG_UNAVAIL = 1, PROG_MISMATCH = 2, PROC_UNAVAIL = 3, GARBAGE_ARGS = 4, SYSTEM_ERR = 5
};
enum auth_stat {
  AUTH_OK = 0, AUTH_BADCRED = 1, AUTH_REJECTEDCRED = 2, AUTH_BADVERF = 3, AUTH_REJECTEDVERF = 4, AUTH_TOOWEAK = 5,
  AUTH_INVALIDRESP = 6, AUTH_FAILED = 7, RPCSEC_GSS_CREDPROBLEM = 13, RPCSEC_GSS_CTXPROBLEM = 14
};

struct call_body {
  unsigned int rpcvers;
  unsigned int prog;
  unsigned int vers;
  unsigned int proc;
  opaque_auth cred;
  opaque_auth verf;
};

struct version_range { unsigned int low; unsigned int high; };

union accepted_data switch (accept_stat stat) {
  case PROG_MISMATCH: version_range mismatch_info;
  default: void;
};
struct accepted_reply { opaque_auth verf; accepted_data reply_data; };

union rejected_reply switch (reject_stat stat) {
  case RPC_MISMATCH: version_range mismatch_info;
  case AUTH_ERROR: auth_stat why;
};

union reply_body switch (reply_stat stat) {
  case MSG_ACCEPTED: accepted_reply areply;
  case MSG_DENIED: rejected_reply rreply;
};

union msg_body switch (msg_type mtype) {
  case CALL: call_body cbody;
  case REPLY: reply_body rbody;
};

struct rpc_msg { unsigned int xid; msg_body body; };
