/** NLM. The cases mostly wait for grace periods, so they run side by side. */
import { describe, test } from 'vitest';
import { LEASE_SECONDS } from '../bed/ganesha.js';
import { startKept } from '../bed/kept.js';
import { startLinuxClient } from '../bed/linux.js';
import { mount } from '../bed/mooring.js';
import { ALL_PORTS, cutOff, newHost } from '../bed/places.js';
import { sh, sleep, until } from '../bed/processes.js';
import { startPuppet } from '../bed/puppet.js';
import { SERVERS } from '../bed/servers.js';

const take = (name, how) => `${name} = fs.openSync("${name}", "a+"); flock(${name}, ${how} | LOCK_NB)`;

async function client(server, options = '', share = 'data') {
  const volume = await mount(`${server.address}:/${share}`, `vers=3,${options}`);
  const puppet = await startPuppet(volume.path);
  const status = async () => (await volume.stats()).servers[0];
  return { ...volume, does: puppet.does, status, stop: () => puppet.stop().then(volume.stop) };
}

describe.concurrent.each(SERVERS)('on %s', (_, startServer) => {
  test('a lock excludes the Linux client and another mount at our address, and the reverse', async ({ expect }) => {
    const server = await startServer({ protocols: [3, 4] });
    const [linux, ours, neighbour] = await Promise.all([
      startLinuxClient(`${server.address}:/data`, 'vers=3'),
      client(server),
      client(server),
    ]);
    const linuxMay = async (how, name) =>
      (await linux.sh(`exec 3<>${name}; flock -n ${how} 3 && echo yes || echo no`)) === 'yes\n';

    await ours.does(`${take('mine', 'LOCK_EX')}; ${take('shared', 'LOCK_SH')}`);
    expect([await linuxMay('-s', 'mine'), await linuxMay('-s', 'shared'), await linuxMay('-x', 'shared')]).toEqual([
      false,
      true,
      false,
    ]);
    expect(await neighbour.does(take('mine', 'LOCK_SH'))).toBe('EAGAIN');
    await ours.does('fs.writeSync(mine, "ours\\n"); flock(mine, LOCK_UN)');
    expect(await linux.sh('flock mine cat mine')).toBe('ours\n');

    const listed = (name) => `until ls | grep -x ${name} >/dev/null; do sleep 0.1; done`;
    const holding = linux.sh(`exec 3>>theirs; flock 3; touch held; ${listed('go')}; echo holder >&3`);
    await sh(ours.path, listed('held'));
    expect(await ours.does(take('theirs', 'LOCK_SH'))).toBe('EAGAIN');
    const waiting = sh(ours.path, 'flock theirs cat theirs');
    await sh(ours.path, 'touch go');
    await holding;
    expect(await waiting).toBe('holder\n');
    for (const part of [ours, neighbour, linux, server]) await part.stop();
  });

  test('a shared lock outlasts its plugin, and one that could not be given back is freed later', async ({ expect }) => {
    const [server, host] = [await startServer({ protocols: [3, 4] }), await newHost()];
    const [kept, rival, soft] = await Promise.all([
      startKept(),
      client(server),
      client(server, `netns=${host.namespace},soft,timeo=10,retrans=1`),
    ]);
    const puppet = await startPuppet((await kept.attach('locked', server.address, 'vers=3')).targetPath);
    await puppet.does(`${take('shared', 'LOCK_SH')}; fs.writeSync(shared, "text"); fs.fsyncSync(shared)`);
    await until(async () => (await kept.stats()).servers[0].operations.COMMIT?.replies, 'a look at the lock');
    await kept.restart('SIGKILL');
    expect(await puppet.does('fs.writeSync(shared, "more"); fs.fsyncSync(shared)')).toBe(null);
    expect(await rival.does(take('shared', 'LOCK_EX'))).toBe('EAGAIN');

    await soft.does(take('stray', 'LOCK_EX'));
    const restore = await cutOff(host.address, [], ALL_PORTS);
    expect(await soft.does('flock(stray, LOCK_UN)')).toBe('EIO');
    await soft.does('fs.closeSync(stray)');
    expect(await rival.does(take('stray', 'LOCK_EX'))).toBe('EAGAIN');
    await restore();
    await sh(rival.path, 'flock -w 60 stray true');
    for (const part of [puppet, kept, rival, soft, server]) await part.stop();
  });

  test('locks outlast a partition, are reclaimed after a restart, and are reported lost if its grace period is missed', async ({
    expect,
  }) => {
    const [server, host] = [await startServer({ protocols: [3, 4] }), await newHost()];
    const [ours, rival] = await Promise.all([client(server, `netns=${host.namespace}`), client(server)]);
    const restart = () => server.stop().then(() => server.start());
    await ours.does(`${take('alone', 'LOCK_EX')}; ${take('shared', 'LOCK_SH')}`);
    await rival.does(`${take('shared', 'LOCK_SH')}; fs.writeFileSync("others", "text")`);
    // A user who may only read gets no write verifier from Linux.
    await ours.does('as(1000, [], () => flock((others = fs.openSync("others", "r")), LOCK_SH))');
    await until(async () => (await ours.status()).operations.COMMIT?.replies >= 2, 'a look at each lock');

    let restore = await cutOff(host.address, [], ALL_PORTS);
    await sleep(LEASE_SECONDS * 1100);
    await restore();
    expect(
      await ours.does('fs.writeSync(shared, "1"); fs.fsyncSync(shared); fs.writeSync(alone, "1"); fs.fsyncSync(alone)'),
    ).toBe(null);

    expect(await ours.does('text = contents(others); fs.closeSync(others); text')).toBe('text');

    await restart();
    expect(await rival.does(take('alone', 'LOCK_SH'))).toBe('EAGAIN');
    expect(await rival.does('flock(shared, LOCK_EX | LOCK_NB)')).toBe('EAGAIN');
    expect(await ours.does('fs.writeSync(alone, "2"); fs.fsyncSync(alone)')).toBe(null);
    expect(await ours.status()).toMatchObject({ recoveries: 1, locksLost: 0 });

    restore = await cutOff(host.address, [], ALL_PORTS);
    const late = ours.does('fs.writeSync(alone, "stale"); fs.fsyncSync(alone)');
    await restart();
    await rival.does('flock(alone, LOCK_EX); fs.writeSync(alone, "3"); fs.closeSync(alone); flock(shared, LOCK_SH)');
    await restore();
    expect(await late).toBe('EIO');
    expect(await ours.does('fs.writeSync(shared, "stale"); fs.fsyncSync(shared)')).toBe('EIO');
    expect(await ours.status()).toMatchObject({ locksLost: 2 });
    expect(await ours.does('flock(alone, LOCK_UN); flock(alone, LOCK_EX); contents(alone)')).toBe('123');
    for (const part of [ours, rival, server]) await part.stop();
  });
});
