/** File systems that are on another server, from the start or from one moment to the next. */
import { mkdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { CLAIM_PREVIOUS } from '../../src/nfs/v4/nfs4.gen.js';
import { runGanesha, startGanesha } from '../bed/ganesha.js';
import { startKept } from '../bed/kept.js';
import { startLinuxServer } from '../bed/linux.js';
import { mount } from '../bed/mooring.js';
import { startHead } from '../bed/moving.js';
import { newHost, scratch } from '../bed/places.js';
import { attempt, paused, sh, shell, until } from '../bed/processes.js';
import { during } from '../bed/servers.js';

const ganesha = during(startGanesha);
const nobody = during(newHost);
const linux = during(() =>
  startLinuxServer({
    referrals: {
      far: `/data/target@${ganesha.address}`,
      near: '/squashed@SELF',
      second: `/data@${nobody.address}:/data/target@${ganesha.address}`,
      loop: '/data/loop@SELF',
      refused: `/data@${nobody.address}`,
      missing: `/data/missing@${ganesha.address}`,
      local: '/data@127.0.0.1',
    },
  }),
);
const lockedOut = async (path, name) => (await attempt(shell(path, `flock -n -E 42 ${name} true`))).status === 42;

describe.each(['4.0', '4.2'])('with version %s', (version) => {
  describe("the Linux server's referral", () => {
    const volume = during(() => {
      mkdirSync(`${ganesha.disk}/data/target`, { recursive: true });
      return mount(`${linux.address}:/data`, `vers=${version}`);
    });

    test('leads to NFS-Ganesha, or to another export, inside one mount', async () => {
      await sh(volume.path, 'echo $1 >far/file; echo near >near/file; echo home >file; flock far/file true', version);
      expect(await sh(ganesha.disk, 'cat data/target/file')).toBe(`${version}\n`);
      expect(await sh(volume.path, 'cat second/file near/file; cd far; cat ../file; ls .. | grep far')).toBe(
        `${version}\nnear\nhome\nfar\n`,
      );
      expect(await sh(volume.path, 'stat -c %i . far near file far/file near/file | sort -u | wc -l')).toBe('6\n');
      expect((await attempt(shell(volume.path, 'ln file far/link'))).stderr).toMatch('Invalid cross-device link');
      await sh(volume.path, 'cp file far/copy; mv far/copy back; cmp file back');
    });

    test('is still followed by the next plugin, under an open, locked file', async () => {
      const [kept, rival] = [await startKept(), await mount(`${ganesha.address}:/data/target`)];
      const { targetPath } = await kept.attach('referred', linux.address, `vers=${version}`);
      const resume = await paused(targetPath, 'cd far; exec 3>kept; flock 3; echo one >&3', 'echo two >&3; cat kept');
      await kept.restart();
      expect(await lockedOut(rival.path, 'kept')).toBe(true);
      expect(await resume()).toMatchObject({ status: 0, stdout: 'paused\none\ntwo\n' });
      expect((await kept.stats()).servers[0]).toMatchObject({ recoveries: 0, locksLost: 0 });
      for (const each of [kept, rival]) await each.stop();
    });

    test('may be in the path that is mounted', async () => {
      const below = await mount(`${linux.address}:/data/far`, `vers=${version}`);
      await sh(below.path, 'echo below >below');
      expect(await sh(ganesha.disk, 'cat data/target/below')).toBe('below\n');
      await below.stop();
    });

    test.each([
      ['loop', 'Too many levels of symbolic links', 'more than 8 times'],
      ['refused', 'Connection refused', 'connection refused'],
      ['missing', 'Input/output error', 'no such file or directory'],
      ['local', 'Permission denied', 'may not send us to the local address 127.0.0.1'],
    ])('that is %s fails, and the log says why', async (name, message, reason) => {
      expect((await attempt(['ls', `${volume.path}/${name}/`])).stderr).toMatch(message);
      await volume.daemon.says(reason);
    });
  });

  describe.each([
    ['NFS-Ganesha', ganesha],
    ['the Linux server', linux],
  ])('a file system of %s that moves between two proxies', (_, server) => {
    test('carries on under an open, locked file, and comes back', async () => {
      const [first, second] = [await startHead(server.address), await startHead(server.address)];
      const volume = await mount('127.0.0.1:/data', `vers=${version},port=${first.port}`);
      const rival = await mount(`${server.address}:/data`);
      const name = `moved-${version}`;
      const hold = `exec 3>>${name}; flock 3; echo before >&3; cat ${name} >/dev/null; number=$(stat -c %i ${name})`;
      const work = `echo after >&3; sync ${name}; mkdir ${name}.d; echo there; read -r
        echo again >&3; flock -s 3; flock -u 3; test $number = $(stat -c %i ${name}); cat ${name}`;
      const resume = await paused(volume.path, hold, work);

      first.moveTo([nobody.address, second.location]);
      await resume.upTo('there');
      expect(second.calls.some(({ args }) => args.CREATE)).toBe(true);
      expect(await lockedOut(rival.path, name)).toBe(true);

      first.heal();
      second.moveTo([first.location]);
      expect(await resume()).toMatchObject({ status: 0, stdout: 'paused\nthere\nbefore\nafter\nagain\n' });
      expect(await lockedOut(rival.path, name)).toBe(false);
      expect((await volume.stats()).servers[0]).toMatchObject({ recoveries: 0, locksLost: 0 });
      for (const each of [volume, rival, first, second]) await each.stop();
    });
  });

  test('an idle client follows LEASE_MOVED, and the next plugin needs the old server no more', async () => {
    const [first, second] = [await startHead(ganesha.address), await startHead(ganesha.address)];
    const [kept, rival] = [await startKept(), await mount(`${ganesha.address}:/data`)];
    const { targetPath } = await kept.attach('moving', '127.0.0.1', `vers=${version},port=${first.port}`);
    const name = `idle-${version}`;
    const resume = await paused(targetPath, `exec 3>>${name}; flock 3`, `echo held >&3; sync ${name}; cat ${name}`);
    first.moveTo([second.location], { announce: true });
    await until(() => second.calls.some(({ args }) => args.TEST_STATEID ?? args.READ), 'the move');
    first.stop();
    await kept.restart();
    expect(await lockedOut(rival.path, name)).toBe(true);
    expect(await resume()).toMatchObject({ status: 0, stdout: 'paused\nheld\n' });
    expect((await kept.stats()).servers[0]).toMatchObject({ connected: true, callsPending: 0, locksLost: 0 });
    for (const each of [kept, rival, second]) await each.stop();
  });
});

test('a lock is reclaimed at the new server, when the old one has restarted without the file system', async () => {
  // The server that remembers us comes back behind the second proxy, and one that does not behind the first.
  const [host, directory] = [await newHost(), scratch('ganesha')];
  const exports = [{ path: `${ganesha.disk}/data`, pseudo: '/data' }];
  const servers = [await runGanesha(directory, exports, host.enter)];
  const volumes = [];
  const resumes = [];
  for (const version of ['4.0', '4.2']) {
    let target = host.address;
    const [first, second] = [await startHead(() => target), await startHead(host.address)];
    const volume = await mount('127.0.0.1:/data', `vers=${version},port=${first.port}`);
    const name = `reclaimed-${version}`;
    resumes.push(await paused(volume.path, `exec 3>>${name}; flock 3`, `echo held >&3; sync ${name}; cat ${name}`));
    const move = () => ((target = ganesha.address), first.moveTo([second.location]));
    volumes.push({ volume, move, heads: [first, second] });
  }
  await servers[0].stop('SIGKILL');
  for (const { move } of volumes) move();
  servers.push(await runGanesha(directory, exports, host.enter));
  for (const { stdout, stderr } of await Promise.all(resumes.map((resume) => resume())))
    expect(stdout + stderr).toBe('paused\nheld\n');
  // Without a session, the move may be met before the restart is.
  expect(volumes[1].heads[0].calls.some(({ args }) => args.OPEN?.claim.claim === CLAIM_PREVIOUS)).toBe(true);
  for (const { volume, heads } of volumes) {
    expect(heads[1].calls.some(({ args }) => args.LOCK?.reclaim)).toBe(true);
    expect((await volume.stats()).servers[0].locksLost).toBe(0);
    for (const each of [volume, ...heads]) await each.stop();
  }
  await servers[1].stop('SIGKILL');
});

test('where the state does not move, files are opened again and the lock is reported lost', async () => {
  const host = await newHost();
  const exports = [{ path: `${ganesha.disk}/data`, pseudo: '/data' }];
  const other = await runGanesha(scratch('ganesha'), exports, host.enter);
  const first = await startHead(ganesha.address);
  const volume = await mount('127.0.0.1:/data', `port=${first.port}`);
  const work = 'echo after >&4; sync plain; cat plain; echo stale >&3; sync locked';
  const resume = await paused(volume.path, 'exec 3>>locked 4>>plain; flock 3; echo before >&4', work);
  first.moveTo([host.address]);
  expect(await resume()).toMatchObject({
    stdout: 'paused\nbefore\nafter\n',
    stderr: expect.stringMatching('Input/output error'),
  });
  expect((await volume.stats()).servers[0].locksLost).toBe(1);
  for (const each of [volume, first, other]) await each.stop();
});

test('a move to nowhere, or back and forth, is an error that ends with its cause', async () => {
  const [first, second] = [await startHead(ganesha.address), await startHead(ganesha.address)];
  const volume = await mount('127.0.0.1:/data', `port=${first.port}`);
  const fails = async () => (await attempt(shell(volume.path, 'mkdir astray'))).stderr;
  for (const [servers, cause] of [
    [[], 'the server does not say where'],
    [['not a host'], 'is not a host name'],
  ]) {
    first.moveTo(servers);
    expect(await fails()).toMatch('Input/output error');
    await volume.daemon.says(cause);
  }
  first.moveTo([second.location]);
  second.moveTo([first.location]);
  expect(await fails()).toMatch('Too many levels of symbolic links');
  first.heal();
  expect(await fails()).toBe('');
  for (const each of [volume, first, second]) await each.stop();
});
