/** What work costs in calls on the wire, and that the calls which were saved were not needed. */
import { describe, expect, test } from 'vitest';
import { NFS4ERR_BAD_STATEID, NFS4ERR_DELAY } from '../../src/nfs/v4/nfs4.gen.js';
import { chores, prepareChores } from '../bed/chores.js';
import { startGanesha } from '../bed/ganesha.js';
import { mount } from '../bed/mooring.js';
import { scratch } from '../bed/places.js';
import { asUser, attempt, sh, shell, sleep, until } from '../bed/processes.js';
import { failed, framed, rewritten, startProxy } from '../bed/proxy.js';
import { startPuppet } from '../bed/puppet.js';
import { during } from '../bed/servers.js';

const server = during(startGanesha);
const proxy = during(() => startProxy(server.address));
const onServer = (script) => sh(`${server.disk}/data`, script);
const proxied = (options) => mount('127.0.0.1:/data', `port=${proxy.port},${options}`);
const allClosed = (volume) => until(async () => (await volume.stats()).servers[0].openFiles === 0, 'the last close');

/** Each call's operations, but for the renewals and measurements that time brings. */
async function callsOf(volume, work) {
  const seen = [];
  proxy.rules.call = (call, ...rest) => {
    seen.push(Object.keys(call.args).filter((name) => !['SEQUENCE', 'PUTFH'].includes(name)));
    proxy.pass.call(call, ...rest);
  };
  const before = (await volume.calls()).STATFS;
  await work();
  await allClosed(volume);
  proxy.heal();
  const measurements = (await volume.calls()).STATFS - before;
  const calls = seen.map(String).filter(Boolean);
  for (let left = 2 * measurements; left > 0 && calls.includes('GETATTR'); left--)
    calls.splice(calls.indexOf('GETATTR'), 1);
  return calls;
}

test('small-file work stays within its calls', async () => {
  const tarball = `${scratch()}/tree.tar`;
  await prepareChores(`${server.disk}/data`, tarball);
  let volume;
  for (const { name, script, warm, most } of chores(tarball)) {
    if (!warm) await volume?.stop();
    // So that no attributes expire, however slow the machine is.
    if (!warm) volume = await proxied('actimeo=3600');
    const calls = await callsOf(volume, () => sh(volume.path, script));
    // A stall of half a second makes a CLOSE go alone, as the last one always does.
    const lone = calls.filter((call) => call === 'CLOSE').length;
    expect(lone, name).toBeLessThan(20);
    expect(calls.length - Math.max(lone - 1, 0), name).toBeLessThanOrEqual(most);
    if (name.includes('tar')) await onServer(`tar df ${tarball}`);
  }
  expect(await onServer('ls')).toBe('many\n');
  await volume.stop();
});

describe('a call that is saved', () => {
  const volume = during(() => proxied('acregmin=2,acregmax=2'));

  test('an open renews old attributes by itself, and still sees a change', async () => {
    await onServer('echo one >aged; echo same >unchanged');
    await sh(volume.path, 'cat aged unchanged');
    await allClosed(volume);
    await sleep(2100);
    const calls = await callsOf(volume, () => sh(volume.path, ': <unchanged'));
    expect(calls.filter((call) => /LOOKUP|READ/.test(call))).toEqual([]);
    await onServer('echo second >new; mv new aged');
    expect(await sh(volume.path, 'cat aged')).toBe('second\n');
  });

  test.each([
    ['a lock', 'flock(fd, LOCK_SH)'],
    ['another open', "fs.closeSync(fs.openSync('early', 'r+'))"],
    ["the attributes' expiry", 'pause(2100)'],
  ])('what was read along with an open is not used after %s', async (_, code) => {
    await onServer('echo old >early');
    const puppet = await startPuppet(volume.path);
    await puppet.does("fd = fs.openSync('early', 'r')");
    await onServer('sleep 0.02; echo new | dd of=early conv=notrunc');
    await puppet.does(code);
    expect(await puppet.does('contents(fd)')).toBe('new\n');
    await puppet.stop();
  });

  test('an exclusive create leaves the lookup to the server, but only that of its last name', async () => {
    await onServer('mkdir -p unseen/inner/dir; cd unseen/inner; touch file other; ln -s nowhere link');
    const create = (name, user = { uid: 0 }) =>
      attempt(
        asUser(user, shell(volume.path, 'dd if=/dev/null of="$1" conv=excl status=none', `unseen/inner/${name}`)),
      );
    const calls = await callsOf(volume, async () => expect((await create('new')).status).toBe(0));
    expect(calls.filter((call) => call.includes('LOOKUP'))).toHaveLength(2);
    for (const name of ['file', 'dir', 'link']) expect((await create(name)).stderr, name).toMatch('File exists');
    expect((await create('other', { uid: 1000 })).stderr).toMatch('File exists');
    expect((await create('absent', { uid: 1000 })).stderr).toMatch('Permission denied');
  });

  test('times that could not be set along with a write are set afterwards', async () => {
    await allClosed(volume);
    await onServer('echo x >dated; touch -d @1000000000 dated');
    const putOff = (reply) => {
      reply.resarray.pop();
      reply.status = reply.resarray.at(-1).res.status = NFS4ERR_DELAY;
    };
    proxy.rules.reply = (call, record, send) =>
      send(framed(call.args.WRITE && call.args.SETATTR ? rewritten(record, putOff) : record));
    await sh(volume.path, 'cp --preserve=timestamps dated copy');
    const names = proxy.calls.slice(-10).map(({ args }) => Object.keys(args).join());
    proxy.heal();
    expect(names.join(' ')).toMatch(/WRITE,SETATTR,GETATTR .*PUTFH,SETATTR/);
    expect(await onServer('stat -c "%s %Y" copy')).toBe('2 1000000000\n');
  });

  test.each([
    ['ahead of a READ', 'cat first second first second', 'a\nb\na\nb\n'],
    ['behind an OPEN', 'cat empty empty empty', ''],
  ])('a CLOSE that fails %s fails nothing else, and none is left before a removal', async (_, script, output) => {
    await onServer('rm -f first second; echo a >first; echo b >second; : >empty; sleep 0.02');
    await sh(volume.path, 'ls -l');
    let spoilt = 0;
    proxy.rules.reply = ({ args }, record, send) => {
      const carries = args.OPEN && args.CLOSE && 'READ' in args === (output !== '') && ++spoilt;
      send(framed(carries ? failed(record, NFS4ERR_BAD_STATEID, args.READ ? 2 : -1) : record));
    };
    expect(await sh(volume.path, script)).toBe(output);
    expect(spoilt).toBeGreaterThan(0);
    await allClosed(volume);
    const calls = await callsOf(volume, () => sh(volume.path, ': <first; rm first'));
    expect(calls.filter((call) => /CLOSE|REMOVE/.test(call))).toEqual(['CLOSE', 'REMOVE']);
  });
});
