/** A proxy whose file system can be sent elsewhere. No server here can do that with its state. */
import * as v4 from '../../src/nfs/v4/nfs4.gen.js';
import { decode_rpc_msg } from '../../src/rpc/rpc.gen.js';
import { XdrReader } from '../../src/xdr/reader.js';
import { XdrWriter } from '../../src/xdr/writer.js';
import { framed, rewritten, startProxy } from './proxy.js';

const LOCATIONS = 1 << v4.FATTR4_FS_LOCATIONS;
const done = (op, ok) => ({ op, res: { status: v4.NFS4_OK, ok } });

/** The call without anything but its SEQUENCE, which keeps the server's slot in step. */
function gutted({ record, minorversion, operations }) {
  const [reader, writer] = [new XdrReader(record), new XdrWriter()];
  decode_rpc_msg(reader);
  const argarray = operations.filter(({ op }) => op === v4.OP_SEQUENCE);
  v4.encode_COMPOUND4args(writer, { tag: '', minorversion, argarray });
  return Buffer.concat([record.subarray(0, record.length - reader.remaining), writer.toBuffer()]);
}

function locations(servers) {
  const writer = new XdrWriter();
  const all = servers.map((server) => ({ server: [server], rootpath: [Buffer.from('data')] }));
  v4.encode_fs_locations4(writer, { fs_root: [Buffer.from('data')], locations: all });
  return { attrmask: [LOCATIONS], attr_vals: writer.toBuffer() };
}

export async function startHead(address) {
  const proxy = await startProxy(address, { samePort: true });
  return Object.assign(proxy, {
    /** As a location names it. */
    location: `127.0.0.1.${proxy.port >> 8}.${proxy.port & 255}`,

    /** From now on every file is at one of `servers`. With `announce`, renewals say so until the client has asked where. */
    moveTo(servers, { announce = false } = {}) {
      const absent = new WeakSet();
      proxy.rules.call = (call, send) => {
        if (call.args.PUTFH) absent.add(call);
        send(framed(absent.has(call) ? gutted(call) : call.record));
      };
      const refuse = ({ operations }, reply) => {
        for (const { op, args } of operations.slice(reply.resarray.length)) {
          if (reply.status !== v4.NFS4_OK) return;
          const asksWhere = op === v4.OP_GETATTR && args.attr_request[0] === LOCATIONS;
          announce &&= !asksWhere;
          if (asksWhere || op === v4.OP_PUTFH || op === v4.OP_RENEW) reply.resarray.push(done(op, locations(servers)));
          else reply.resarray.push({ op, res: { status: (reply.status = v4.NFS4ERR_MOVED), attrsset: [] } });
        }
      };
      const flag = (reply) => {
        const [{ op, res }] = reply.resarray;
        if (op === v4.OP_SEQUENCE) res.ok.sr_status_flags |= v4.SEQ4_STATUS_LEASE_MOVED;
        if (op === v4.OP_RENEW) reply.status = res.status = v4.NFS4ERR_LEASE_MOVED;
      };
      proxy.rules.reply = (call, record, send) => {
        if (absent.has(call)) return send(framed(rewritten(record, (reply) => refuse(call, reply))));
        send(framed(announce && call.operations.length === 1 ? rewritten(record, flag) : record));
      };
    },
  });
}
