/** A relay for version 3, for the ways of servers other than ours. */
import { connect } from 'node:net';
import * as procedures from '../../src/nfs/v3/procedures.js';
import { decode_rpc_msg } from '../../src/rpc/rpc.gen.js';
import { XdrReader } from '../../src/xdr/reader.js';
import { XdrWriter } from '../../src/xdr/writer.js';
import { eachRecord, framed, listen } from './proxy.js';

const RESULTS_AT = 28;
const BY_NUMBER = new Map(
  Object.values(procedures)
    .filter((each) => each.label)
    .map((each) => [each.number, each]),
);

/** A reply with only a status, which is all that we read of a failure. */
export function refusal({ xid }, status) {
  const writer = new XdrWriter();
  for (const word of [xid, 1, 0, 0, 0, 0, status]) writer.uint32(word);
  return framed(writer.toBuffer());
}

/** A reply after `edit` has changed its results, if it has any. */
export function rewritten({ procedure }, record, encode, edit) {
  if (record.readUInt32BE(RESULTS_AT - 4) !== 0) return framed(record);
  const [results, writer] = [procedure.decode(new XdrReader(record.subarray(RESULTS_AT))), new XdrWriter()];
  edit(results);
  encode(writer, results);
  return framed(Buffer.concat([record.subarray(0, RESULTS_AT), writer.toBuffer()]));
}

/** `rules.call` may return bytes to answer with, and `rules.reply` bytes to send instead. A call's `args` are a view. */
export async function startProxy3(address) {
  const [rules, calls] = [{}, []];
  const listener = await listen((client) => {
    const server = connect({ host: address, port: 2049, noDelay: true });
    const waiting = new Map();
    server.on('error', () => undefined).on('close', () => client.destroy());
    client.on('close', () => server.destroy());
    eachRecord(client, (record) => {
      const reader = new XdrReader(record);
      const { xid, body } = decode_rpc_msg(reader);
      if (!body.cbody) return;
      const procedure = BY_NUMBER.get(body.cbody.proc);
      const call = { xid, procedure, name: procedure?.label, args: record.subarray(record.length - reader.remaining) };
      calls.push(call);
      waiting.set(xid, call);
      const answer = rules.call?.(call);
      (answer ? client : server).write(answer ?? framed(record));
    });
    eachRecord(server, (record) =>
      client.write(rules.reply?.(waiting.get(record.readUInt32BE()), record) ?? framed(record)),
    );
  });
  return { ...listener, rules, calls, options: `vers=3,port=${listener.port},mounthost=${address}` };
}
