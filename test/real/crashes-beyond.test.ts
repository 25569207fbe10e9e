/** Crashes of the node plugin that take more with them, or strike on another kernel. */
import { describe, expect, test } from 'vitest';
import { startGanesha } from '../bed/ganesha.js';
import { startKept } from '../bed/kept.js';
import { startGuest } from '../bed/linux.js';
import { mount } from '../bed/mooring.js';
import { REPOSITORY, scratch } from '../bed/places.js';
import { run, sh, start, until } from '../bed/processes.js';
import { startPuppet } from '../bed/puppet.js';
import { during, SERVERS } from '../bed/servers.js';
import { load } from '../faults/crashes.js';

describe.each(SERVERS)('the plugin is killed together with %s', (_, startServer) => {
  const server = during(startServer);

  test('all that was accepted arrives, and a lock is kept', async () => {
    const [kept, stops] = [await startKept(), scratch('stops')];
    const { targetPath } = await kept.attach('both', server.address);
    const holder = await startPuppet(targetPath);
    await holder.does("fd = fs.openSync('locked', 'w'); flock(fd, LOCK_EX)");
    // The jobs whose every step may be repeated: a server that restarts has lost its reply cache.
    const jobs = ['append', 'appendThrough', 'mmap', 'unlinked', 'relock'];
    const works = jobs.map((job) => start(load(job, targetPath, `${stops}/load`)));
    for (const work of works) await work.says('working');
    await works[0].says('synced 400');
    // Whole chunks go to the server at once, and lie uncommitted in its memory.
    await holder.does("fs.writeSync(fd, 'x'.repeat(3e6))");

    await Promise.all([kept.end(), server.stop()]);
    await Promise.all([kept.begin(), server.start()]);

    expect(await holder.does('fs.fsyncSync(fd)')).toBe(null);
    const synced = works[0].stdout.length;
    await until(() => works[0].stdout.length > synced || !works[0].running, 'the load to go on');
    await sh(stops, 'touch load');
    for (const work of works) expect(await work.ended).toMatchObject({ status: 0, stderr: '' });
    const { servers, bytesLost } = await kept.stats();
    expect([servers[0].recoveries, servers[0].locksLost, bytesLost]).toEqual([1, 0, 0]);

    const witness = await mount(`${server.address}:/data`);
    await run(load('verify', witness.path, jobs.join()));
    expect(await sh(witness.path, 'tr -dc x <locked | wc -c; flock -n locked true || echo held')).toBe(
      '3000000\nheld\n',
    );
    await witness.stop();
    await holder.stop();
    await kept.stop();
  });

  test('writes under a lock that could not be reclaimed fail, and are counted', async () => {
    const kept = await startKept();
    const holder = await startPuppet((await kept.attach('late', server.address)).targetPath);
    await holder.does("fd = fs.openSync('late', 'w'); flock(fd, LOCK_EX)");
    await server.stop();
    expect(await holder.does("fs.writeSync(fd, 'too late')")).toBe(8);
    await kept.end();
    await server.start();
    const other = await mount(`${server.address}:/data`);
    await sh(other.path, 'flock late sh -c "printf theirs >late"');
    await kept.begin();
    expect(await holder.does('fs.fsyncSync(fd)')).toBe('EIO');
    expect([(await kept.stats()).bytesLost, await sh(other.path, 'cat late')]).toEqual([8, 'theirs']);
    await other.stop();
    await holder.stop();
    await kept.stop();
  });
});

test('on Linux 6.1, which cannot resend, a hand-over and a crash are both only a pause', async () => {
  const [server, guest] = await Promise.all([startGanesha(), startGuest()]);
  const script = `cd ${REPOSITORY}; BED=/mnt TSX_DISABLE_CACHE=1 HOME=/mnt
    export BED TSX_DISABLE_CACHE HOME TMPDIR=/mnt
    uname -r; ${process.execPath} --import tsx test/faults/restarts.ts ${server.address}`;
  expect(await guest.sh(script)).toMatch(/^6\.1\..*\nSIGTERM: exact\nSIGKILL: exact\n$/);
  await guest.stop();
  await server.stop();
});
