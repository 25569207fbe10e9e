/** Two clients write and share a lock while their server and network fail. */
import assert from 'node:assert/strict';
import fs from 'node:fs/promises';
import fc from 'fast-check';
import { LEASE_SECONDS } from '../bed/ganesha.js';
import { mount } from '../bed/mooring.js';
import { ALL_PORTS, cutOff, filter, newHost, REPOSITORY } from '../bed/places.js';
import { sleep, start, until } from '../bed/processes.js';
import { block, BLOCK_BYTES } from './blocks.js';

async function lasting(ms, begun) {
  const end = await begun;
  await sleep(ms);
  await end();
}

const FAULTS = {
  reset: (_, { address }, ms) =>
    lasting(150 + ms / 5, filter(`ip saddr ${address} tcp dport ${ALL_PORTS} reject with tcp reset;`, [], ['forward'])),
  partition: (_, { address }, ms) => lasting(ms, cutOff(address, [], ALL_PORTS)),
  expiry: (_, { address }, ms) => lasting(LEASE_SECONDS * 2500 + ms, cutOff(address, [], ALL_PORTS)),
  kill: (server) => server.stop().then(() => server.start()),
};
const WEIGHTS = { reset: 60, partition: 35, expiry: 2, kill: 3 };

/** Every kind comes at least once. */
function plan(count, seed) {
  const kinds = Object.entries(WEIGHTS).flatMap(([kind, weight]) => Array(weight).fill(kind));
  const fault = fc.noBias(fc.tuple(fc.constantFrom(...kinds), fc.nat(1), fc.nat(500)));
  return fc
    .sample(fault, { seed, numRuns: count })
    .map(([kind, ...rest], index) => [Object.keys(WEIGHTS)[index] ?? kind, ...rest]);
}

export async function faultRun(server, count, seed, options = '') {
  const source = `${server.address}:/data`;
  const hosts = [await newHost(), await newHost()];
  const names = ['blocks-0', 'blocks-1', 'counter'];
  const mounts = await Promise.all(
    hosts.map(({ namespace }) => mount(source, `netns=${namespace},wsize=16384,${options}`)),
  );
  for (const name of names) await fs.rm(`${mounts[0].path}/${name}.stop`, { force: true });
  await fs.writeFile(`${mounts[0].path}/counter`, '');
  const work = (job, path) =>
    start([process.execPath, '--import', 'tsx', `${REPOSITORY}/test/faults/worker.ts`, job, path]);
  const writers = mounts.map(({ path }, index) => work('write', `${path}/blocks-${index}`));
  const counters = mounts.map(({ path }) => work('count', `${path}/counter`));
  const lines = ({ stdout }) => stdout.split('\n').slice(0, -1);

  const tally = { reset: 0, partition: 0, expiry: 0, kill: 0 };
  for (const [kind, victim, ms] of plan(count, seed)) {
    // Each fault strikes work in progress, not the recovery from the last one alone.
    const watched = [[writers[victim]], counters];
    const progress = () => watched.map((programs) => programs.reduce((sum, { stdout }) => sum + stdout.length, 0));
    const before = progress();
    const moved = () =>
      progress().every((count, index) => count > before[index]) || watched.flat().some(({ running }) => !running);
    await until(moved, `progress before a ${kind}`, 180_000);
    await sleep(ms / 3);
    await FAULTS[kind](server, hosts[victim], ms);
    tally[kind]++;
  }
  for (const name of names) await fs.writeFile(`${mounts[0].path}/${name}.stop`, '');
  for (const { ended } of [...writers, ...counters]) {
    const { status, stderr } = await ended;
    assert.equal(status, 0, stderr);
  }
  const clients = await Promise.all(mounts.map(async ({ stats }) => (await stats()).servers[0]));
  const resent =
    mounts
      .map(({ daemon }) => daemon.stderr)
      .join('')
      .split('lost uncommitted writes').length - 1;
  for (const volume of mounts) await volume.stop();

  await FAULTS.kill(server);
  const witness = await mount(source, options);
  let bytes = 0;
  for (const [index, writer] of writers.entries()) {
    const [stored, acknowledged] = [await fs.readFile(`${witness.path}/blocks-${index}`), Number(lines(writer).at(-1))];
    for (let at = 0; at < acknowledged; at++) {
      assert.ok(
        stored.subarray(at * BLOCK_BYTES, (at + 1) * BLOCK_BYTES).equals(block(at)),
        `block ${at} of writer ${index} is wrong`,
      );
    }
    bytes += acknowledged * BLOCK_BYTES;
  }
  const turns = counters
    .flatMap(lines)
    .filter((line) => line !== 'lost')
    .map(Number);
  assert.equal(new Set(turns).size, turns.length, 'two holders shared the lock');
  assert.ok(
    Number(await fs.readFile(`${witness.path}/counter`, 'utf8')) >= Math.max(...turns),
    'an acknowledged count is missing',
  );
  await witness.stop();

  const sum = (key) => clients.reduce((total, client) => total + client[key], 0);
  return {
    ...tally,
    bytes,
    turns: turns.length,
    resent,
    connections: sum('connections'),
    recoveries: sum('recoveries'),
    locksLost: sum('locksLost'),
  };
}
