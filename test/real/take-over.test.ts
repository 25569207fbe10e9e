/** Serving what csi-driver-nfs has left: its handles, its archives and its mounts. */
import { existsSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { pack } from 'tar-stream';
import { beforeEach, describe, expect, test } from 'vitest';
import { NodeService } from '../../src/csi/csi.gen.js';
import { capability, connectTo, startController } from '../bed/csi.js';
import * as driver from '../bed/driver.js';
import {
  anotherNode,
  attach,
  failure,
  fingerprint,
  fromSnapshot,
  fromVolume,
  MENAGERIE,
  MIB,
  sized,
} from '../bed/driver.js';
import { startGanesha } from '../bed/ganesha.js';
import { startGuest } from '../bed/linux.js';
import { MOORING } from '../bed/mooring.js';
import { cutOff, scratch } from '../bed/places.js';
import { sh, until } from '../bed/processes.js';
import { during } from '../bed/servers.js';

const NAME = ['--driver-name', 'nfs.csi.k8s.io'];
const server = during(startGanesha);
const controller = during(() => startController(scratch(), ...NAME));
const node = during(() => anotherNode(...NAME));

let share;
let shares = 0;
beforeEach(async () => {
  share = `data/share-${++shares}`;
  await sh(server.disk, 'mkdir -p "$1/sibling"; echo safe >"$1/sibling/file"', share);
});

const onShare = (script, ...args) => sh(`${server.disk}/${share}`, script, ...args);
const files = () => onShare('find . -type f -printf "%P\\n" | sort');
const spelt = (text) => text.replaceAll('HOST', server.address).replaceAll('SHARE', share);
const create = (name, more, parameters = {}) =>
  driver.createVolume(controller, name, { server: server.address, share, ...parameters }, more);

describe('handles', () => {
  test.each([
    ['HOST/SHARE/pvc-1', 'pvc-1', { share: '/SHARE/pvc-1' }, ''],
    ['HOST#SHARE#pvc-1', 'pvc-1', { share: '/SHARE/pvc-1' }, ''],
    ['HOST#SHARE#pvc-1#', 'pvc-1', { share: '/SHARE', subdir: 'pvc-1' }, ''],
    ['HOST#SHARE#pvc-1##', 'pvc-1', { share: 'SHARE/', subDir: 'pvc-1' }, ''],
    ['HOST#/SHARE/#/ns/claim/#pvc-1#Delete#more#fields', 'ns/claim', { share: '/SHARE', subDir: 'ns/claim' }, ''],
    ['HOST##SHARE/pvc-1##', 'pvc-1', { share: '/', subDir: 'SHARE/pvc-1' }, ''],
    [
      'HOST#SHARE#ns/claim#pvc-1#archive',
      'ns/claim',
      { share: '/SHARE', subDir: 'ns/claim' },
      'archived-ns/claim/file\n',
    ],
    ['HOST#SHARE#pvc-1##retain', 'pvc-1', { share: '/SHARE', subDir: 'pvc-1' }, 'pvc-1/file\n'],
  ])('%s is mounted, expanded, cloned and deleted', async (handle, directory, attributes, left) => {
    await onShare('mkdir -p "$1"; echo theirs >"$1/file"', directory);
    const context = { ...attributes, server: 'HOST', mountPermissions: '0', 'csi.storage.k8s.io/pv/name': 'pvc-1' };
    const volume = { volumeId: spelt(handle), volumeContext: JSON.parse(spelt(JSON.stringify(context))) };
    const pod = await attach(node, volume);
    expect(await pod.sh('ls -A; cat file')).toBe('file\ntheirs\n');
    await expect.poll(pod.used, { timeout: 30_000 }).toEqual({ bytes: 4096, inodes: 1 });
    // The server's root is not a file system, so nothing can be kept there.
    if (attributes.share !== '/') {
      await controller.controllerExpandVolume({ ...volume, ...sized(5 * MIB) });
      await controller.controllerModifyVolume({ ...volume, mutableParameters: { enforceCapacity: 'true' } });
      expect(await pod.sh('df --output=size . | tail -1')).toMatch(/ 5120\n/);
    }
    await pod.detach();
    const clone = await create('clone', fromVolume(volume));
    expect(await onShare('cat clone/file')).toBe('theirs\n');
    for (const each of [clone, volume, volume]) await controller.deleteVolume(each);
    expect(await files()).toBe(`${left}sibling/file\n`);
    if (!left) expect(await onShare('ls -A')).toBe('sibling\n');
  });

  test('one that names the share, leads out of it or cannot be read deletes nothing', async () => {
    const handles = ['HOST#SHARE###', 'HOST#SHARE#/#pvc-1#', 'HOST#SHARE#x/../sibling##', 'HOST#SHARE/x/..#sibling##'];
    for (const handle of [
      ...handles,
      'HOST#SHARE#.##',
      'HOST/SHARE/',
      'HOST/SHARE/..',
      'HOST#SHARE#sibling##retian',
      'sibling',
    ]) {
      await controller.deleteVolume({ volumeId: spelt(handle) });
    }
    expect(await files()).toBe('sibling/file\n');
  });

  test('a new volume gets a handle of that form, and keeps a directory that it shares with an old one', async () => {
    expect((await create('pvc-1')).volumeId).toBe(spelt('HOST#SHARE#pvc-1##delete'));
    const volume = await create('pvc-2', { volumeCapabilities: [capability(['nfsvers=4.1'])] }, { subDir: 'sibling' });
    expect(volume.volumeId).toBe(spelt('HOST#SHARE#sibling#pvc-2#delete#mooring=vers=4.1'));
    await controller.deleteVolume({ volumeId: spelt('HOST#SHARE#sibling#pvc-old#') });
    expect(await onShare('cat sibling/file')).toBe('safe\n');
    await controller.deleteVolume(volume);
    expect(await onShare('ls')).toBe('pvc-1\n');
  });
});

describe('archives', () => {
  const snapshot = () => ({ snapshotId: spelt('HOST#SHARE#snapshot-1#snapshot-1#pvc-1') });

  test.each([
    ['GNU tar, with names like ./x', 'tar -czf ../snapshot-1/pvc-1.tar.gz .', true],
    [
      'POSIX headers, with names like x',
      "tar --format=posix --transform='s,^\\./,,S' -cf ../snapshot-1/pvc-1.tar .",
      false,
    ],
  ])('one of %s is restored with its owners, listed and deleted', async (_, packing, seconds) => {
    await onShare(`mkdir source snapshot-1; cd source; ${MENAGERIE}; ${packing}`);
    const volume = await create('restored', fromSnapshot(snapshot()));
    const print = (name) => fingerprint(`${server.disk}/${share}/${name}`, { seconds });
    expect(await print('restored')).toBe(await print('source'));
    expect(Number(await onShare('stat -c %b restored/sparse'))).toBeLessThan(64);
    expect((await controller.listSnapshots(snapshot())).entries).toMatchObject([
      { snapshot: { ...snapshot(), readyToUse: true } },
    ]);
    for (let again = 0; again < 2; again++) await controller.deleteSnapshot(snapshot());
    await controller.deleteVolume(volume);
    expect(await onShare('ls -A')).toBe('sibling\nsource\n');
  });

  async function archive(members, edit = (bytes) => bytes) {
    const tar = pack();
    for (const { content = '', ...header } of members) tar.entry(header, content);
    tar.finalize();
    await onShare('mkdir snapshot-1');
    writeFileSync(`${server.disk}/${share}/snapshot-1/pvc-1.tar`, edit(await buffer(tar)));
  }

  test('members may come in any order, twice, and without their directories', async () => {
    await archive([
      { name: 'a/b/file', content: 'first' },
      { name: 'other', content: 'x' },
      { name: 'a/b/file', content: 'second' },
      { name: 'a', type: 'directory', mode: 0o500, uid: 7 },
      { name: 'a/late', content: 'x' },
    ]);
    await create('restored', fromSnapshot(snapshot()), { mountPermissions: '0770' });
    expect(await onShare('cd restored; cat a/b/file a/late; stat -c " %a %u" . a')).toBe('secondx 770 0\n 500 7\n');
  });

  const innocent = { name: 'innocent', content: 'x'.repeat(2 * MIB) };
  test.each([
    ['a name with ..', [{ name: 'a/../../sibling/file', content: 'evil' }], /points outside/],
    ['an absolute name', [{ name: '/sibling/file', content: 'evil' }], /points outside/],
    ['a long name with ..', [{ name: `../${'é'.repeat(100)}`, content: 'evil' }], /points outside/],
    [
      'a name below a symbolic link',
      [
        { name: 'l', type: 'symlink', linkname: '../sibling' },
        { name: 'l/file', content: 'evil' },
      ],
      /symbolic link/,
    ],
    ['a hard link with ..', [{ name: 'l', type: 'link', linkname: '../sibling/file' }], /points outside/],
    [
      'a hard link through a symbolic link',
      [
        { name: 'l', type: 'symlink', linkname: '../sibling' },
        { name: 'h', type: 'link', linkname: 'l/file' },
      ],
      /no file in the volume/,
    ],
    ['no end', [], /cut short/, (bytes) => bytes.subarray(0, -1024)],
    ['half a member', [], /damaged/, (bytes) => bytes.subarray(0, MIB)],
    ['a spoilt header', [], /damaged/, (bytes) => bytes.fill(7, 100, 200)],
  ])('one with %s is refused, and leaves nothing', async (_, members, details, edit) => {
    await archive([innocent, ...members], edit);
    await expect(create('restored', fromSnapshot(snapshot()))).rejects.toMatchObject(
      failure('INVALID_ARGUMENT', details),
    );
    expect(await onShare('find . -mindepth 1 | sort; cat sibling/file')).toBe(
      './sibling\n./sibling/file\n./snapshot-1\n./snapshot-1/pvc-1.tar\nsafe\n',
    );
  });

  test('one that holds more than the limit is refused', async () => {
    await archive([innocent]);
    const restoring = create('restored', { ...fromSnapshot(snapshot()), ...sized(MIB) }, { enforceCapacity: 'true' });
    await expect(restoring).rejects.toMatchObject(failure('OUT_OF_RANGE', /more than the 1Mi/));
  });

  test('deleting one touches nothing but its own file', async () => {
    for (const id of ['HOST#SHARE#sibling#sibling#file', 'HOST#SHARE#x##file', 'HOST#SHARE#x#..#file']) {
      await controller.deleteSnapshot({ snapshotId: spelt(id) });
    }
    expect(await files()).toBe('sibling/file\n');
  });
});

describe('inline volumes', () => {
  const inline = (more) => ({
    volumeId: 'csi-1234',
    targetPath: `${scratch('pod')}/mount`,
    volumeCapability: capability(),
    volumeContext: {
      server: server.address,
      share,
      subDir: 'sibling',
      'csi.storage.k8s.io/ephemeral': 'true',
      ...more,
    },
  });

  test('are off unless asked for', async () => {
    await expect(node.nodePublishVolume(inline())).rejects.toMatchObject(failure('FAILED_PRECONDITION', /are off/));
  });

  test('come and go with their pod, and leave the data', async () => {
    const willing = await anotherNode('--inline-volumes');
    const [writer, reader] = [
      inline({ mountOptions: 'nfsvers=4.1, noatime' }),
      { ...inline(), volumeId: 'csi-5', readonly: true },
    ];
    for (const request of [writer, writer, reader]) await willing.nodePublishVolume(request);
    await sh(writer.targetPath, 'echo more >>file');
    await expect(sh(reader.targetPath, 'grep more file; touch file')).rejects.toThrow(/more\n.*Read-only/);
    for (const more of [{ server: '', share: '', nfsServer: 'mooring' }, { mountOptions: 'netns=/run/netns/x' }]) {
      await expect(willing.nodePublishVolume(inline(more))).rejects.toMatchObject(
        failure('INVALID_ARGUMENT', /inline volume cannot/),
      );
    }
    for (const request of [writer, writer, reader]) await willing.nodeUnpublishVolume(request);
    expect([existsSync(writer.targetPath), await onShare('cat sibling/file')]).toEqual([false, 'safe\nmore\n']);
    await willing.stop();
  });
});

test("the kernel's mounts stay while their pods do, and are unpublished even when stale or dead", async () => {
  await onShare('mkdir live stale dead');
  const relay = `net.createServer((near) => near.pipe(net.connect('/run/csi.sock')).pipe(near).on('error', () => {})).listen(7001)`;
  const guest = await startGuest();
  await guest.sh(`for name in live stale dead; do mkdir /mnt/$name; mount.nfs ${server.address}:/${share}/$name /mnt/$name -o vers=4.1,hard,actimeo=0; done
    ${MOORING.join(' ')} node ${NAME.join(' ')} --endpoint unix:///run/csi.sock --node-id guest --state-dir /run/mooring >/run/log 2>&1 &
    ${process.execPath} -e "${relay}" >/dev/null 2>&1 &`);
  await until(async () => (await guest.sh('cat /run/log')).includes('is serving'), 'the plugin', 200_000, 500);
  const socket = `${scratch()}/csi.sock`;
  const bridge = createServer((near) =>
    near.pipe(connect(7001, guest.address).on('error', () => undefined)).pipe(near),
  ).listen(socket);
  const plugin = connectTo(socket, NodeService);
  const request = (name) => ({
    volumeId: spelt(`HOST#SHARE#${name}##`),
    volumeContext: { server: server.address, share, subDir: name },
    volumeCapability: capability(),
    stagingTargetPath: `/mnt/never-staged/${name}`,
    targetPath: `/mnt/${name}`,
  });
  const mounted = () => guest.sh("grep ' /mnt/' /proc/mounts | cut -d' ' -f2,3 || true");

  await plugin.nodePublishVolume(request('live'));
  expect(await mounted()).toBe('/mnt/live nfs4\n/mnt/stale nfs4\n/mnt/dead nfs4\n');
  await onShare('rmdir stale');
  await expect(guest.sh('ls /mnt/stale')).rejects.toThrow(/Stale|No such/);
  for (const name of ['live', 'stale']) await plugin.nodeUnpublishVolume(request(name));
  const heal = await cutOff(server.address);
  await plugin.nodeUnpublishVolume(request('dead'));
  await plugin.nodeUnstageVolume(request('dead'));
  expect([await mounted(), await guest.sh('ls /mnt')]).toEqual(['', '']);
  await heal();
  bridge.close();
  await guest.stop();
});
