/** run [--chart FILE] [PART...]: Mooring and its peers, side by side on one server. Prints tables in Markdown. */
import { writeFileSync } from 'node:fs';
import { cpus, release } from 'node:os';
import { parseArgs } from 'node:util';
import { bulk } from './bulk.js';
import { growth, listing } from './growth.js';
import { latency } from './latency.js';
import { chart } from './report.js';
import { REPEATS, startRig } from './rig.js';
import { smallFiles } from './small-files.js';
import { memory, volumes } from './volumes.js';

const USUAL = { 'small-files': smallFiles, bulk, latency, memory, volumes, growth };
const PARTS = { ...USUAL, listing };

const { values, positionals } = parseArgs({ options: { chart: { type: 'string' } }, allowPositionals: true });
const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) {
  console.error(`There is no part ${unknown}. The parts are ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}

console.log(`${cpus().length} x ${cpus()[0].model}, Linux ${release()}, Node ${process.version}; ${REPEATS} repeats`);
const rig = await startRig();
const bars = [];
for (const name of positionals.length > 0 ? positionals : Object.keys(USUAL))
  bars.push(...((await PARTS[name](rig)) ?? []));
if (values.chart) writeFileSync(values.chart, chart(bars));
await rig.server.stop('SIGKILL');
