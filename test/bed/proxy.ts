/** A TCP relay that understands RPC records, for faults that a real server cannot be asked to have. */
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import {
  decode_COMPOUND4args,
  decode_COMPOUND4res,
  encode_COMPOUND4res,
  nfs_opnum4_names,
  OP_SEQUENCE,
} from '../../src/nfs/v4/nfs4.gen.js';
import { decode_rpc_msg } from '../../src/rpc/rpc.gen.js';
import { XdrReader } from '../../src/xdr/reader.js';
import { XdrWriter } from '../../src/xdr/writer.js';

const REPLY_HEADER_BYTES = 24;

export function framed(record) {
  const mark = Buffer.alloc(4);
  mark.writeUInt32BE(0x80000000 + record.length);
  return Buffer.concat([mark, record]);
}

/** A reply after `edit` has changed its decoded results. */
export function rewritten(record, edit) {
  const reply = decode_COMPOUND4res(new XdrReader(record.subarray(REPLY_HEADER_BYTES)));
  edit(reply);
  const writer = new XdrWriter();
  encode_COMPOUND4res(writer, reply);
  return Buffer.concat([record.subarray(0, REPLY_HEADER_BYTES), writer.toBuffer()]);
}

/** A reply in which the operation at `index` fails instead. */
export function failed(record, status, index = -1) {
  return rewritten(record, (reply) => {
    const { op } = reply.resarray.at(index);
    Object.assign(reply, { status, resarray: [...reply.resarray.slice(0, index), { op, res: { status } }] });
  });
}

/** What a server would answer to refuse a call at its SEQUENCE, without running it. */
export function refusal({ xid }, status) {
  const writer = new XdrWriter();
  for (const word of [xid, 1, 0, 0, 0, 0]) writer.uint32(word);
  encode_COMPOUND4res(writer, { status, tag: '', resarray: [{ op: OP_SEQUENCE, res: { status } }] });
  return writer.toBuffer();
}

/** Calls back with each whole record. Neither side that we relay splits one into fragments. */
export function eachRecord(socket, onRecord) {
  let buffered = Buffer.alloc(0);
  socket.on('data', (data) => {
    buffered = Buffer.concat([buffered, data]);
    while (buffered.length >= 4) {
      const end = 4 + (buffered.readUInt32BE() & 0x7fffffff);
      if (buffered.length < end) return;
      const record = buffered.subarray(4, end);
      buffered = buffered.subarray(end);
      onRecord(record);
    }
  });
}

function describeCall(record) {
  const reader = new XdrReader(record);
  const { xid } = decode_rpc_msg(reader);
  const { argarray } = decode_COMPOUND4args(reader);
  const args = Object.fromEntries(argarray.map(({ op, args }) => [nfs_opnum4_names.get(op).slice(3), args ?? {}]));
  return { xid, record, args };
}

export async function listen(onConnection) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('error', () => undefined).on('close', () => sockets.delete(socket));
    onConnection(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = () => sockets.forEach((socket) => socket.resetAndDestroy());
  return {
    port: server.address().port,
    cut,
    stop() {
      cut();
      server.close();
    },
  };
}

/**
 * Tests replace `rules.call` and `rules.reply`. Each gets the call, whose `args` are keyed by operation, and passes
 * bytes on with `send`, or does not. A call may be given an `answer` instead.
 */
export async function startProxy(address) {
  const pass = { call: (call, send) => send(framed(call.record)), reply: (_, record, send) => send(framed(record)) };
  const rules = { ...pass };
  const calls = [];
  const listener = await listen((client) => {
    const server = connect({ host: address, port: 2049, noDelay: true });
    const waiting = new Map();
    server.on('error', () => undefined).on('close', () => client.destroy());
    client.on('close', () => server.destroy());
    eachRecord(client, (record) => {
      const call = describeCall(record);
      waiting.set(call.xid, call);
      if (calls.push(call) > 2000) calls.splice(0, 1000);
      rules.call(
        call,
        (bytes) => server.write(bytes),
        (bytes) => client.write(bytes),
      );
    });
    eachRecord(server, (record) => {
      const call = waiting.get(record.readUInt32BE());
      waiting.delete(call?.xid);
      if (call) rules.reply(call, record, (bytes) => client.write(bytes));
    });
  });
  return { ...listener, rules, pass, calls, heal: () => Object.assign(rules, pass) };
}
