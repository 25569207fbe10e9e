/** Plays Kubernetes' part against the real driver, for a person to try. */
import { chmodSync, mkdirSync, mkdtempSync } from 'node:fs';
import { capability, startController, startNode } from './csi.js';
import { runGanesha } from './ganesha.js';
import { MOORING } from './mooring.js';
import { run } from './processes.js';

const interrupted = new Promise((resolve) => {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, resolve);
});
process.stdout.on('error', () => undefined);
const undo = [];

async function step(what, work, inverse) {
  const result = await work();
  undo.unshift(() => inverse(result));
  console.log(what);
  return result;
}

async function demonstrate(home) {
  const [share, stagingTargetPath, targetPath] = ['share', 'staging', 'volume'].map((name) => `${home}/${name}`);
  const stop = (program) => program.stop();
  // NFS-Ganesha cannot export every kind of file system, and tmpfs is one that it can.
  mkdirSync(share);
  await step(
    `Made a share in memory at ${share}`,
    () => run(['mount', '-t', 'tmpfs', 'share', share]),
    () => run(['umount', '-l', share]),
  );
  await step(
    'Started NFS-Ganesha',
    () => runGanesha(home, [{ path: share, pseudo: '/share' }]),
    (server) => server.stop('SIGKILL'),
  );
  const controller = await step('Started mooring controller', () => startController(home), stop);
  const node = await step('Started mooring node', () => startNode(home), stop);

  const parameters = { server: '127.0.0.1', share: '/share', mountPermissions: '0777' };
  const { volume } = await step(
    'CreateVolume',
    () => controller.createVolume({ name: 'demo', parameters, volumeCapabilities: [capability()] }),
    ({ volume }) => controller.deleteVolume(volume),
  );
  const request = { ...volume, stagingTargetPath, targetPath, volumeCapability: capability() };
  await step(
    'NodeStageVolume',
    () => node.nodeStageVolume(request),
    () => node.nodeUnstageVolume(request),
  );
  await step(
    'NodePublishVolume',
    () => node.nodePublishVolume(request),
    () => node.nodeUnpublishVolume(request),
  );

  console.log(`
The volume is at       ${targetPath}
The server keeps it in ${share}/demo
Watch the client with  sudo ${MOORING.join(' ')} stats ${home} --watch

Press Ctrl-C to remove it all, the files too.`);
  await interrupted;
}

function complain(error) {
  console.error(error.message);
  process.exitCode = 1;
}

const home = mkdtempSync('/tmp/mooring-');
chmodSync(home, 0o755);
await demonstrate(home).catch(complain);
for (const inverse of undo) await inverse().catch(complain);
await run(['rm', '-rf', '--one-file-system', home]);
console.log('Stopped and removed.');
