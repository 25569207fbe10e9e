/** Usage, limits and fsGroup, through the controller and two node plugins. */
import { describe, expect, test } from 'vitest';
import { capability, startController } from '../bed/csi.js';
import { anotherNode, attach, createVolume, failure, MIB, sized } from '../bed/driver.js';
import { startGanesha } from '../bed/ganesha.js';
import { startKept } from '../bed/kept.js';
import { startLinuxServer } from '../bed/linux.js';
import { scratch } from '../bed/places.js';
import { asUser, attempt, run, sh, shell, sleep, until } from '../bed/processes.js';
import { startProxy } from '../bed/proxy.js';
import { during } from '../bed/servers.js';

const [ganesha, linux] = [during(startGanesha), during(startLinuxServer)];
const controller = during(() => startController(scratch()));
const [first, second] = [during(anotherNode), during(anotherNode)];

let volumes = 0;
function create(parameters = {}, bytes = 64 * MIB, more = {}) {
  const all = { server: ganesha.address, share: '/data', enforceCapacity: 'True', ...parameters };
  return createVolume(controller, `pvc-${++volumes}`, all, { ...sized(bytes), ...more });
}
const onDisk = ({ volumeContext: { share, subDir } }, script) => sh(`${ganesha.disk}${share}/${subDir}`, script);
const df = async (pod) => (await pod.sh('df -B1 --output=size,used,avail . | tail -1')).trim().split(/ +/).map(Number);
const refusal = async (pod, script) => (await attempt(shell(pod.path, script))).stderr;
const FULL = 'No space left on device';

async function du(volume) {
  const script = `echo $(($(du -sB1 . | cut -f1) - $(stat -c '%b * %B' .))) $(find . -mindepth 1 -printf '%i\\n' | sort -u | wc -l)`;
  const [bytes, inodes] = (await onDisk(volume, script)).split(' ').map(Number);
  return { bytes, inodes };
}
const comesTo = (pod, amount) => expect.poll(pod.used, { timeout: 60_000, interval: 200 }).toEqual(amount);

describe.each([
  ['NFS-Ganesha', ganesha, []],
  ['the Linux server', linux, []],
  ['the Linux server and version 4.0', linux, ['vers=4.0']],
  ['the Linux server and version 3', linux, ['vers=3']],
])('on %s', (_, server, options) => {
  test('a volume fills, deleting frees room, and an expansion reaches the running pod', async () => {
    const volume = await create({ server: server.address }, 16 * MIB, { volumeCapabilities: [capability(options)] });
    const pod = await attach(first, volume, { options });
    expect(await df(pod)).toEqual([16 * MIB, 0, 16 * MIB]);
    expect(await refusal(pod, 'dd if=/dev/zero of=file bs=64K count=1000')).toMatch(FULL);
    expect(await pod.sh('stat -c %s file; ls -A')).toBe(`${16 * MIB}\nfile\n`);
    expect(await df(pod)).toEqual([16 * MIB, 16 * MIB, 0]);
    for (const more of ['mkdir more', 'echo x >>file', 'fallocate -l 17M file'])
      expect(await refusal(pod, more)).toMatch(FULL);
    await pod.sh('dd if=/dev/urandom of=file bs=1M count=2 conv=notrunc status=none');

    await pod.sh(
      'rm file; dd if=/dev/zero of=again bs=1M count=15; truncate -s 5M again; dd if=/dev/zero of=other bs=1M count=10',
    );
    expect(await refusal(pod, 'cp again copy')).toMatch(FULL);
    expect(await controller.controllerExpandVolume({ ...volume, ...sized(32 * MIB) })).toEqual({
      capacityBytes: BigInt(32 * MIB),
      nodeExpansionRequired: false,
    });
    await pod.sh('cp again copy');
    expect((await df(pod))[0]).toBe(32 * MIB);
    await pod.detach();

    const later = await attach(second, volume, { options });
    expect(await refusal(later, 'dd if=/dev/zero of=late bs=1M count=13')).toMatch(FULL);
    await later.detach();
    await controller.deleteVolume(volume);
  });

  test.each(['/data', '/squashed'])(
    'fsGroup gives a pod access on %s, and a later one too, with no file changed',
    async (share) => {
      const volume = await create({ server: server.address, share });
      const as = (uid, group, pod, script) => run(asUser({ uid, groups: [group] }, shell(pod.path, script)));
      const early = await attach(first, volume, { group: '2000', options });
      expect(
        await as(1000, 2000, early, 'umask 007; mkdir dir; echo one >dir/file; stat -c "%a %g" . dir dir/file'),
      ).toBe('2775 2000\n2770 2000\n660 2000\n');
      const late = await attach(second, volume, { group: '3000', options });
      expect(
        await as(1001, 3000, late, 'echo two >>dir/file; touch new; chgrp 3000 new; stat -c %g . dir/file new'),
      ).toBe('3000\n'.repeat(3));
      await expect(as(1002, 4000, late, 'cat dir/file')).rejects.toThrow('Permission denied');
      expect(await as(1000, 2000, early, 'cat dir/file; stat -c %g . new')).toBe('one\ntwo\n2000\n2000\n');
      for (const pod of [early, late]) await pod.detach();
    },
  );
});

test('two nodes that write at once overshoot by no more than a step each', async () => {
  const volume = await create();
  const pods = [await attach(first, volume), await attach(second, volume)];
  for (const pod of pods) await df(pod);
  const complaints = await Promise.all(
    pods.map((pod, index) => refusal(pod, `dd if=/dev/zero of=${index} bs=128K count=1000`)),
  );
  expect(complaints).toEqual([expect.stringMatching(FULL), expect.stringMatching(FULL)]);
  const written = Number(await onDisk(volume, 'cat 0 1 | wc -c'));
  expect(written).toBeGreaterThanOrEqual(63 * MIB);
  expect(written).toBeLessThanOrEqual(66 * MIB);
  await pods[0].sh('rm -f 0 1');
  await until(
    async () => (await refusal(pods[1], 'dd if=/dev/zero of=room bs=1M count=60 status=none')) === '',
    'the other node to find room',
  );
});

test('two volumes on one share each report their own usage, with no limit too', async () => {
  const [small, large] = [await create({ enforceCapacity: 'no' }, MIB), await create()];
  const [one, other] = [await attach(first, small), await attach(first, large)];
  for (const pod of [one, other]) await comesTo(pod, { bytes: 0, inodes: 0 });
  await one.sh('head -c 3M /dev/zero >file');
  await other.sh(`mkdir -p a/b; for n in {1..20}; do echo $n >a/$n; done; ln a/1 link; rm a/2; mv a/3 a/4; ln -s x symlink
    truncate -s 1G sparse; echo x | dd of=sparse bs=1M seek=500 conv=notrunc status=none
    fallocate -l 2M held; fallocate -p -l 1M held; cp a/5 copy; exec 3>>open; echo x >&3; rm open; exec 3>&-`);
  expect(await one.used()).toEqual({ bytes: 3 * MIB, inodes: 1 });
  await until(async () => !(await onDisk(large, 'ls -A')).includes('.nfs'), 'the close');
  await expect.poll(other.used).toEqual(await du(large));
  expect((await df(one))[0]).toBe(Number(await onDisk(small, 'df -B1 --output=size . | tail -1')));
});

test('a scan finds what was there before, and what other clients do', async () => {
  const volume = await create({ share: '/squashed' }, 8 * MIB);
  await onDisk(volume, 'mkdir -m 700 own; head -c 8M /dev/zero >own/file; ln own/file own/link; chown -R 1000 own');
  const pod = await attach(first, volume);
  await comesTo(pod, await du(volume));
  expect(await refusal(pod, 'echo x >file')).toMatch(FULL);
  // A refusal brings the next scan forward.
  await onDisk(volume, 'rm -r own');
  await until(async () => (await refusal(pod, 'echo x >file')) === '', 'room', 60_000, 500);

  await onDisk(volume, 'mkdir .mooring; head -c 2M /dev/zero >.mooring/outsider');
  await pod.detach();
  await sh(
    ganesha.disk,
    `cd squashed/.mooring/.mooring-usage/$(printf %s "$1" | sha256sum | cut -c -32)
    mv 1,used,* "$(echo 1,used,* | cut -d, -f -7),1,0"`,
    volume.volumeContext.subDir,
  );
  await comesTo(await attach(second, volume), await du(volume));
});

test('the limit and the count outlast a crash of the plugin', async () => {
  const kept = await startKept();
  const pod = await attach(kept.node, await create({}, 8 * MIB));
  await pod.sh('head -c 6M /dev/zero >file; df . >/dev/null; head -c 64K /dev/zero >unreported');
  await kept.restart();
  expect(await refusal(pod, 'dd if=/dev/zero of=more bs=64K count=100')).toMatch(FULL);
  expect(Number(await pod.sh('cat * | wc -c'))).toBeOneOf([8 * MIB, 8 * MIB - 64 * 1024]);
  await kept.node.nodeUnpublishVolume(pod.request);
  await kept.node.nodeUnstageVolume(pod.request);
  await kept.stop();
});

test("a volume's terms can be modified, and read back", async () => {
  const volume = await create({ enforceCapacity: 'off' }, 2 * MIB);
  const pod = await attach(first, volume);
  const modify = (mutableParameters) => controller.controllerModifyVolume({ ...volume, mutableParameters });
  await pod.sh('head -c 3M /dev/zero >file');
  await modify({ EnforceCapacity: ' yes', onDelete: 'retain', mountPermissions: '0750', uid: '7' });
  expect(await df(pod)).toEqual([2 * MIB, 2 * MIB, 0]);
  expect(await refusal(pod, 'echo x >>file')).toMatch(FULL);
  await expect(modify({ share: '/other' })).rejects.toMatchObject(failure('INVALID_ARGUMENT', /cannot be changed/));

  for (const bytes of [8 * MIB, 4 * MIB]) await controller.controllerExpandVolume({ ...volume, ...sized(bytes) });
  const grown = { ...volume, capacityBytes: BigInt(8 * MIB) };
  expect((await controller.controllerGetVolume(volume)).volume).toEqual(grown);
  expect((await controller.listVolumes({})).entries).toContainEqual({ volume: grown });
  await pod.sh('echo x >>file');
  await pod.detach();
  for (let again = 0; again < 2; again++) await controller.deleteVolume(volume);
  expect(await onDisk(volume, 'stat -c "%a %u" .; ls')).toBe('750 7\nfile\n');
});

test('a static volume is counted with nothing written on its share, and may ask for a limit', async () => {
  await sh(
    ganesha.disk,
    'mkdir -p data/theirs/{plain,limited}; head -c 1M /dev/zero | tee data/theirs/{plain,limited}/file >/dev/null',
  );
  const volume = (subDir, more) => ({
    volumeId: subDir,
    volumeContext: { server: ganesha.address, share: '/data/theirs', subDir, ...more },
  });
  await comesTo(await attach(first, volume('plain')), { bytes: MIB, inodes: 1 });
  expect(await sh(ganesha.disk, 'ls -A data/theirs')).toBe('limited\nplain\n');
  const limited = await attach(first, volume('limited', { enforceCapacity: 'true', capacity: '1.5Mi' }));
  await comesTo(limited, { bytes: MIB, inodes: 1 });
  expect(await df(limited)).toEqual([1.5 * MIB, MIB, 0.5 * MIB]);
});

test('a limit holds on one node where the account cannot be written', async () => {
  await sh(ganesha.disk, 'mkdir -m 755 squashed/closed; mkdir -m 777 squashed/closed/open');
  const volumeContext = {
    server: ganesha.address,
    share: '/squashed/closed',
    subDir: 'open',
    enforceCapacity: 'on',
    capacity: '4Mi',
  };
  const pod = await attach(first, { volumeId: 'closed', volumeContext });
  expect(await refusal(pod, 'dd if=/dev/zero of=file bs=64K count=100')).toMatch(FULL);
  expect(await pod.sh('stat -c %s file')).toBe(`${4 * MIB}\n`);
  expect(first.daemon.stderr).toMatch('usage is counted by this node alone');
});

test('a pod starts where the server will not have its fsGroup', async () => {
  const pod = await attach(first, await create({ share: '/anonymous' }), { group: '2000' });
  await run(asUser({ uid: 1000, groups: [2000] }, shell(pod.path, 'echo x >file')));
  expect(first.daemon.stderr).toMatch('does not let fsGroup be applied');
});

test('creating, staging and publishing a volume with a limit take at most 25 calls', async () => {
  const proxy = await startProxy(ganesha.address);
  const options = [`port=${proxy.port}`];
  const volumeCapabilities = [capability(options)];
  const pod = await attach(second, await create({ server: '127.0.0.1' }, MIB, { volumeCapabilities }), { options });
  await sleep(200);
  expect(proxy.calls.length).toBeLessThanOrEqual(25);
  await pod.detach();
  proxy.stop();
});

test("GetCapacity gives the share's room", async () => {
  const { availableCapacity } = await controller.getCapacity({ parameters: { server: linux.address, share: '/data' } });
  const pod = await attach(first, { volumeId: 'whole', volumeContext: { server: linux.address, share: '/data' } });
  expect(Math.abs(Number(availableCapacity) - (await df(pod))[2])).toBeLessThan(MIB);
});
