import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { RpcClient } from '../../src/rpc/client.js';
import { RecordReader } from '../../src/rpc/record.js';
import { decode_authsys_parms, decode_rpc_msg } from '../../src/rpc/rpc.gen.js';
import { createLogger } from '../../src/telemetry/log.js';
import { XdrReader } from '../../src/xdr/reader.js';
import { manualClock } from '../bed/clock.js';

const words = (...values) => Buffer.from(values.map((value) => value.toString(16).padStart(8, '0')).join(''), 'hex');

/** Hands bytes over as a socket would, at most `step` at a time. */
function feed(receiver, bytes, step = Infinity) {
  for (let at = 0; at < bytes.length;) {
    const count = bytes.copy(receiver.nextBuffer(), 0, at, Math.min(at + step, bytes.length));
    at += count;
    receiver.received(count);
  }
}

describe('record marking', () => {
  test('records come out whole however they are fragmented and read', () => {
    const records = fc.array(fc.array(fc.oneof(fc.nat(8), fc.nat(40_000)), { minLength: 1, maxLength: 3 }), {
      maxLength: 4,
    });
    const property = fc.property(records, fc.integer({ min: 3, max: 70_000 }), (sizes, step) => {
      const fragments = sizes.map((record) => record.map((size) => Buffer.alloc(size, `fragment ${size}`)));
      const marked = (fragment, index, all) => [
        words(fragment.length + (index === all.length - 1 ? 2 ** 31 : 0)),
        fragment,
      ];
      const seen = [];
      feed(
        new RecordReader(200_000, (record) => seen.push(record)),
        Buffer.concat(fragments.flatMap((record) => record.flatMap(marked))),
        step,
      );
      expect(seen.map(String)).toEqual(fragments.map((record) => record.join('')));
    });
    fc.assert(property, { seed: 1 });
  });

  test.each([
    ['one large fragment', words(2 ** 31 + 101), /exceeds the limit/],
    ['fragments that add up', Buffer.concat([words(60), Buffer.alloc(60), words(60)]), /exceeds the limit/],
    ['endless empty fragments', Buffer.alloc(4 * 5000), /more than 4096 fragments/],
  ])('a reply of %s is refused at its mark', (_, bytes, message) => {
    expect(() => feed(new RecordReader(100, () => undefined), bytes)).toThrow(message);
  });
});

describe('the client', () => {
  function rig(settings = {}) {
    const clock = manualClock();
    const network = { refusing: false, attempts: [], connections: [] };
    const transport = async (endpoint, receiver, _, wishes) => {
      network.attempts.push(clock.now());
      if (network.refusing) throw Object.assign(new Error('refused'), { code: 'ECONNREFUSED' });
      const connection = {
        receiver,
        sent: [],
        endpoint,
        wishes: { ...wishes },
        source: 'here',
        sourcePort: wishes.sourcePort ?? 700 + network.connections.length,
        address: 'there',
        send: (parts) => connection.sent.push(Buffer.concat(parts)),
        close: () => (connection.closed = true),
        checkRoute: async () => undefined,
        roundTripMs: () => 0,
      };
      network.connections.push(connection);
      return connection;
    };
    const env = {
      clock,
      transport,
      random: (count) => Buffer.alloc(count),
      hostname: 'node',
      log: createLogger('silent'),
    };
    const client = new RpcClient(env, {
      endpoint: {},
      program: { name: 'NFS', number: 1, version: 4 },
      timeoutMs: 10_000,
      maxReplyBytes: 1000,
      ...settings,
    });
    const call = (more) =>
      client.call({ procedure: 1, label: 'TEST', identity: { uid: 5, gid: 6, groups: [] }, encode() {}, ...more });
    const reply = (index, ...body) => {
      const { receiver, sent } = network.connections.at(-1);
      feed(receiver, words(2 ** 31 + 8 + 4 * body.length, sent[index].readUInt32BE(4), 1, ...body));
    };
    return { clock, network, client, call, reply, answer: (index, value) => reply(index, 0, 0, 0, 0, value) };
  }

  test('replies find their calls in any order', async () => {
    const { clock, call, answer } = rig();
    const calls = [call(), call(), call()];
    await clock.advance(0);
    for (const index of [2, 0, 1]) answer(index, 100 + index);
    expect((await Promise.all(calls)).map((reader) => reader.uint32())).toEqual([100, 101, 102]);
  });

  test('a call carries its identity, with the first 16 groups', async () => {
    const { clock, network, call } = rig();
    const groups = Array.from({ length: 20 }, (_, index) => index);
    void call({ identity: { uid: 5, gid: 6, groups } });
    await clock.advance(0);
    const { cred } = decode_rpc_msg(new XdrReader(network.connections[0].sent[0].subarray(4))).body.cbody;
    expect(decode_authsys_parms(new XdrReader(cred.body))).toMatchObject({ uid: 5, gid: 6, gids: groups.slice(0, 16) });
  });

  test('a silent connection is replaced, the call goes again unchanged, and all is counted', async () => {
    const { clock, network, client, call, answer } = rig();
    const pending = call();
    await clock.advance(10_500);
    expect(network.connections.map(({ sent }) => sent)).toEqual([
      network.connections[0].sent,
      network.connections[0].sent,
    ]);
    answer(0, 1);
    await pending;
    const bytesSent = 2 * (network.connections[0].sent[0].length - 4);
    const counted = {
      calls: 1,
      replies: 1,
      errors: 0,
      retransmissions: 1,
      timeouts: 1,
      bytesSent,
      bytesReceived: 28,
      queueMs: 0,
      roundTripMs: 500,
    };
    expect(client.status().operations.TEST).toEqual(counted);
  });

  test('the source port is kept where a server needs it, and an address is left only when it falls silent', async () => {
    const ports = [];
    const { clock, network, call, answer } = rig({ onSourcePort: (port) => ports.push(port) });
    void call();
    void call();
    await clock.advance(0);
    answer(0, 1);
    network.connections[0].receiver.lost(Object.assign(new Error('reset'), { code: 'ECONNRESET' }));
    await clock.advance(11_000);
    expect(ports).toEqual([700]);
    expect(network.connections.map(({ wishes }) => wishes)).toEqual([
      {},
      { sourcePort: 700, address: 'there', shun: false },
      { sourcePort: 700, address: 'there', shun: true },
    ]);
  });

  test("only data calls take further connections, which go to the first one's address and end with it", async () => {
    const { clock, network, call } = rig({ connections: 3 });
    const send = async (count, spread) => {
      for (let sent = 0; sent < count; sent++) void call({ spread });
      await clock.advance(0);
      return network.connections.map(({ sent }) => sent.length);
    };
    await send(1, false);
    expect(await send(2, false)).toEqual([3]);
    expect(await send(3, true)).toEqual([6, 0, 0]);
    expect(await send(6, true)).toEqual([8, 2, 2]);
    const [first, second, third] = network.connections;
    expect(second.endpoint.hosts).toEqual(['there']);
    second.receiver.lost(new Error('reset'));
    expect(first.sent.slice(8)).toEqual(second.sent);
    first.receiver.lost(new Error('reset'));
    expect([await send(0), third.closed]).toEqual([[10, 2, 2, 12], true]);
  });

  test.each([
    ['its results', 77, 1, [0, 42]],
    ['nothing, for the null procedure', 77, 0, [0]],
    ['PROG_UNAVAIL', 78, 1, [1]],
    ['GARBAGE_ARGS', 77, 2, [4]],
  ])("the server's call gets %s", async (_, program, procedure, results) => {
    const answer = async (count, args) => {
      const [value] = Array.from({ length: count }, () => args.uint32());
      return (writer) => writer.uint32(value + 1);
    };
    const { clock, network, call } = rig({ service: { program: 77, answer } });
    void call();
    await clock.advance(0);
    const [{ receiver, sent }] = network.connections;
    feed(receiver, words(2 ** 31 + 44, 9, 0, 2, program, 1, procedure, 0, 0, 0, 0, 41));
    await clock.advance(0);
    expect(sent[1].subarray(4)).toEqual(words(9, 1, 0, 0, 0, ...results));
  });

  test('attempts to connect back off, up to a bound', async () => {
    const { clock, network, client, call } = rig();
    network.refusing = true;
    void call();
    await clock.advance(10_000);
    const pauses = network.attempts.slice(1).map((at, index) => at - network.attempts[index]);
    expect(pauses).toEqual([0, 75, 150, 300, 600, 1200, 2250, 2250, 2250]);
    network.refusing = false;
    await clock.advance(3000);
    expect(client.status().operations.TEST.queueMs).toBe(network.attempts.at(-1));
  });

  test.each([
    [[1, 1, 5], /denied access \(AUTH_TOOWEAK\)/],
    [[0, 0, 0, 2, 2, 3], /versions 2 to 3 only/],
    [[0, 0, 0, 1], /no NFS service/],
  ])('the refusal %j is explained', async (body, message) => {
    const { clock, call, reply } = rig();
    const pending = call();
    await clock.advance(0);
    reply(0, ...body);
    await expect(pending).rejects.toThrow(message);
  });
});
