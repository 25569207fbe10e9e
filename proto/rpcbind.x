/* Asking for a program's port, with the names and numbers of RFC 1833. */

const RPCBPROG = 100000;
const RPCB_PORT = 111;

/* Version 2, the port mapper, knows only IPv4. It answers with a port, or 0. */
const PMAP_VERS = 2;
const PMAPPROC_GETPORT = 3;
const IPPROTO_TCP = 6;
struct mapping { unsigned int prog; unsigned int vers; unsigned int prot; unsigned int port; };

/* Version 3 answers with a universal address (RFC 5665 section 5.2.3), or an empty one. */
const RPCBVERS = 3;
const RPCBPROC_GETADDR = 3;
struct rpcb { unsigned int r_prog; unsigned int r_vers; string r_netid<>; string r_addr<>; string r_owner<>; };
typedef string uaddr<256>;
