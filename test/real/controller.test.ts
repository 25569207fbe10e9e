import { existsSync } from 'node:fs';
import { beforeEach, describe, expect, test } from 'vitest';
import { capability, startController } from '../bed/csi.js';
import { startGanesha } from '../bed/ganesha.js';
import { scratch } from '../bed/places.js';
import { sh, until } from '../bed/processes.js';
import { startProxy } from '../bed/proxy.js';
import { during } from '../bed/servers.js';

const server = during(startGanesha);
const controller = during(() => startController(scratch(), '--log-level', 'trace'));

let share;
let shares = 0;
beforeEach(async () => {
  share = `/data/share-${++shares}`;
  await sh(server.disk, 'mkdir ".$1"', share);
});

const onShare = (script, ...args) => sh(server.disk + share, script, ...args);
const tree = async () =>
  (await onShare('find . -mindepth 1 -name .mooring -prune -o -printf "%P\\n" | sort')).split('\n').filter(Boolean);
const remove = (volume) => controller.deleteVolume(volume);
const failure = (status, details) => ({ status, details: expect.stringMatching(details) });

async function create(name, parameters = {}, more = {}) {
  const request = {
    name,
    parameters: { server: server.address, share, ...parameters },
    volumeCapabilities: [capability()],
  };
  return (await controller.createVolume({ ...request, ...more })).volume;
}

describe('creating', () => {
  test('is idempotent, and so is deleting, which leaves nothing', async () => {
    const size = (requiredBytes) => ({ capacityRange: { requiredBytes, limitBytes: 0n } });
    const volume = await create('pvc-1', {}, size(100n));
    expect(volume).toEqual({
      volumeId: `mooring:1#${server.address}#${share.slice(1)}##pvc-1#delete#`,
      capacityBytes: 100n,
      volumeContext: { server: server.address, share, subDir: 'pvc-1' },
    });
    expect(await create('pvc-1', {}, size(50n))).toEqual(volume);
    await expect(create('pvc-1', {}, size(200n))).rejects.toMatchObject({ status: 'ALREADY_EXISTS' });
    await onShare('mkdir -p pvc-1/a/b; touch pvc-1/a/b/{1..3000}; mkfifo pvc-1/fifo');
    await remove(volume);
    await remove(volume);
    expect(await onShare('ls -A')).toBe('');
  });

  test('takes keys in any case, templates, an owner and a mode', async () => {
    const metadata = { 'csi.storage.k8s.io/pvc/namespace': 'team', 'csi.storage.k8s.io/pvc/name': 'logs' };
    const subdir = '${pvc.metadata.namespace}/${pvc.metadata.name}';
    const volume = await create('pvc-1', { ...metadata, subdir, MOUNTPERMISSIONS: '2770', uid: '12', GID: '34' });
    expect(await onShare('stat -c "%a %u:%g" team/logs')).toBe('2770 12:34\n');
    await remove(volume);
    expect(await onShare('ls -A')).toBe('');
  });

  test('works over IPv6', async () => {
    await remove(await create('pvc-1', { server: server.address6, onDelete: 'Retain' }));
    expect(await tree()).toEqual(['pvc-1']);
  });

  test.each([
    [{ sever: 'x' }, 'INVALID_ARGUMENT', /unknown parameter "sever" \(did you mean "server"/],
    [{ subDir: '../other' }, 'INVALID_ARGUMENT', /must not contain "\." or "\.\."/],
    [{ subDir: '/' }, 'INVALID_ARGUMENT', /share's root/],
    [{ share: '/nowhere' }, 'FAILED_PRECONDITION', /"\/nowhere": no such file/],
    [{ share: '/readonly' }, 'PERMISSION_DENIED', /read-only/],
    [{ server: '127.0.0.1' }, 'UNAVAILABLE', /connection refused/],
  ])('refuses %j', async (parameters, status, details) => {
    await expect(create('pvc-1', parameters)).rejects.toMatchObject(failure(status, details));
    expect(await onShare('ls -A')).toBe('');
  });

  test.each([
    [{ volumeCapabilities: [capability(['hrad'])] }, /unknown mount option "hrad"/],
    [{ volumeCapabilities: [{ block: {}, accessMode: { mode: 1 } }] }, /block device/],
    [{ volumeContentSource: {} }, /neither a snapshot nor a volume/],
  ])('refuses the request %j', async (request, details) => {
    await expect(create('pvc-1', {}, request)).rejects.toMatchObject(failure('INVALID_ARGUMENT', details));
  });

  test('leaves nothing when the owner cannot be set', async () => {
    const refused = create('pvc-1', { share: '/squashed', subDir: 'a/b', uid: '12' });
    await expect(refused).rejects.toMatchObject(failure('PERMISSION_DENIED', /squashes root/));
    expect(await sh(server.disk, 'ls -A squashed')).toBe('');
  });

  test('does not follow a symbolic link', async () => {
    await onShare('mkdir elsewhere; ln -s elsewhere link');
    for (const subDir of ['link', 'link/inner']) {
      await expect(create('pvc-1', { subDir })).rejects.toMatchObject(failure('FAILED_PRECONDITION', /is a symlink/));
    }
    expect(await onShare('find . | sort')).toBe('.\n./elsewhere\n./link\n');
  });

  test('refuses a second call while the first is at work, and remembers the port', async () => {
    const proxy = await startProxy(server.address);
    const held = [];
    proxy.rules.call = (...call) => held.push(call);
    const order = () =>
      create('pvc-1', { server: '127.0.0.1' }, { volumeCapabilities: [capability([`port=${proxy.port}`])] });
    const first = order();
    await until(() => held.length > 0, 'the first call');
    await expect(order()).rejects.toMatchObject({ status: 'ABORTED' });
    proxy.heal();
    for (const call of held) proxy.pass.call(...call);
    await remove(await first);
    expect(await tree()).toEqual([]);
    proxy.stop();
  });

  test('keeps secrets out of the log and the id', async () => {
    const secrets = { mountOptions: 'timeo=4242', password: 'hunter2' };
    const { volumeId } = await create('pvc-1', {}, { secrets });
    await expect(create('pvc-2', {}, { secrets: { mountOptions: 'pass=hunter2' } })).rejects.toThrow(/"pass"/);
    expect(volumeId + controller.daemon.stderr).not.toMatch(/hunter2|timeo=4242/);
  });
});

describe('deleting', () => {
  test('follows no symbolic link, inside the volume or in its place', async () => {
    const [first, second] = [await create('pvc-1'), await create('pvc-2')];
    await onShare(
      'mkdir precious; touch precious/file; ln -s ../precious pvc-1/link; rmdir pvc-2; ln -s precious pvc-2',
    );
    await remove(first);
    await remove(second);
    expect(await tree()).toEqual(['precious', 'precious/file', 'pvc-2']);
  });

  test('touches nothing for an id that was made up', async () => {
    await create('pvc-1');
    await onShare('mkdir stranger; touch stranger/file pvc-1/file');
    const id = (subDir, name) => `mooring:1#${server.address}#${share}#${subDir}#${name}#delete#`;
    const forged = [
      id('stranger', 'x'),
      id('pvc-1', 'x'),
      id('/', 'pvc-1'),
      id('..', 'pvc-1'),
      id('.mooring', 'pvc-1'),
      id('', '..'),
    ];
    for (const volumeId of [...forged, `${server.address}#${share}#pvc-1##`]) await remove({ volumeId });
    expect(await tree()).toEqual(['pvc-1', 'pvc-1/file', 'stranger', 'stranger/file']);
  });

  test('keeps a directory until the last volume that shares it goes', async () => {
    const [first, second] = [await create('pvc-1', { subDir: 'both' }), await create('pvc-2', { subDir: 'both' })];
    await onShare('touch both/file');
    await remove(first);
    await remove(first);
    expect(await tree()).toEqual(['both', 'both/file']);
    await remove(second);
    expect(await onShare('ls -A')).toBe('');
  });

  test('spares a volume inside, and an empty one around', async () => {
    const outer = await create('pvc-1', { subDir: 'outer' });
    await remove(await create('pvc-2', { subDir: 'outer/brief' }));
    expect(await tree()).toEqual(['outer']);
    const inner = await create('pvc-3', { subDir: 'outer/deep/inner' });
    await onShare('touch outer/mine outer/deep/mine outer/deep/inner/theirs');
    await remove(outer);
    expect(await tree()).toEqual(['outer', 'outer/deep', 'outer/deep/inner', 'outer/deep/inner/theirs']);
    await remove(inner);
    expect(await onShare('ls -A')).toBe('');
  });

  test('spares what another volume retained', async () => {
    await remove(await create('pvc-1', { subDir: 'kept', onDelete: 'retain' }));
    await onShare('touch kept/file');
    await remove(await create('pvc-2', { subDir: 'kept' }));
    expect(await tree()).toEqual(['kept', 'kept/file']);
  });

  test('archives without overwriting an earlier archive', async () => {
    for (const name of ['first', 'second']) {
      const volume = await create(name, { subDir: 'a/b', onDelete: 'archive' });
      await onShare('touch "a/b/$1"', name);
      await remove(volume);
      await remove(volume);
    }
    expect(await tree()).toEqual([
      'archived-a',
      'archived-a/b',
      'archived-a/b-2',
      'archived-a/b-2/second',
      'archived-a/b/first',
    ]);
  });

  test("removes users' private directories where root is squashed", async () => {
    const volume = await create('pvc-1', { share: '/squashed' });
    await sh(
      `${server.disk}/squashed/pvc-1`,
      'mkdir -p a/b; touch a/b/file; chown -R 1000 a; chmod 500 a/b; chmod 700 a',
    );
    await remove(volume);
    expect(existsSync(`${server.disk}/squashed/pvc-1`)).toBe(false);
  });

  test('fails while the share is missing', async () => {
    const volume = await create('pvc-1');
    await onShare('mv "$PWD" "$PWD-away"');
    await expect(remove(volume)).rejects.toMatchObject({ status: 'FAILED_PRECONDITION' });
  });
});
