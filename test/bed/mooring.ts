/** The built `mooring` command, as users run it. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY, scratch } from './places.js';
import { run, start } from './processes.js';

export const MOORING = [process.execPath, join(REPOSITORY, 'dist/cli/main.js')];

export function mountsUnder(directory) {
  const table = readFileSync('/proc/self/mountinfo', 'utf8').split('\n');
  return table.map((line) => line.split(' ')[4]).filter((path) => `${path}/`.startsWith(`${directory}/`));
}

export async function mount(source, options = '', { command = MOORING, path = scratch('mnt') } = {}) {
  const stateDir = scratch('state');
  const level = process.env.MOORING_LOG_LEVEL ?? 'info';
  const daemon = start([
    ...command,
    'mount',
    source,
    path,
    '-o',
    options,
    '--state-dir',
    stateDir,
    '--log-level',
    level,
  ]);
  await daemon.says('"mounted"');
  const stats = async () => JSON.parse(await run([...MOORING, 'stats', stateDir, '--json']));
  return {
    path,
    stateDir,
    daemon,
    stats,
    /** How many calls of each kind it has made, lease renewals aside. */
    async calls() {
      const operations = Object.entries((await stats()).servers[0].operations).filter(
        ([name]) => !['SEQUENCE', 'RENEW', 'NULL'].includes(name),
      );
      return Object.fromEntries(operations.map(([name, { calls }]) => [name, calls]));
    },
    async stop() {
      const { status, stderr } = await daemon.stop();
      if (process.env.MOORING_LOG_LEVEL) console.log(stderr);
      if (status !== 0 || stderr.includes('unexpectedly'))
        throw new Error(`mooring mount ended with ${status}:\n${stderr}`);
    },
  };
}
