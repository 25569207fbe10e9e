/** One server with several addresses, and several connections to it. */
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startGanesha } from '../bed/ganesha.js';
import { MOORING, mount } from '../bed/mooring.js';
import { filter, scratch } from '../bed/places.js';
import { attempt, run, sh, shell } from '../bed/processes.js';
import { startPuppet } from '../bed/puppet.js';
import { during } from '../bed/servers.js';

const server = during(async () => {
  const started = await startGanesha({ protocols: [3, 4] });
  const addresses = [10, 11].map((last) => started.address.replace(/\d+$/, last));
  for (const address of addresses) await run([...started.enter, 'ip', 'addr', 'add', `${address}/24`, 'dev', 'eth0']);
  return { ...started, addresses };
});

/** The daemon alone has a hosts file in which `nas` has both addresses. Its mount shows here all the same. */
async function mountByName(options) {
  const [path, hosts] = [scratch('mnt'), `${scratch()}/hosts`];
  writeFileSync(hosts, server.addresses.map((address) => `${address} nas\n`).join(''));
  await run(['mount', '--bind', '--make-shared', path, path]);
  const script =
    'mount --make-slave "$(findmnt -no TARGET -T /etc/hosts | tail -1)"; mount --bind "$0" /etc/hosts; exec "$@"';
  const command = ['unshare', '--mount', '--propagation=unchanged', 'sh', '-ec', script, hosts, ...MOORING];
  return mount('nas:/data', options, { command, path });
}

async function peers() {
  const lines = await run(['ss', '-tnH', 'state', 'established', 'dport', '2049']);
  return server.addresses.flatMap((address) =>
    lines
      .split(/\s+/)
      .filter((end) => end === `${address}:2049`)
      .map(() => address),
  );
}

test.each([
  ['4.2', 'takes connections and answers nothing', 'tcp dport 2049 tcp flags & psh == psh drop'],
  ['4.0', 'refuses connections', 'ip protocol tcp reject with tcp reset'],
  ['3', 'refuses connections', 'ip protocol tcp reject with tcp reset'],
])('on %s, a locked file carries on at another address when its own %s', async (version, _, rule) => {
  const volume = await mountByName(`vers=${version},nconnect=3,timeo=20,wsize=65536`);
  const puppet = await startPuppet(volume.path);
  const write = (letter) => puppet.does(`fs.writeSync(fd, '${letter}'.repeat(2e6)); fs.fsyncSync(fd)`);
  await puppet.does(`fd = fs.openSync('${version}', 'w'); flock(fd, LOCK_EX)`);
  expect(await write('a')).toBe(null);
  const [first] = await peers();
  const second = server.addresses.find((address) => address !== first);
  const connections = version === '4.0' ? 1 : 3;
  expect(await peers()).toEqual(Array(connections).fill(first));

  const restore = await filter(`ip daddr ${first} ${rule};`, server.enter, ['input']);
  expect(await write('b')).toBe(null);
  await restore();
  expect(await write('c')).toBe(null);
  expect(await peers()).toEqual(Array(connections).fill(second));
  expect(volume.daemon.stderr).toMatch(`now using the server's address ${second}`);

  expect(await sh(server.disk, 'tr -s abc <data/"$1"; stat -c " %s" data/"$1"', version)).toBe('abc 6000000\n');
  const other = await mount(`${server.address}:/data`, `vers=${version}`);
  expect((await attempt(shell(other.path, 'flock -n -E 9 "$1" true', version))).status).toBe(9);
  await puppet.stop();
  for (const each of [other, volume]) await each.stop();
});
