/** A TCP relay that understands RPC records, for faults that a real server cannot be asked to have. */
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import {
  decode_COMPOUND4args,
  decode_COMPOUND4res,
  encode_COMPOUND4res,
  nfs_opnum4_names,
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

/** What a server would answer if it ran nothing, and these were its results. */
export function answered({ xid }, status, resarray) {
  const writer = new XdrWriter();
  for (const word of [xid, 1, 0, 0, 0, 0]) writer.uint32(word);
  encode_COMPOUND4res(writer, { status, tag: '', resarray });
  return writer.toBuffer();
}

/** A call that is refused at the operation at `index`. Those before it must be such as return nothing. */
export function refusal(call, status, index = 0) {
  const results = call.operations
    .slice(0, index + 1)
    .map(({ op }, at) => ({ op, res: { status: at < index ? 0 : status } }));
  return answered(call, status, results);
}

export function statusIn(reply) {
  return reply.readUInt32BE(REPLY_HEADER_BYTES);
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

const isCall = (record) => record.readUInt32BE(4) === 0;

function describeCall(record) {
  const reader = new XdrReader(record);
  const { xid, body } = decode_rpc_msg(reader);
  const { minorversion, argarray = [] } =
    body.cbody.vers === 4 && body.cbody.proc === 1 ? decode_COMPOUND4args(reader) : {};
  const args = Object.fromEntries(argarray.map(({ op, args }) => [nfs_opnum4_names.get(op).slice(3), args ?? {}]));
  return { xid, record, args, minorversion, operations: argarray };
}

export async function listen(onConnection, { host = '127.0.0.1', port = 0 } = {}) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('error', () => undefined).on('close', () => sockets.delete(socket));
    onConnection(socket);
  });
  await once(server.listen(port, host), 'listening');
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
 * bytes on with `send`, or does not. A call may be given an `answer` instead. The server's own calls go through
 * `rules.callback`, and the client's replies to them through `rules.calledBack`.
 *
 * With `samePort`, a client that comes again from the same port is still the same connection to the server.
 */
export async function startProxy(address, { samePort = false, ...at } = {}) {
  const relay = (record, send) => send(framed(record));
  const pass = {
    call: (call, send) => relay(call.record, send),
    reply: (_, record, send) => relay(record, send),
    callback: relay,
    calledBack: relay,
  };
  const rules = { ...pass };
  const calls = [];
  const links = new Map();
  let latest;
  const link = (port) => {
    const made = {
      server: connect({ host: typeof address === 'function' ? address() : address, port: 2049, noDelay: true }),
      waiting: new Map(),
    };
    const send = (bytes) => made.client.write(bytes);
    made.server.on('error', () => undefined).on('close', () => made.client.destroy());
    eachRecord(made.server, (record) => {
      if (isCall(record)) return rules.callback(record, send);
      const call = made.waiting.get(record.readUInt32BE());
      made.waiting.delete(call?.xid);
      if (call) rules.reply(call, record, send);
    });
    if (samePort) links.set(port, made);
    return made;
  };
  const listener = await listen((client) => {
    const known = links.get(client.remotePort);
    latest = Object.assign(known?.server.writable ? known : link(client.remotePort), { client });
    const { server, waiting } = latest;
    const send = (bytes) => server.write(bytes);
    if (!samePort) client.on('close', () => server.destroy());
    eachRecord(client, (record) => {
      if (!isCall(record)) return rules.calledBack(record, send);
      const call = describeCall(record);
      waiting.set(call.xid, call);
      if (calls.push(call) > 2000) calls.splice(0, 1000);
      rules.call(call, send, (bytes) => client.write(bytes));
    });
  }, at);
  return {
    ...listener,
    rules,
    pass,
    calls,
    heal: () => Object.assign(rules, pass),
    /** Sends a record to the client that connected last. */
    inject: (record) => latest.client.write(framed(record)),
    stop() {
      listener.stop();
      for (const { server } of links.values()) server.destroy();
    },
  };
}
