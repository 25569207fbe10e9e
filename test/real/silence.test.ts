/** A server whose packets are dropped. The time limits are what users are promised. */
import { afterEach, beforeEach, expect, test } from 'vitest';
import { capability, startNode } from '../bed/csi.js';
import { startGanesha } from '../bed/ganesha.js';
import { mount, mountsUnder } from '../bed/mooring.js';
import { cutOff, REPOSITORY, scratch } from '../bed/places.js';
import { attempt, run, sh, shell, sleep, start, until } from '../bed/processes.js';

let server;
beforeEach(async () => void (server = await startGanesha()));
afterEach(() => server.stop());

const mounted = (options) => mount(`${server.address}:/data`, options);
const endsWithin = (ms, program) => Promise.race([program.ended.then(() => true), sleep(ms, false)]);

/** A program that opens a file, and does `work` on it when it gets a line of input. */
async function poised(path, work) {
  const script = `import fs from 'node:fs'; import { mapped } from '${REPOSITORY}/test/posix/system.ts';
    const fd = fs.openSync(process.argv[1], 'w+'); fs.ftruncateSync(fd, 1e8); process.on('SIGUSR2', () => {});
    console.log('poised'); process.stdin.once('data', () => { ${work}; process.exit(); });`;
  const program = start([process.execPath, '--import', 'tsx', '--input-type=module', '-e', script, path], {
    input: null,
  });
  await program.says('poised');
  return program;
}

test('SIGKILL ends a process within 2 s, whatever it is blocked in', async () => {
  const volume = await mounted();
  const works = {
    write: 'for (;;) fs.writeSync(fd, Buffer.alloc(1e6))',
    fsync: "fs.writeSync(fd, 'x'); fs.fsyncSync(fd)",
    close: "fs.writeSync(fd, 'x'); fs.closeSync(fd)",
    read: 'fs.readSync(fd, Buffer.alloc(1e6))',
    lookup: "fs.statSync(process.argv[1] + '-missing')",
    mapping: "mapped(fd, 0, 1e5, Buffer.alloc(1e5, 'x'))",
  };
  const programs = {};
  for (const [name, work] of Object.entries(works)) programs[name] = await poised(`${volume.path}/${name}`, work);
  const restore = await cutOff(server.address);
  programs.write.stdin.write('\n');
  await until(async () => (await volume.stats()).volumes[0].bytesBuffered > 32e6, 'the budget to be used up');
  for (const program of Object.values(programs)) program.stdin.write('\n');
  await sleep(1000);
  for (const [name, program] of Object.entries(programs)) {
    expect(program.running, name).toBe(true);
    program.signal('SIGKILL');
    expect(await endsWithin(2000, program), name).toBe(true);
  }
  await restore();
  await volume.stop();
});

test('a handled signal does not interrupt I/O, and a hard mount outwaits its time-outs', async () => {
  const volume = await mounted('timeo=5');
  const program = await poised(`${volume.path}/file`, "fs.writeSync(fd, 'kept'); fs.fsyncSync(fd)");
  const restore = await cutOff(server.address);
  program.stdin.write('\n');
  for (let count = 0; count < 8; count++) await sleep(400).then(() => program.signal('SIGUSR2'));
  await restore();
  expect(await program.ended).toMatchObject({ status: 0, stderr: '' });
  expect(await sh(server.disk, 'head -c 4 data/file')).toBe('kept');
  const { connections, operations } = (await volume.stats()).servers[0];
  expect(Math.min(connections - 1, operations.WRITE.timeouts, operations.WRITE.retransmissions)).toBeGreaterThan(0);
  await volume.stop();
});

test.each([
  ['soft', 'EIO'],
  ['softerr', 'ETIMEDOUT'],
])('%s fails fsync with %s, counts the loss, and works again afterwards', async (option, errno) => {
  const volume = await mounted(`${option},timeo=5,retrans=1`);
  const program = await poised(`${volume.path}/file`, "fs.writeSync(fd, 'lost'); fs.fsyncSync(fd)");
  const restore = await cutOff(server.address);
  program.stdin.write('\n');
  expect((await program.ended).stderr).toMatch(new RegExp(`${errno}.*fsync`));
  expect((await volume.stats()).volumes[0].bytesLost).toBe(4);
  await restore();
  await until(async () => (await attempt(shell(volume.path, 'echo fine >other'))).status === 0, 'the mount to work');
  expect(await sh(server.disk, 'head -c 4 data/file | tr "\\0" -')).toBe('----');
  await volume.stop();
});

test('softreval answers from the cache when renewing it times out, and soft alone does not', async () => {
  const [forgiving, strict] = [
    await mounted('softreval,timeo=5,retrans=0,actimeo=0'),
    await mounted('soft,timeo=5,retrans=0,actimeo=0'),
  ];
  await sh(server.disk, 'mkdir data/dir; echo abc >data/dir/file');
  const look = ({ path }) => attempt(['stat', '-c', '%s', `${path}/dir/file`]);
  for (const volume of [forgiving, strict, forgiving, strict]) await look(volume);
  const restore = await cutOff(server.address);
  expect([(await look(forgiving)).stdout, (await look(strict)).stderr]).toEqual([
    '4\n',
    expect.stringMatching('Input/output error'),
  ]);
  await restore();
  for (const volume of [forgiving, strict]) await volume.stop();
});

test('unstage gives up, says what was lost and never sends it later, while other calls answer', async () => {
  const [home, healthy] = [scratch(), await startGanesha()];
  const node = await startNode(home, '--threads', '1');
  const request = (volumeId, { address }) => ({
    ...{ volumeId, stagingTargetPath: `${home}/staged-${volumeId}`, targetPath: `${home}/${volumeId}` },
    ...{ volumeContext: { server: address, share: '/data' }, volumeCapability: capability() },
  });
  const attach = (volume) => node.nodeStageVolume(volume).then(() => node.nodePublishVolume(volume));
  const [doomed, neighbour, bystander] = [
    request('doomed', server),
    request('neighbour', server),
    request('bystander', healthy),
  ];
  for (const volume of [doomed, neighbour]) await attach(volume);
  const program = await poised(`${doomed.targetPath}/precious`, "fs.writeSync(fd, 'late'); fs.fsyncSync(fd)");
  const restore = await cutOff(server.address);
  program.stdin.write('\n');

  const problems = async () => (await node.nodeGetVolumeHealth(doomed)).volumeHealth.healthStatuses;
  await until(async () => (await problems()).length > 0, 'the outage to be noticed');
  expect(await problems()).toMatchObject([{ status: 2, reason: 'Unreachable' }]);
  expect((await node.nodeGetStorageHealth({})).backendHealth).toMatchObject([
    { status: 2, message: expect.stringMatching(server.address) },
  ]);
  const { usage, volumeCondition } = await node.nodeGetVolumeStats({ ...doomed, volumePath: doomed.targetPath });
  expect([usage.length, volumeCondition.abnormal]).toEqual([2, true]);
  await run(['timeout', '-sKILL', 5, 'sh', '-c', 'stat "$0"; stat -f "$0"', doomed.targetPath]);

  await program.stop('SIGKILL');
  await node.nodeUnpublishVolume(doomed);
  const unstaging = expect(node.nodeUnstageVolume(doomed)).rejects.toMatchObject({
    status: 'DATA_LOSS',
    details: expect.stringMatching('4 bytes'),
  });
  await attach(bystander);
  await sh(bystander.targetPath, 'head -c 50M /dev/zero >file');
  await unstaging;
  await node.nodeUnstageVolume(doomed);
  expect(mountsUnder(home).join()).not.toMatch('doomed');
  expect(node.daemon.stderr).toMatch(/"file":"precious".*"bytes":4.*writes were lost/);

  await restore();
  expect(await sh(neighbour.targetPath, 'head -c 4 precious | tr "\\0" -')).toBe('----');
  await node.stop();
  await healthy.stop();
});
