/** Mooring and the Linux client on one share. */
import { describe, expect, test } from 'vitest';
import { startLinuxClient } from '../bed/linux.js';
import { mount } from '../bed/mooring.js';
import { sh, sleep } from '../bed/processes.js';
import { during, SERVERS } from '../bed/servers.js';

describe.each(SERVERS)('on %s', (_, startServer) => {
  const server = during(startServer);
  const linux = during(() => startLinuxClient(`${server.address}:/data`));
  const volume = during(() => mount(`${server.address}:/data`));
  const clients = { Mooring: (script) => sh(volume.path, script), Linux: (script) => linux.sh(script) };

  describe.each([
    ['Mooring', 'Linux'],
    ['Linux', 'Mooring'],
  ])('%s, with %s as the other', (name, otherName) => {
    const [one, other] = [clients[name], clients[otherName]];

    test('sees closed files at once', async () => {
      for (const text of ['first', 'other', 'much longer', 'x']) {
        await other(`echo ${text} >seen-by-${name}`);
        expect(await one(`cat seen-by-${name}; busybox cat seen-by-${name}`)).toBe(`${text}\n${text}\n`);
      }
    });

    test('truncates a file that it took to be missing', async () => {
      await one(`test ! -e late-for-${name}`);
      await other(`echo some long contents >late-for-${name}`);
      await one(`echo short >late-for-${name}`);
      expect(await other(`cat late-for-${name}`)).toBe('short\n');
    });

    test("blocks on the other's lock", async () => {
      const file = `locked-against-${name}`;
      const listed = (what) => `ls | grep -x ${file}.${what} >/dev/null`;
      const holding = other(
        `exec 3>>${file}; flock 3; touch ${file}.held; until ${listed('go')}; do sleep 0.1; done; echo holder >&3`,
      );
      await one(`until ${listed('held')}; do sleep 0.1; done; if flock -n ${file} true; then exit 1; fi`);
      const waiting = one(`exec 3>>${file}; flock 3; echo waiter >&3`);
      await sleep(1000);
      await other(`touch ${file}.go`);
      await Promise.all([holding, waiting]);
      expect(await other(`cat ${file}`)).toBe('holder\nwaiter\n');
    });
  });
});
