import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NodeAddresses } from '../../src/server/admission.js';
import { renderConfiguration } from '../../src/server/configuration.js';
import { loadLedger, withExports, withUsageExport } from '../../src/server/ledger.js';
import { formatVolumeId, parseVolumeId } from '../../src/volume/id.js';
import { managedExport } from '../../src/volume/servers.js';
import { manualClock } from '../bed/clock.js';

const LEDGER = {
  format: 1,
  lastId: 3,
  exports: [{ id: 3, subDir: 'pvc-1' }],
  nodes: ['10.0.0.1'],
};
const render = (changes) =>
  renderConfiguration({ dataDir: '/data', squash: 'none' }, { ...LEDGER, ...changes }, ['fd00::1']);

test('no text changes the shape of the configuration', () => {
  const pieces = ['a', '/', '"', "'", '{', '}', ';', '\n', '#', '\\', '%include x', ' ', '*', ',', '::1', '%'];
  const text = fc.array(fc.constantFrom(...pieces), { maxLength: 4 }).map((parts) => parts.join(''));
  const shape = (configuration) => configuration.replace(/[\w./:-]+(, )?/g, '');
  const property = fc.property(text, (odd) => {
    expect(shape(render({ nodes: ['10.0.0.1', odd] }))).toBe(shape(render()));
    let configuration;
    try {
      configuration = render({ exports: [{ id: 3, subDir: odd }] });
    } catch (error) {
      return void expect(error.errno).toBe('EINVAL');
    }
    expect(shape(configuration)).toBe(shape(render()));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test('an export keeps its id, and a freed one is used last', () => {
  expect(withExports(LEDGER, new Set(['new', 'pvc-1'])).exports).toEqual([...LEDGER.exports, { id: 4, subDir: 'new' }]);
  expect(withExports(LEDGER, new Set(['new'])).exports).toEqual([{ id: 4, subDir: 'new' }]);
  expect(withExports({ ...LEDGER, lastId: 65_535 }, new Set(['a', 'b', 'pvc-1'])).exports.map(({ id }) => id)).toEqual([
    3, 2, 4,
  ]);
});

test('stored formats keep their meaning, and a damaged ledger is refused', async () => {
  const id = 'mooring:1#@mooring###pvc-1#delete#';
  expect(parseVolumeId(id)).toMatchObject({ share: { name: 'mooring' }, subDir: ['pvc-1'] });
  expect(formatVolumeId(parseVolumeId(id))).toBe(id);
  expect(managedExport(['a', 'b'])).toEqual(['exports', 'c14cddc033f64b9dea80ea675cf280a0']);

  const directory = mkdtempSync(`${tmpdir()}/ledger-`);
  const load = (text) => (writeFileSync(`${directory}/file`, text), loadLedger(`${directory}/file`));
  expect(await load(JSON.stringify(LEDGER))).toEqual(LEDGER);
  for (const text of ['{"format":1', JSON.stringify({ ...LEDGER, format: 2 })])
    await expect(load(text)).rejects.toThrow('damaged');
  rmSync(directory, { recursive: true });
});

test("a node's address is admitted for ten minutes after it was last reported", async () => {
  const clock = manualClock();
  const nodes = new NodeAddresses(clock);
  expect(nodes.next(['a', 'b'], ['b', 'c'])).toEqual(['a', 'b', 'c']);
  await clock.advance(600_000);
  expect(nodes.next(['a', 'b', 'c'], ['c'])).toEqual(['b', 'c']);
});

test('the accounts get an export of their own, whose id no volume has or gets', () => {
  const ledger = withUsageExport({ ...LEDGER, lastId: 65_535 });
  expect(withUsageExport(ledger)).toBe(ledger);
  const { exports } = withExports({ ...ledger, lastId: 65_535 }, new Set(['a', 'b', 'pvc-1']));
  expect(new Set([ledger.usageId, ...exports.map(({ id }) => id)]).size).toBe(4);
  const text = renderConfiguration({ dataDir: '/data', squash: 'all' }, { ...ledger, nodes: ['10.0.0.1'] }, [
    '10.1.0.1',
  ]);
  expect(text).toMatch(
    /Pseudo = "\/usage";\s*Access_Type = None; Squash = none; CLIENT { Clients = 10.0.0.1, 10.1.0.1;/,
  );
});
