/** Replies that are lost, sessions and servers that are lost, and errors that come late. */
import { describe, expect, test } from 'vitest';
import * as v4 from '../../src/nfs/v4/nfs4.gen.js';
import { LEASE_SECONDS, startGanesha } from '../bed/ganesha.js';
import { mount } from '../bed/mooring.js';
import { cutOff, newHost, scratch } from '../bed/places.js';
import { attempt, paused, run, sh, shell, start, until } from '../bed/processes.js';
import { failed, framed, refusal, rewritten, startProxy } from '../bed/proxy.js';
import { during, SERVERS } from '../bed/servers.js';

describe.each(SERVERS)('on %s', (_, startServer) => {
  const server = during(startServer);
  const source = () => `${server.address}:/data`;

  describe('through a proxy', () => {
    const proxy = during(() => startProxy(server.address));
    const volume = during(() => mount('127.0.0.1:/data', `port=${proxy.port}`));

    test.each([
      ['OPEN', 'set -C; : >created; ls created'],
      ['CREATE', 'mkdir made; ls -d made'],
      ['RENAME', 'touch old; mv old renamed; ls renamed'],
      ['REMOVE', 'touch removed; rm removed; test ! -e removed; echo removed'],
      ['LOCK', 'flock -n locked true; flock -n locked echo locked'],
    ])('a lost reply to %s takes effect once, and gives success', async (operation, script) => {
      let lost;
      proxy.rules.reply = (call, record, send) => {
        if (lost || !call.args[operation]) return send(framed(record));
        lost = call;
        proxy.cut();
      };
      expect(await sh(volume.path, script)).toMatch(/^\w+\n$/);
      expect(proxy.calls.filter(({ xid }) => xid === lost.xid).map(({ record }) => record)).toEqual([
        lost.record,
        lost.record,
      ]);
      proxy.heal();
    });

    test.each(['DELAY', 'BADSESSION', 'DEADSESSION', 'SEQ_MISORDERED', 'SEQ_FALSE_RETRY', 'STALE_CLIENTID'])(
      '%s costs no error and no lock',
      async (name) => {
        const resume = await paused(
          volume.path,
          `exec 3>>${name}; flock 3`,
          `mkdir ${name}.d; echo held >&3; cat ${name}`,
        );
        let refusals = 0;
        proxy.rules.call = (call, send, answer) =>
          call.args.CREATE && refusals++ < 2
            ? answer(framed(refusal(call, v4[`NFS4ERR_${name}`])))
            : send(framed(call.record));
        expect(await resume()).toMatchObject({ status: 0, stdout: 'paused\nheld\n' });
        expect([refusals, (await volume.stats()).servers[0].locksLost]).toEqual([3, 0]);
        proxy.heal();
      },
    );

    test('revoked state costs the locks, and no open file', async () => {
      const resume = await paused(
        volume.path,
        'exec 3>>revoked 4>>spared; flock 3',
        'mkdir r; echo kept >&4; sync spared; cat spared; echo x >&3; sync revoked',
      );
      const revoke = ({ resarray }) => (resarray[0].res.ok.sr_status_flags = v4.SEQ4_STATUS_ADMIN_STATE_REVOKED);
      proxy.rules.reply = ({ args }, record, send) => send(framed(args.CREATE ? rewritten(record, revoke) : record));
      expect(await resume()).toMatchObject({
        stdout: 'paused\nkept\n',
        stderr: expect.stringMatching('Input/output error'),
      });
      proxy.heal();
    });

    test("the server's target for slots is followed", async () => {
      proxy.rules.reply = ({ args }, record, send) =>
        send(
          framed(
            args.SEQUENCE
              ? rewritten(record, ({ resarray }) => (resarray[0].res.ok.sr_target_highest_slotid = 1))
              : record,
          ),
        );
      await sh(volume.path, 'touch first');
      proxy.calls.length = 0;
      await sh(volume.path, 'for n in {1..8}; do head -c 2M /dev/zero >slots-$n & done; wait');
      expect(Math.max(...proxy.calls.map(({ args }) => args.SEQUENCE.sa_slotid))).toBe(1);
      proxy.heal();
    });

    test.each([
      ['DQUOT', 'Disk quota exceeded'],
      ['IO', 'Input/output error'],
    ])('a commit that fails with %s fails close', async (name, message) => {
      proxy.rules.reply = ({ args }, record, send) =>
        send(framed(args.COMMIT ? failed(record, v4[`NFS4ERR_${name}`], -2) : record));
      expect((await attempt(shell(volume.path, 'dd if=/dev/zero of=late bs=1M count=2'))).stderr).toMatch(
        `closing output file 'late': ${message}`,
      );
      proxy.heal();
    });
  });

  /** Both kinds of client id go through one outage. `prepare` returns what is to be checked after it. */
  async function through(outage, prepare) {
    const checks = await Promise.all(['4.0', '4.2'].map(prepare));
    await outage();
    await Promise.all(checks.map((check) => check()));
  }

  test('after a crash, locks are reclaimed and uncommitted writes are sent again', () =>
    through(
      () => server.stop().then(() => server.start()),
      async (version) => {
        const [volume, rival] = [await mount(source(), `wsize=4096,vers=${version}`), await mount(source())];
        const script = `exec "$0" -e 'const fs = require("fs"); fs.writeSync(3, "x".repeat(40960)); console.log("written"); fs.readSync(0, Buffer.alloc(1)); fs.fsyncSync(3)'`;
        const held = `held-${version}`;
        const holder = start(['bash', '-c', `exec 3>"$1/${held}"; flock 3; ${script}`, process.execPath, volume.path], {
          input: null,
        });
        await holder.says('written');
        return async () => {
          expect((await attempt(shell(rival.path, `flock -n -E 42 ${held} true`))).status).toBe(42);
          holder.stdin.end('\n');
          expect(await holder.ended).toMatchObject({ status: 0 });
          expect(await sh(rival.path, `flock ${held} cat ${held}`)).toBe('x'.repeat(40960));
          expect((await volume.stats()).servers[0]).toMatchObject({ recoveries: 1, locksLost: 0 });
          for (const each of [volume, rival]) await each.stop();
        };
      },
    ));

  test('a lock that another took during a partition is lost, and other files carry on', async () => {
    const [{ namespace, address }, rival] = [await newHost(), await mount(source())];
    const outage = async () => {
      const restore = await cutOff(address);
      await sh(
        rival.path,
        `for file in contested-*; do flock -w ${LEASE_SECONDS * 6} $file sh -c "echo rival >>$file"; done`,
      );
      await restore();
    };
    await through(outage, async (version) => {
      const volume = await mount(source(), `netns=${namespace},vers=${version}`);
      const [plain, contested] = [`plain-${version}`, `contested-${version}`];
      const work = `echo unlocked >&4; sync ${plain}; echo stale >&3; sync ${contested}`;
      const resume = await paused(volume.path, `exec 3>>${contested} 4>>${plain}; flock 3`, work);
      return async () => {
        expect((await resume()).stderr).toMatch('Input/output error');
        expect(await sh(volume.path, `cat ${plain}; flock ${contested} cat ${contested}`)).toBe('unlocked\nrival\n');
        await until(
          async () => (await volume.stats()).volumes[0].problems.some(({ reason }) => reason === 'StateLost'),
          'the report',
        );
        await volume.stop();
      };
    });
    await rival.stop();
  });

  test('a directory that is made anew heals the mount, and one that is gone is reported', async () => {
    const other = await mount(source());
    const build = (text) => sh(other.path, `rm -rf share; mkdir -p share/a/b; echo ${text} >share/a/b/file`);
    await build('first');
    const volume = await mount(`${source()}/share`);
    const read = () => attempt(['cat', `${volume.path}/a/b/file`]);
    expect((await read()).stdout).toBe('first\n');
    await build('second');
    expect(await read()).toMatchObject({ stdout: 'second\n', stderr: '' });

    await sh(other.path, 'rm -r share');
    expect((await read()).stderr).toMatch(/Stale file handle|No such file/);
    await until(async () => (await volume.stats()).volumes[0].problems[0]?.reason === 'Stale', 'the report');
    await build('third');
    expect((await read()).stdout).toBe('third\n');
    for (const each of [volume, other]) await each.stop();
  });
});

test('a full disk fails a write, fsync or close, and is reported', async () => {
  const server = await startGanesha({ size: '24M' });
  const volume = await mount(`${server.address}:/data`);
  expect((await attempt(shell(volume.path, 'dd if=/dev/zero of=file bs=1M count=25'))).stderr).toMatch(
    'No space left on device',
  );
  const reasons = async () => (await volume.stats()).volumes[0].problems.map(({ reason }) => reason).join();
  await until(async () => (await reasons()) === 'WritesLost,NearlyFull', 'the report');
  expect(await sh(volume.path, 'rm file; echo fits >file; cat file')).toBe('fits\n');
  await volume.stop();
  await server.stop();
});

test('a share that is exported anew heals, and only the files that were open go stale', async () => {
  const server = await startGanesha();
  const volume = await mount(`${server.address}:/data`);
  const resume = await paused(
    volume.path,
    'mkdir dir; echo kept >dir/file; exec 3>>dir/open',
    'cat dir/file; ls dir; echo x | dd status=none conv=fsync >&3',
  );
  await server.stop();
  await server.start(100);
  expect(await resume()).toMatchObject({
    stdout: 'paused\nkept\nfile\nopen\n',
    stderr: expect.stringMatching('Stale file handle'),
  });
  await volume.stop();
  await server.stop();
});

test('a host name is looked up again at each connection, and its last address serves while that fails', async () => {
  const [server, hosts] = [await startGanesha(), `${scratch()}/hosts`];
  const name = (address) =>
    sh('/', '{ echo 127.0.0.1 localhost; echo "$2"; } >"$1"', hosts, address && `${address} moving.test`);
  await name(server.address);
  await run(['mount', '--bind', hosts, '/etc/hosts']);
  const volume = await mount('moving.test:/data', 'timeo=10');
  const moved = server.address.replace(/2$/, '9');
  await name(moved);
  await run([
    ...server.enter,
    'sh',
    '-c',
    `ip addr del ${server.address}/24 dev eth0; ip addr add ${moved}/24 dev eth0`,
  ]);
  await sh(volume.path, 'touch moved');

  await name('');
  await server.stop();
  await server.start();
  expect(await sh(volume.path, 'mkdir unnamed; ls')).toBe('moved\nunnamed\n');
  await run(['umount', '-l', '/etc/hosts']);
  await volume.stop();
  await server.stop();
});
