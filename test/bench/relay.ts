/**
 * relay ADDRESS DELAY_MS: passes connections on to the NFS server at ADDRESS, and holds each reply for the delay.
 * It prints its port, and then, for each line of input, how many calls it has passed. Lease renewals are left out.
 */
import { connect, createServer } from 'node:net';
import { createInterface } from 'node:readline';

const [host, delayMs] = [process.argv[2], Number(process.argv[3])];
const HEAD_BYTES = 512;
const OP_SEQUENCE = 53;
let calls = 0;

function isRenewal(head) {
  const skip = (at) => at + 4 + ((head.readUInt32BE(at) + 3) & ~3);
  const args = skip(skip(28) + 4);
  const count = args < head.length ? skip(args) + 4 : Infinity;
  return count + 8 <= head.length && head.readUInt32BE(count) === 1 && head.readUInt32BE(count + 4) === OP_SEQUENCE;
}

/** Looks only at the start of each record, so that bulk data costs no copy. */
function counter() {
  let [held, toSkip] = [Buffer.alloc(0), 0];
  return (data) => {
    const skipped = Math.min(toSkip, data.length);
    toSkip -= skipped;
    held = held.length > 0 ? Buffer.concat([held, data]) : data.subarray(skipped);
    while (held.length >= 4) {
      const end = 4 + (held.readUInt32BE() & 0x7fffffff);
      if (held.length < Math.min(end, HEAD_BYTES)) return;
      if (held.readUInt32BE(8) === 0 && !isRenewal(held.subarray(4, end))) calls++;
      toSkip = Math.max(end - held.length, 0);
      held = held.subarray(end);
    }
  };
}

/** Node's timers may fire up to a millisecond early by this clock, so the rest is slept. */
function delayed(socket) {
  const queue = [];
  const idle = new Int32Array(new SharedArrayBuffer(4));
  const release = () => {
    const early = queue[0].due - performance.now();
    if (early > 0) Atomics.wait(idle, 0, 0, early);
    while (queue[0]?.due <= performance.now() + 0.05) socket.write(queue.shift().data);
    if (queue.length > 0) plan();
  };
  const plan = () => {
    const leftMs = queue[0].due - performance.now();
    if (leftMs > 1.5) setTimeout(release, leftMs - 1);
    else setImmediate(release);
  };
  return (data) => queue.push({ data, due: performance.now() + delayMs }) === 1 && plan();
}

const listener = createServer({ noDelay: true }, (client) => {
  const server = connect({ host, port: 2049, noDelay: true });
  client.on('data', counter()).pipe(server);
  server.on('data', delayed(client));
  server.on('error', () => undefined).on('close', () => client.destroy());
  client.on('error', () => undefined).on('close', () => server.destroy());
}).listen(0, '0.0.0.0', () => console.log(listener.address().port));
createInterface({ input: process.stdin }).on('line', () => console.log(calls));
