import fs from 'node:fs/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import * as v4 from '../../src/nfs/v4/nfs4.gen.js';
import { startGanesha } from '../bed/ganesha.js';
import { mount } from '../bed/mooring.js';
import { sh, until } from '../bed/processes.js';
import { failed, framed, rewritten, startProxy } from '../bed/proxy.js';
import { during, SERVERS } from '../bed/servers.js';

const COUNT = 10_000;
const NAMES = Array.from({ length: COUNT }, (_, index) => `file-${index + 1}`).sort();

describe.each(SERVERS)('on %s', (_, startServer) => {
  const server = during(startServer);

  test("others' changes never make a listing skip or repeat an untouched name", async () => {
    const [lister, other] = await Promise.all([0, 1].map(() => mount(`${server.address}:/data`)));
    const long = (index) => `${'long '.repeat(40)}${index}`;
    const untouched = Array.from({ length: 800 }, (_, index) => long(`kept ${index}`));
    await fs.writeFile(`${other.path}/seed`, '');
    const add = (name) => fs.link(`${other.path}/seed`, `${other.path}/${name}`);
    for (const name of [...untouched, ...Array.from({ length: 200 }, (_, index) => long(index))]) await add(name);

    const seen = [];
    for await (const { name } of await fs.opendir(lister.path)) {
      if (!name.includes('kept') || seen.push(name) > 200) continue;
      await fs.unlink(`${other.path}/${long(seen.length - 1)}`);
      await add(long(`new ${seen.length}`));
    }
    expect(seen.sort()).toEqual(untouched.sort());
    for (const volume of [lister, other]) await volume.stop();
  });
});

describe('a large directory', () => {
  const server = during(startGanesha);
  beforeAll(() => sh(server.disk, `cd data; mkdir large; cd large; touch file-{1..${COUNT}}`));

  async function relayed(options = '') {
    const proxy = await startProxy(server.address);
    const volume = await mount('127.0.0.1:/data/large', `port=${proxy.port},${options}`);
    const reads = () => proxy.calls.filter(({ args }) => args.READDIR).map(({ args }) => args.READDIR);
    return { proxy, volume, reads, list: async () => (await fs.readdir(volume.path)).sort() };
  }
  const withHandles = ({ attr_request }) => (attr_request[0] & (1 << v4.FATTR4_FILEHANDLE)) !== 0;

  test('is read in growing pages, with attributes only once they are used, and then from the cache', async () => {
    const { volume, reads, list } = await relayed('actimeo=600');
    expect(await list()).toEqual(NAMES);
    expect(reads().map((read) => [read.maxcount >> 10, withHandles(read)])).toEqual([
      [64, true],
      [256, false],
      [1024, false],
    ]);
    const before = await volume.calls();
    expect(await list()).toEqual(NAMES);
    expect(await volume.calls()).toEqual({ ...before, GETATTR: before.GETATTR + 1 });

    await sh(volume.path, 'ls -l >/dev/null');
    expect((await volume.calls()).LOOKUP).toBe(before.LOOKUP);
    await volume.stop();
  });

  test('is listed exactly although the server disowns its cookies', async () => {
    const { proxy, volume, reads, list } = await relayed();
    proxy.rules.reply = ({ args }, record, send) =>
      send(framed(args.READDIR && [2, 4].includes(reads().length) ? failed(record, v4.NFS4ERR_BAD_COOKIE) : record));
    expect(await list()).toEqual(NAMES);
    expect(reads().filter(({ cookie }) => cookie === 0n)).toHaveLength(3);
    await volume.stop();
  });

  test('is asked for in larger pages after TOOSMALL', async () => {
    const { proxy, volume, list } = await relayed();
    proxy.rules.reply = ({ args }, record, send) =>
      send(framed(args.READDIR?.maxcount < 2 ** 20 ? failed(record, v4.NFS4ERR_TOOSMALL) : record));
    expect(await list()).toEqual(NAMES);
    await volume.stop();
  });

  test('fails, and does not loop, if its cookies go round in a circle', async () => {
    const { proxy, volume, reads, list } = await relayed();
    const circular = ({ resarray }) => {
      resarray.at(-1).res.ok.entries.at(-1).cookie = reads()[1].cookie;
      resarray.at(-1).res.ok.eof = false;
    };
    proxy.rules.reply = ({ args }, record, send) =>
      send(framed(args.READDIR && reads().length === 3 ? rewritten(record, circular) : record));
    await expect(list()).rejects.toMatchObject({ code: 'ELOOP' });
    await volume.stop();
  });

  test('the kernel is made to forget files when it holds too many', async () => {
    await sh(server.disk, 'mkdir data/many; cd data/many; seq 60000 | xargs touch');
    const volume = await mount(`${server.address}:/data/many`, 'noatime,nosuid');
    const script = 'exec 3>>1; ls -l | wc -l; echo still open >&3; cat 1; findmnt -no VFS-OPTIONS .';
    expect(await sh(volume.path, script)).toBe('60001\nstill open\nrw,nosuid,nodev,noatime\n');
    await until(async () => (await volume.stats()).volumes[0].inodes < 20_000, 'the kernel to forget');
    await volume.stop();
  });
});
