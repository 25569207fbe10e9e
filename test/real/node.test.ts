import { existsSync } from 'node:fs';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { RegistrationService } from '../../src/csi/registration.gen.js';
import { capability, connectTo, Mode, startNode } from '../bed/csi.js';
import { startGanesha } from '../bed/ganesha.js';
import { MOORING, mountsUnder } from '../bed/mooring.js';
import { scratch } from '../bed/places.js';
import { attempt, run, sh, shell, start } from '../bed/processes.js';
import { during } from '../bed/servers.js';

const server = during(startGanesha);

let home;
let node;
beforeEach(async () => {
  home = scratch('kubelet');
  node = await startNode(home);
});
afterEach(() => node.stop());

/** A static volume, and the request that serves for every call about it. */
async function volume(name, more = {}, attributes = {}) {
  await sh(server.disk, 'mkdir -p "data/$1"', name);
  return {
    volumeId: name,
    volumeContext: { server: server.address, share: '/data', subDir: name, unknown: 'ignored', ...attributes },
    volumeCapability: capability(),
    stagingTargetPath: `${home}/staged ${name}`,
    targetPath: `${home}/pod-${name}`,
    ...more,
  };
}

async function attach(request) {
  await node.nodeStageVolume(request);
  await node.nodePublishVolume(request);
  return request;
}

test('each call is idempotent, and the inverses leave nothing', async () => {
  const request = await volume('plain', {}, { mountPermissions: '0770' });
  await attach(await attach(request));
  expect(mountsUnder(home)).toHaveLength(2);
  await sh(request.targetPath, 'echo hello >file');
  expect(await sh(server.disk, 'cat data/plain/file; stat -c %a data/plain')).toBe('hello\n770\n');

  const { usage } = await node.nodeGetVolumeStats({ ...request, volumePath: request.targetPath });
  const totals = (await sh(server.disk, 'df -B1 --output=size,itotal . | tail -1')).trim().split(/ +/).map(BigInt);
  expect(usage.map(({ total }) => total)).toEqual(totals);

  for (let again = 0; again < 2; again++) await node.nodeUnpublishVolume(request);
  for (let again = 0; again < 2; again++) await node.nodeUnstageVolume(request);
  expect(mountsUnder(home)).toEqual([]);
  expect(existsSync(request.targetPath)).toBe(false);
  expect(await run([...MOORING, 'stats', home])).toBe('No volume is mounted.\n');
});

test('a read-only target refuses writes and keeps its flags, while another target writes', async () => {
  const writer = await attach(await volume('shared', { volumeCapability: capability(['noatime,nosuid']) }));
  const reader = await attach({ ...writer, targetPath: `${home}/reader`, readonly: true });
  await sh(writer.targetPath, 'echo hello >file');
  expect(await sh(reader.targetPath, 'cat file; findmnt -no VFS-OPTIONS,FSTYPE .')).toBe(
    'hello\nro,nosuid,nodev,noatime fuse.mooring\n',
  );
  expect((await attempt(shell(reader.targetPath, 'echo x >file'))).stderr).toMatch('Read-only file system');
  await expect(node.nodePublishVolume({ ...reader, readonly: false })).rejects.toMatchObject({
    status: 'ALREADY_EXISTS',
  });
});

test('access modes are kept to', async () => {
  const only = await attach(
    await volume('single', { volumeCapability: capability([], Mode.SINGLE_NODE_SINGLE_WRITER) }),
  );
  const second = { ...only, targetPath: `${home}/second` };
  await expect(node.nodePublishVolume(second)).rejects.toMatchObject({ status: 'FAILED_PRECONDITION' });
  await node.nodeUnpublishVolume(only);
  await node.nodePublishVolume({ ...second, volumeCapability: capability([], Mode.MULTI_NODE_READER_ONLY) });
  expect((await attempt(shell(second.targetPath, 'touch file'))).stderr).toMatch('Read-only file system');
});

test.each([
  [{ subDir: 'missing' }, 'NOT_FOUND'],
  [{ subDir: '../squashed' }, 'INVALID_ARGUMENT'],
  [{ subDir: 'link' }, 'FAILED_PRECONDITION'],
  [{ server: '127.0.0.1' }, 'UNAVAILABLE'],
  [{ mountOptions: 'xprtsec=tls' }, 'INVALID_ARGUMENT'],
])('staging %j fails with %s and mounts nothing', async (attributes, status) => {
  await sh(server.disk, 'ln -sfn ../squashed data/link');
  await expect(node.nodeStageVolume(await volume('bad', {}, attributes))).rejects.toMatchObject({ status });
  expect(mountsUnder(home)).toEqual([]);
});

test("one volume's calls do not disturb another's mounts", async () => {
  const first = await attach(await volume('first'));
  const other = {
    ...(await volume('other')),
    stagingTargetPath: first.stagingTargetPath,
    targetPath: first.targetPath,
  };
  await expect(node.nodeStageVolume(other)).rejects.toMatchObject({ status: 'ALREADY_EXISTS' });
  await node.nodeUnpublishVolume(other);
  await node.nodeUnstageVolume(other);
  expect(await sh(first.targetPath, 'touch still; ls')).toBe('still\n');
});

test('SIGTERM writes back what an open file has buffered', async () => {
  const request = await attach(await volume('term'));
  const script = `fs.writeSync(fs.openSync('file', 'w'), 'unflushed'); console.log('written'); setTimeout(() => {}, 60_000)`;
  const writer = start(shell(request.targetPath, 'exec "$@"', process.execPath, '-e', script));
  await writer.says('written');
  expect((await node.stop()).status).toBe(0);
  expect(await sh(server.disk, 'cat data/term/file')).toBe('unflushed');
  expect(existsSync(node.socket)).toBe(false);
  await writer.stop();
});

test('after a crash, new pods get a working mount and old ones can be removed', async () => {
  const old = await attach(await volume('crash'));
  await node.daemon.stop('SIGKILL');
  node = await startNode(home);
  const { volumeCondition } = await node.nodeGetVolumeStats({ ...old, volumePath: old.targetPath });
  expect(volumeCondition).toEqual({ abnormal: true, message: expect.stringMatching('restart its pods') });
  const fresh = { ...old, targetPath: `${home}/fresh` };
  await node.nodePublishVolume(fresh);
  expect(await sh(fresh.targetPath, 'touch file; ls')).toBe('file\n');
  for (const request of [old, fresh]) await node.nodeUnpublishVolume(request);
  await node.nodeUnstageVolume(old);
  expect(mountsUnder(home)).toEqual([]);
});

test('it is ready once kubelet has accepted its registration', async () => {
  await node.stop();
  node = await startNode(home, '--registration-dir', home, '--health-address', '127.0.0.1:29663');
  const probe = async (path) => (await fetch(`http://127.0.0.1:29663/${path}`)).status;
  const kubelet = connectTo(`${home}/nfs.mooring.dev-reg.sock`, RegistrationService);
  expect(await kubelet.getInfo({})).toMatchObject({
    type: 'CSIPlugin',
    name: 'nfs.mooring.dev',
    endpoint: node.socket,
  });
  expect([await probe('healthz'), await probe('readyz')]).toEqual([200, 503]);
  await kubelet.notifyRegistrationStatus({ pluginRegistered: true, error: '' });
  expect(await probe('readyz')).toBe(200);
});
