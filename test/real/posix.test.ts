import { describe, expect, test } from 'vitest';
import { startCapture } from '../bed/capture.js';
import { startGanesha } from '../bed/ganesha.js';
import { startLinuxServer } from '../bed/linux.js';
import { mount } from '../bed/mooring.js';
import { mountedDisk } from '../bed/places.js';
import { expectPosix, script } from '../bed/posix.js';
import { run, sh, sleep, start, until } from '../bed/processes.js';
import { during } from '../bed/servers.js';

test('the POSIX suite passes on a local ext4', async () => expectPosix(await mountedDisk('1G'), []));

describe.each([
  ['NFS-Ganesha', startGanesha, ['xattr']],
  ['the Linux server', startLinuxServer, []],
])('on %s', (_, startServer, lacks) => {
  const server = during(startServer);

  test.each([
    ['vers=4.2', lacks],
    ['vers=4.1,noac,wsize=4096,rsize=4096', ['xattr', 'fallocate', 'holes']],
  ])('the POSIX suite passes with %s, and tshark finds no malformed packet', async (options, lacks) => {
    const capture = await startCapture(server);
    const volume = await mount(`${server.address}:/data`, options);
    await expectPosix(volume.path, lacks);
    await volume.stop();
    await capture.expectWellFormed(/vers=([\d.]+)/.exec(options)[1]);
  });

  test('processes that race, and are killed in mid-call, meet only ordinary errors and leave nothing behind', async () => {
    const volume = await mount(`${server.address}:/data`);
    await sh(volume.path, 'mkdir jostled');
    const jostle = async (seed) => {
      const program = start(script('jostle', `${volume.path}/jostled`, seed));
      await program.says('jostling');
      await sleep(2000 + seed * 100);
      return (await program.stop('SIGKILL')).stderr;
    };
    const lanes = [0, 1, 2, 3].map(
      async (lane) => (await jostle(lane + 1)) + (await jostle(lane + 5)) + (await jostle(lane + 9)),
    );
    expect((await Promise.all(lanes)).join('')).toBe('');

    const busy = async () => {
      const { servers, volumes } = await volume.stats();
      return servers[0].openFiles + volumes[0].openFiles + volumes[0].bytesBuffered + volumes[0].bytesLost;
    };
    await until(
      async () => (await busy()) === 0 && (await sh(volume.path, 'find jostled -name ".nfs*"')) === '',
      'the last closes',
    );
    await volume.stop();
  });

  test('random reads, writes, truncates and maps agree with a model', async () => {
    const volume = await mount(`${server.address}:/data`);
    expect(await run(script('exercise', `${volume.path}/exercised`, 5000))).toBe('5000 operations passed\n');
    await volume.stop();
    const again = await mount(`${server.address}:/data`);
    await sh(again.path, 'cmp exercised exercised.expected');
    await again.stop();
  });
});
