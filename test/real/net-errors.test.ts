/** The network-error policy. The time limits are what users are promised. */
import { describe, expect, test } from 'vitest';
import { startGanesha } from '../bed/ganesha.js';
import { startGuest } from '../bed/linux.js';
import { MOORING, mount } from '../bed/mooring.js';
import { filter, newHost, scratch } from '../bed/places.js';
import { attempt, run, sh, shell, sleep, start } from '../bed/processes.js';
import { during } from '../bed/servers.js';

const server = during(startGanesha);
const POLICIES = { none: 'none', fatal: 'ENETDOWN:ENETUNREACH', default: 'default' };

async function otherNamespace() {
  const [host, directory] = [await newHost(), scratch()];
  return { ...host, device: 'eth0', sh: (script) => run([...host.enter, ...shell(directory, `exec 2>&1; ${script}`)]) };
}

describe.each([
  ['the initial namespace', startGuest, ['fatal']],
  ['another namespace', otherNamespace, ['fatal', 'default']],
])('in %s', (_, startMachine, failing) => {
  const machine = during(startMachine);
  const waiting = Object.keys(POLICIES).filter((name) => !failing.includes(name));

  const route = () => `${server.address} via ${machine.ourAddress} dev storage onlink`;
  const plug = () => `ip link add storage link ${machine.device} address 02:00:00:00:00:03 type macvlan
    ip addr add ${machine.address.replace(/2$/, '3')}/32 dev storage; ip link set storage up; ip route add ${route()}`;
  const FAULTS = {
    'a deleted link': () => ['ip link del storage', plug()],
    'a removed route': () => [`ip route del ${route()}`, `ip route add ${route()}`],
  };
  const mountAll = (names) =>
    names
      .map(
        (name) => `mkdir -p ${name}; rm -f ${name}.ended
        (${MOORING.join(' ')} mount ${server.address}:/data ${name} -o fatal_neterrors=${POLICIES[name]} --state-dir state; touch ${name}.ended) >${name}.log 2>&1 </dev/null &
        until grep -qs mounted ${name}.log || [ -e ${name}.ended ]; do sleep 0.2; done; grep -q mounted ${name}.log`,
      )
      .join('\n');

  test('stats shows the value in force, and where it came from', async () => {
    await machine.sh(`ip route del default; ${plug()}\n${mountAll(Object.keys(POLICIES))}`);
    const shown = await machine.sh(`${MOORING.join(' ')} stats state`);
    expect(shown).toMatch(/\/none +hard +none +the mount options/);
    expect(shown).toMatch(
      failing.includes('default')
        ? /\/default +hard +ENETDOWN:ENETUNREACH +the default outside/
        : /\/default +hard +none +the default in/,
    );
  });

  test.each(Object.keys(FAULTS))('%s fails I/O where that is fatal, and only delays it elsewhere', async (fault) => {
    const [cause, repair] = FAULTS[fault]();
    const write = (name) => `echo "${fault}" >${name}/${name}`;
    const outcome = await machine.sh(`rm -f *.done; ${cause}
      ${waiting.map((name) => `(${write(name)}; touch ${name}.done) >/dev/null 2>&1 </dev/null &`).join('\n')}
      ${failing.map((name) => `timeout -sKILL 3 sh -c '${write(name)}' 2>&1 || true`).join('\n')}
      sleep 3; ls *.done 2>/dev/null || true`);
    expect(outcome.trim().split('\n')).toEqual(failing.map(() => expect.stringMatching('Input/output error')));

    await machine.sh(
      `${repair}\n${failing.map(write).join('\n')}\n${waiting.map((name) => `until [ -e ${name}.done ]; do sleep 0.2; done`).join('\n')}`,
    );
    expect(await sh(server.disk, 'cd data; cat none fatal default; rm none fatal default')).toBe(
      `${fault}\n`.repeat(3),
    );

    const unmount = (name) => `timeout -sKILL 5 sh -c 'umount ${name}; until [ -e ${name}.ended ]; do sleep 0.1; done'`;
    await machine.sh(
      `${cause}\n${failing.map(unmount).join('\n')}\n${repair}\nrm ${failing.map((name) => `${name}.log`).join(' ')}\n${mountAll(failing)}`,
    );
  });
});

test('netns= puts the sockets in that namespace, whose loss is fatal and whose return heals', async () => {
  const { namespace, address, enter, ourAddress } = await newHost();
  const volume = await mount(`${server.address}:/data`, `netns=${namespace}`);
  expect((await volume.stats()).servers[0].source).toMatch(`${address}:`);
  await run([...enter, 'ip', 'route', 'del', 'default']);
  expect((await attempt(shell(volume.path, 'timeout -sKILL 3 touch file'))).stderr).toMatch('Input/output error');
  await run([...enter, 'ip', 'route', 'add', 'default', 'via', ourAddress]);
  await sh(volume.path, 'touch file');
  await volume.stop();
  await expect(mount(`${server.address}:/data`, 'netns=/nowhere')).rejects.toThrow(
    'there is no network namespace at /nowhere',
  );
});

test.each(['tcp reset', 'icmp host-unreachable'])('being refused by %s is never fatal', async (how) => {
  const { namespace, address } = await newHost();
  const volume = await mount(`${server.address}:/data`, `netns=${namespace},fatal_neterrors=ENETDOWN:ENETUNREACH`);
  const restore = await filter(`ip saddr ${address} tcp dport 2049 reject with ${how};`, [], ['forward']);
  const writer = start(shell(volume.path, 'echo waited >refused; cat refused'));
  await sleep(3000);
  expect(writer.running).toBe(true);
  await restore();
  expect(await writer.ended).toMatchObject({ status: 0, stdout: 'waited\n' });
  await volume.stop();
});
