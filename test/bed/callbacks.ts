/** Callbacks that a proxy makes in the server's name, for those that no server here can be made to send. */
import * as v4 from '../../src/nfs/v4/nfs4.gen.js';
import { encodeCallHeader } from '../../src/rpc/message.js';
import { XdrReader } from '../../src/xdr/reader.js';
import { XdrWriter } from '../../src/xdr/writer.js';
import { until } from './processes.js';
import { framed } from './proxy.js';

const PROGRAM = { number: v4.NFS4_CALLBACK, version: 1 };
const REPLY_HEADER_BYTES = 24;
/** Real servers use only the first. */
const SLOT = 3;

/** Returns a function that sends one operation, and gives its status and a reader at its results. */
export function caller(proxy) {
  const sequences = new Map();
  let xid = 0x7e570000;
  return async (name, args, { slot = SLOT, skip = 0 } = {}) => {
    const session = proxy.calls.findLast(({ args }) => args.SEQUENCE).args.SEQUENCE.sa_sessionid;
    const sequence = (sequences.get(session.toString('hex')) ?? 0) + 1;
    const [writer, own] = [new XdrWriter(), ++xid];
    encodeCallHeader(writer, own, PROGRAM, v4.CB_COMPOUND, { flavor: 0, body: Buffer.alloc(0) });
    v4.encode_CB_COMPOUND4args(writer, { tag: '', minorversion: 2, callback_ident: 0, count: 2 });
    writer.uint32(v4.OP_CB_SEQUENCE);
    v4.encode_CB_SEQUENCE4args(writer, {
      csa_sessionid: session,
      csa_sequenceid: sequence + skip,
      csa_slotid: slot,
      csa_highest_slotid: slot,
      csa_cachethis: false,
      csa_referring_call_lists: [],
    });
    writer.uint32(v4[`OP_CB_${name}`] ?? name);
    if (args) v4[`encode_CB_${name}4args`](writer, args);
    let reply;
    proxy.rules.calledBack = (record, send) =>
      record.readUInt32BE() === own ? (reply = record) : send(framed(record));
    proxy.inject(writer.toBuffer());
    const reader = new XdrReader(
      (await until(() => reply, `the reply to CB_${name}`, 60_000, 5)).subarray(REPLY_HEADER_BYTES),
    );
    const { status, count } = v4.decode_CB_COMPOUND4res(reader);
    if (count === 2) {
      sequences.set(session.toString('hex'), sequence);
      reader.fixedOpaque(8);
      v4.decode_CB_SEQUENCE4resok(reader);
      reader.fixedOpaque(8);
    }
    return { status, reader };
  };
}
