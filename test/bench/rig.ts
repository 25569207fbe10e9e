/** What the parts of the benchmark share: one NFS-Ganesha on tmpfs, relays to it, and ways to measure. */
import { readFileSync } from 'node:fs';
import { runGanesha } from '../bed/ganesha.js';
import { startKept } from '../bed/kept.js';
import { mount } from '../bed/mooring.js';
import { REPOSITORY, scratch } from '../bed/places.js';
import { sh, start, until } from '../bed/processes.js';

export const REPEATS = Number(process.env.REPEATS ?? 3);
export const DELAY_MS = 2;

export async function startRig() {
  const share = scratch('share');
  await sh(share, 'mount -t tmpfs -o nr_inodes=0 share "$PWD"');
  const server = await runGanesha(scratch(), [{ path: share, pseudo: '/data' }], [], { protocols: [3, 4] });
  // An open waits for the end of the grace period.
  const first = await mount('127.0.0.1:/data');
  await sh(first.path, ': >first; rm first').finally(first.stop);
  return { share, server, mount: (port = 2049, path = '') => mount(`127.0.0.1:/data/${path}`, `port=${port}`) };
}

/** One node plugin with its keeper, as on a node. Each mount of it is a new one, with a new NFS client. */
export async function startPlugin() {
  const kept = await startKept();
  let count = 0;
  return {
    async mount(port = 2049) {
      const request = await kept.attach(`volume-${count++}`, '127.0.0.1', `port=${port}`);
      return { path: request.targetPath, stop: () => kept.detach(request) };
    },
    stop: kept.stop,
  };
}

export async function startRelay(delayMs) {
  const relay = start(
    [process.execPath, '--import', 'tsx', `${REPOSITORY}/test/bench/relay.ts`, '127.0.0.1', delayMs],
    {
      input: null,
    },
  );
  const lines = () => relay.stdout.split('\n').slice(0, -1);
  await relay.says('\n');
  return {
    port: Number(lines()[0]),
    async calls() {
      const { length } = lines();
      relay.stdin.write('\n');
      return Number(await until(() => lines()[length], 'the count', 10_000, 2));
    },
    stop: () => relay.stop('SIGKILL'),
  };
}

export async function seconds(work) {
  const began = performance.now();
  await work();
  return (performance.now() - began) / 1000;
}

/** Takes turns among the contestants, so that a change in the machine's mood strikes them alike. */
export async function inTurns(contestants) {
  const samples = Object.fromEntries(Object.keys(contestants).map((name) => [name, []]));
  for (let repeat = 0; repeat < REPEATS; repeat++)
    for (const [name, measure] of Object.entries(contestants)) samples[name].push(await measure());
  return samples;
}

/** `VmRSS` for now, `VmHWM` for the peak. Both count the shared memory that the process has touched. */
export function memoryMib(pid, field = 'VmRSS') {
  return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}
