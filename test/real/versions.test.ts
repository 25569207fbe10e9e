/** Each version against each server. `npm run test:versions` runs all of it and prints the table of docs/versions.md. */
import { afterAll, describe, expect, test } from 'vitest';
import { startCapture } from '../bed/capture.js';
import { mount } from '../bed/mooring.js';
import { expectPosix } from '../bed/posix.js';
import { during, SERVERS } from '../bed/servers.js';
import { crashRun } from '../faults/crashes.js';
import { faultRun } from '../faults/run.js';

const { VERSIONS, FAULTS = VERSIONS ? '20' : '2', KILLS = VERSIONS ? '20' : '4', SEED = '1' } = process.env;
const [faults, kills, seed] = [FAULTS, KILLS, SEED].map(Number);

/** Other files have the fault run and the crash run on 4.2, and the POSIX suite with a capture on 4.1 and 4.2. */
const SLICE = {
  'NFS-Ganesha': { posix: ['3'], faults: [], crashes: ['3'] },
  'the Linux server': { posix: ['4.0'], faults: ['3'], crashes: ['4.0'] },
};

const rows = [];
afterAll(() => {
  if (!VERSIONS) return;
  const cells = (row) => [
    row.server,
    row.version,
    ...['posix', 'packets', 'faults', 'crashes'].map((key) => row[key] ?? 'NOT PASSED'),
  ];
  const head = [['server', 'version', 'POSIX suite', 'its capture', 'fault run', 'crash run'], Array(6).fill('---')];
  console.log([...head, ...rows.map(cells)].map((line) => `| ${line.join(' | ')} |`).join('\n'));
});

describe.each(SERVERS)('on %s', (name, startServer) => {
  const server = during(() => startServer({ protocols: [3, 4] }));
  const wanted = VERSIONS?.split(',');
  const { posix, faults: faulted, crashes } = wanted ? { posix: wanted, faults: wanted, crashes: wanted } : SLICE[name];
  const results = Object.fromEntries((wanted ?? ['3', '4.0']).map((version) => [version, { server: name, version }]));
  rows.push(...Object.values(results));

  test.each(posix)('the POSIX suite passes on %s, and tshark finds no malformed packet', async (version) => {
    const lacks = version !== '4.2' ? ['xattr', 'fallocate', 'holes'] : name === 'NFS-Ganesha' ? ['xattr'] : [];
    if (version === '3') lacks.push('time64');
    const capture = await startCapture(server);
    const volume = await mount(`${server.address}:/data`, `vers=${version}`);
    results[version].posix = `${await expectPosix(volume.path, lacks)} checks`;
    await volume.stop();

    results[version].packets = `${await capture.expectWellFormed(version)} calls, none malformed`;
  });

  test.each(crashes)(
    `${kills} SIGKILLs on %s give no error, exact contents, and keep a lock`,
    { timeout: 300_000 + kills * 3000 },
    async (version) => {
      const turns = await crashRun(server, { count: kills, seed, options: `vers=${version}` });
      expect(Math.min(...Object.values(turns))).toBeGreaterThan(0);
      results[version].crashes = `${kills} kills, ${turns.names} rounds of name changes`;
    },
  );

  test.each(faulted)(
    `${faults} faults on %s lose no acknowledged byte, and no two holders share a lock`,
    { timeout: 300_000 + faults * 10_000 },
    async (version) => {
      const { bytes, turns, locksLost } = await faultRun(server, faults, seed, `vers=${version}`);
      expect(Math.min(bytes, turns)).toBeGreaterThan(0);
      results[version].faults = `${faults} faults, ${turns} turns of the lock, ${locksLost} reported lost`;
    },
  );
});
