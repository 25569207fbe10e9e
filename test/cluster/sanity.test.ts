/** The CSI project's own conformance suite, which needs only the sockets. */
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { program } from '../bed/cluster.js';
import { startController, startNode } from '../bed/csi.js';
import { startGanesha } from '../bed/ganesha.js';
import { mountsUnder } from '../bed/mooring.js';
import { scratch } from '../bed/places.js';
import { run, sh } from '../bed/processes.js';
import { during } from '../bed/servers.js';

const NOT_ADVERTISED =
  /(Controller\w+Health|NodeExpand|GroupController|ACCESSIBILITY_CONSTRAINTS|Controller ?(Un)?publish).* not supported/i;

const home = scratch('sanity');
const server = during(startGanesha);
const controller = during(() => startController(home));
const node = during(() => startNode(home));

test('csi-sanity passes, and skips only what we do not advertise', async () => {
  writeFileSync(
    `${home}/parameters.yaml`,
    JSON.stringify({ server: server.address, share: '/data', enforceCapacity: 'true' }),
  );
  writeFileSync(`${home}/mutable.yaml`, JSON.stringify({ mountPermissions: '0770', enforceCapacity: 'false' }));
  await run([
    program('csi-sanity'),
    ...[`--csi.endpoint=${node.socket}`, `--csi.controllerendpoint=${controller.socket}`],
    ...[`--csi.mountdir=${home}/target`, `--csi.stagingdir=${home}/staging`],
    ...[
      `--csi.testvolumeparameters=${home}/parameters.yaml`,
      `--csi.testvolumemutableparameters=${home}/mutable.yaml`,
      `--ginkgo.json-report=${home}/report.json`,
      '--ginkgo.no-color',
    ],
  ]);
  const [{ SpecReports: cases }] = JSON.parse(readFileSync(`${home}/report.json`, 'utf8'));
  const reasons = new Set(cases.filter(({ State }) => State === 'skipped').map(({ Failure }) => Failure.Message));
  expect([...reasons].filter((reason) => !NOT_ADVERTISED.test(reason))).toEqual([]);
  expect(cases.filter(({ State }) => State === 'passed').length).toBeGreaterThanOrEqual(78);
  expect(mountsUnder(home)).toEqual([]);
  expect(await sh(server.disk, 'ls -A data')).toBe('');
});
