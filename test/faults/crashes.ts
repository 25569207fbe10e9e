/** The node plugin is ended again and again under a mixed load, while another client tries for a lock that it holds. */
import assert from 'node:assert/strict';
import fs from 'node:fs/promises';
import { basename } from 'node:path';
import fc from 'fast-check';
import { startKept } from '../bed/kept.js';
import { mount } from '../bed/mooring.js';
import { REPOSITORY, scratch } from '../bed/places.js';
import { run, sh, shell, sleep, start, until } from '../bed/processes.js';

export const load = (...args) => [process.execPath, '--import', 'tsx', `${REPOSITORY}/test/faults/load.ts`, ...args];

const JOBS = 8;
const RIVAL = `while [ ! -e "$1" ]; do flock -n -E 9 held true && echo taken || echo "$?"; sleep 0.05; done`;

export async function crashRun(server, { count, seed = 1, signal = 'SIGKILL', options = '', flags = [] }) {
  const [kept, stops] = [await startKept(...flags), scratch('stops')];
  const name = basename(stops);
  const { targetPath } = await kept.attach('loaded', server.address, options);
  await sh(targetPath, 'mkdir "$1"', name);
  const work = start(load('run', `${targetPath}/${name}`, `${stops}/load`));
  await work.says('holding');
  const other = await mount(`${server.address}:/data/${name}`, options);
  const rival = start(shell(other.path, RIVAL, `${stops}/rival`));
  await until(() => work.stdout.split('working').length > JOBS || !work.running, 'every job to begin');

  const moments = fc.sample(fc.noBias(fc.tuple(fc.nat(4), fc.nat(400))), { seed, numRuns: count });
  for (const [index, [kind, ms]] of moments.entries()) {
    await kept.end(signal);
    const plugin = kept.launch();
    // Some strike while it is starting, but not so many in a row that its lease runs out.
    if (signal !== 'SIGKILL' || kind > 1 || index % 2 === 0) await plugin.says('took over');
    // A listing asks the server, which renews the lease.
    if (index % 4 === 0) await sh(targetPath, 'ls');
    await sleep(ms * (kind === 1 ? 2 : 1));
    // A job that fails leaves the others running.
    assert.ok(
      work.running && work.stderr === '',
      `the load failed at kill ${index}:\n${work.stderr}\n${kept.log.slice(-3000)}`,
    );
  }
  await kept.node.daemon.says('is serving');

  await fs.writeFile(`${stops}/rival`, '');
  const { stdout: tries } = await rival.ended;
  assert.deepEqual([...new Set(tries.trim().split('\n'))], ['9'], 'the other client was not always refused the lock');
  await fs.writeFile(`${stops}/load`, '');
  const { status, stderr } = await work.ended;
  assert.equal(status, 0, stderr + kept.log.slice(-3000));
  assert.doesNotMatch(kept.log, /"level":"error"|had forgotten/);

  const busy = async () => {
    const { servers, volumes } = await kept.stats();
    return servers[0].openFiles + volumes[0].openFiles + volumes[0].bytesBuffered;
  };
  await until(async () => (await busy()) === 0, 'the last closes');
  await sh(other.path, 'flock -w 10 held true; flock -w 10 counter true');
  await kept.stop();
  await other.stop();
  const witness = await mount(`${server.address}:/data/${name}`, options);
  const turns = JSON.parse(await run(load('verify', witness.path)));
  await witness.stop();
  return turns;
}
