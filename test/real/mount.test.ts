/** The commands `mount` and `stats`. */
import { expect, test } from 'vitest';
import { LEASE_SECONDS, startGanesha } from '../bed/ganesha.js';
import { MOORING, mount, mountsUnder } from '../bed/mooring.js';
import { scratch } from '../bed/places.js';
import { attempt, run, sh, start } from '../bed/processes.js';
import { during } from '../bed/servers.js';

const server = during(startGanesha);
const clients = () => sh(server.directory, 'find recovery -path "*/v4recov/node0/*" -prune');

test('umount ends the command, and the server forgets the client', async () => {
  const volume = await mount(`[${server.address6}]:/data`);
  await sh(volume.path, 'echo over IPv6 >file');
  expect(await clients()).not.toBe('');
  await run(['umount', volume.path]);
  expect((await volume.daemon.ended).status).toBe(0);
  expect(await sh(server.disk, 'cat data/file')).toBe('over IPv6\n');
  expect(await clients()).toBe('');
  expect(await sh(volume.stateDir, 'ls')).toBe('');
});

test('SIGTERM unmounts, even while the mount is in use', async () => {
  const volume = await mount(`${server.address}:/data`);
  const user = start(['sh', '-c', 'cd "$0"; exec 3>open; echo inside; exec sleep 60', volume.path]);
  await user.says('inside');
  await volume.stop();
  expect(mountsUnder(volume.path)).toEqual([]);
  expect(await clients()).toBe('');
  await user.stop();
});

test('an idle mount keeps its lease, and its lock', async () => {
  const volume = await mount(`${server.address}:/data`);
  await sh(volume.path, `exec 3>locked; flock 3; sleep ${LEASE_SECONDS * 1.5}; echo still mine >&3; sync locked`);
  expect((await volume.stats()).servers[0]).toMatchObject({ recoveries: 0, locksLost: 0, connections: 1 });
  await volume.stop();
});

test('stats counts what was done', async () => {
  const volume = await mount(`${server.address}:/data`, 'wsize=4096');
  await sh(volume.path, 'head -c 40960 /dev/zero >counted; ! test -e missing');
  const { volumes, servers } = await volume.stats();
  expect(volumes).toMatchObject([{ path: volume.path, bytesWritten: 40960, bytesBuffered: 0, bytesLost: 0 }]);
  expect(servers[0].operations).toMatchObject({
    WRITE: { calls: 10, errors: 0 },
    COMMIT: { calls: 1 },
    LOOKUP: { errors: 2 },
  });
  expect(servers[0].operations.WRITE.bytesSent).toBeGreaterThan(40960);
  expect(await run([...MOORING, 'stats', volume.path, '--state-dir', volume.stateDir])).toMatch(
    /40\.0 KiB[^]*\nWRITE +10 /,
  );

  const watcher = start([...MOORING, 'stats', '--state-dir', volume.stateDir, '--watch', '--json']);
  await watcher.says('}\n{');
  expect((await watcher.stop('SIGINT')).status).toBe(0);
  await volume.stop();
  expect(await attempt([...MOORING, 'stats', scratch()])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching('no running client'),
  });
});
