/*
 * The synchronous calls of the Network Lock Manager, version 4, with the names and numbers of RFC 1813 appendix II and
 * X/Open's XNFS.
 */

const NLM_PROG = 100021;
const NLM4_VERS = 4;
const NLMPROC4_NULL = 0;
const NLMPROC4_TEST = 1;
const NLMPROC4_LOCK = 2;
const NLMPROC4_UNLOCK = 4;

const LM_MAXSTRLEN = 1024;
const MAXNETOBJ_SZ = 1024;
typedef opaque netobj<MAXNETOBJ_SZ>;

enum nlm4_stats {
  NLM4_GRANTED = 0, NLM4_DENIED = 1, NLM4_DENIED_NOLOCKS = 2, NLM4_BLOCKED = 3, NLM4_DENIED_GRACE_PERIOD = 4,
  NLM4_DEADLCK = 5, NLM4_ROFS = 6, NLM4_STALE_FH = 7, NLM4_FBIG = 8, NLM4_FAILED = 9
};

/* A length of 0 reaches to the end of the file. */
struct nlm4_lock {
  string caller_name<LM_MAXSTRLEN>;
  netobj fh;
  netobj oh;
  int svid;
  unsigned hyper l_offset;
  unsigned hyper l_len;
};

struct nlm4_holder { bool exclusive; int svid; netobj oh; unsigned hyper l_offset; unsigned hyper l_len; };

struct nlm4_testargs { netobj cookie; bool exclusive; nlm4_lock alock; };
union nlm4_testrply switch (nlm4_stats stat) {
  case NLM4_DENIED: nlm4_holder holder;
  default: void;
};
struct nlm4_testres { netobj cookie; nlm4_testrply test_stat; };

struct nlm4_lockargs { netobj cookie; bool block; bool exclusive; nlm4_lock alock; bool reclaim; int state; };
struct nlm4_unlockargs { netobj cookie; nlm4_lock alock; };
struct nlm4_res { netobj cookie; nlm4_stats stat; };
