/** What is wrong is said once, promptly, and leaves nothing mounted. */
import { describe, expect, test } from 'vitest';
import { MOORING, mountsUnder } from '../bed/mooring.js';
import { newHost, cutOff, scratch } from '../bed/places.js';
import { asUser, attempt } from '../bed/processes.js';
import { listen } from '../bed/proxy.js';
import { during, SERVERS } from '../bed/servers.js';

/** The limit is what users are promised, not a measure of speed. */
async function expectRefusal(source, options, message) {
  const path = scratch();
  const commands = [
    ['mount', source, path, '--state-dir', scratch()],
    ['check', source],
  ];
  const results = await Promise.all(
    commands.map((args) => attempt(['timeout', '-sKILL', 15, ...MOORING, ...args, '-o', options])),
  );
  for (const { status, stderr } of results) {
    expect(stderr).toMatch(/^mooring: .*\n$/);
    expect(stderr).toMatch(message);
    expect(status).toBe(1);
  }
  expect(mountsUnder(path)).toEqual([]);
}

describe.each(SERVERS)('%s', (_, startServer) => {
  const server = during(startServer);

  test.each([
    ['a closed port', '/data', 'port=2050', /:2050: connection refused/],
    ['a missing export', '/nowhere', '', /"\/nowhere": no such file.*is exported to 10\.66/],
    ['a missing directory', '/data/a/b', '', /"\/data\/a": no such file/],
    ['an export for others', '/denied', '', /"\/denied".*(is exported to|export admits) 10\.66/],
    [
      'an export that wants a reserved port',
      '/reserved',
      'noresvport',
      / 10\.66.* from a port above 1023 \(noresvport\)/,
    ],
  ])('%s', (_, path, options, message) => expectRefusal(`${server.address}:${path}`, options, message));

  test('check passes a good share, from a reserved port, and notes a read-only one', async () => {
    const good = await attempt([...MOORING, 'check', `${server.address}:/reserved`]);
    expect(good).toMatchObject({ status: 0, stdout: expect.stringMatching(/NFS 4\.2 session[^]*ok +root may write/) });
    const readOnly = await attempt([...MOORING, 'check', `${server.address}:/readonly`]);
    expect(readOnly).toMatchObject({ status: 0, stdout: expect.stringMatching(/note +root may not write/) });
  });
});

test.each([
  ['an unknown host', 'nowhere.invalid:/data', '', /cannot resolve the host name nowhere\.invalid/],
  ['an address with no route', '192.0.2.1:/data', '', /192\.0\.2\.1.*network is unreachable/],
  ['a misspelt option', '127.0.0.1:/data', 'hard,noatiem', /unknown mount option "noatiem" \(did you mean "noatime"/],
  ['protection that we lack', '127.0.0.1:/data', 'sec=krb5p', /Kerberos is not supported/],
  ['a source with no path', 'server', '', /not of the form HOST:\/PATH/],
])('%s', (_, ...refusal) => expectRefusal(...refusal));

test('a host that drops packets', async () => {
  const { address } = await newHost();
  await cutOff(address);
  await expectRefusal(`${address}:/data`, '', /no answer; check the address/);
});

test.each([
  ['a port that accepts and stays silent', () => undefined, /gave up after 12 s/],
  ['a port that speaks HTTP', (socket) => socket.write('HTTP/1.1 400 Bad Request\r\n\r\n'), /is an NFS server's/],
])('%s', async (_, behaviour, message) => {
  const peer = await listen(behaviour);
  await expectRefusal('127.0.0.1:/data', `port=${peer.port}`, message).finally(peer.stop);
});

test('a missing mount point, and a user who is not root', async () => {
  const mount = (path) => [...MOORING, 'mount', '127.0.0.1:/data', path];
  expect((await attempt(mount('/nowhere'))).stderr).toBe('mooring: the mount point /nowhere does not exist\n');
  const user = ['--inh-caps=+dac_read_search', '--ambient-caps=+dac_read_search', ...mount(scratch())];
  expect((await attempt(asUser({ uid: 1000 }, user))).stderr).toMatch(/^mooring: mounting needs root/);
});
