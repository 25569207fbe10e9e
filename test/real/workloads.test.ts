/** Real programs on a mount. Results are read back through a second mount, so no cache can vouch for itself. */
import { describe, expect, test } from 'vitest';
import { mount } from '../bed/mooring.js';
import { REPOSITORY, scratch } from '../bed/places.js';
import { sh } from '../bed/processes.js';
import { during, SERVERS } from '../bed/servers.js';

describe.each(SERVERS)('on %s', (_, startServer) => {
  const server = during(startServer);
  const writer = during(() => mount(`${server.address}:/data`));
  const reader = during(() => mount(`${server.address}:/data`, 'vers=4.1,lookupcache=none'));

  test('a tree comes out of tar as it went in', async () => {
    const source = scratch();
    await sh(
      source,
      `cp -a "$1"/node_modules/{zod,typescript/lib/de,.bin} .
       ln zod/package.json hard; mkfifo fifo; : >empty; echo x >$'not utf-8 \\xff'
       head -c 3000001 /dev/urandom >odd; chown 12:34 odd; chmod 2751 odd`,
      REPOSITORY,
    );
    await sh(writer.path, 'mkdir tree; tar -C "$1" --format=posix -c . | tar -C tree -x', source);
    await sh(reader.path, 'diff -r --no-dereference -x fifo "$1" tree', source);
    // NFS-Ganesha does not set the times of a symbolic link.
    const format = `-type l -printf '%p %l\\n' -o -printf '%p %y %m %U:%G %n %T@\\n'`;
    const listing = (directory) => sh(directory, `find . -mindepth 1 ${format} | sort`);
    expect(await listing(`${reader.path}/tree`)).toBe(await listing(source));
  });

  test('a clone passes git fsck', async () => {
    const origin = scratch();
    const head = await sh(
      origin,
      `git init -q .; git config user.name test; git config user.email test@example.com
       for part in src test proto; do cp -r "$1/$part" .; git add .; git commit -qm "$part"; done
       git rev-parse HEAD`,
      REPOSITORY,
    );
    await sh(writer.path, 'git clone -q --no-local "$1" clone; git -C clone gc -q', origin);
    expect(await sh(`${reader.path}/clone`, 'git fsck --full --strict; git status --short; git rev-parse HEAD')).toBe(
      head,
    );
  });

  test.each([
    ['sequential', '--rw=write --bs=1M --size=96M'],
    ['random, of odd sizes', '--rw=randwrite --bsrange=1k-200k --size=24M'],
    ['direct and asynchronous', '--rw=randwrite --bs=16k --size=8M --direct=1 --ioengine=libaio --iodepth=16'],
    ['mapped', '--rw=randwrite --bs=4k --size=8M --ioengine=mmap'],
  ])('fio verifies its writes: %s', async (_, job) => {
    const fio = `fio --name=job --numjobs=2 --group_reporting --verify=crc32c --verify_state_save=0 --output-format=json ${job}`;
    const written = JSON.parse(await sh(writer.path, `rm -f job.*; ${fio} --end_fsync=1`)).jobs[0];
    const verified = JSON.parse(await sh(reader.path, `${fio} --verify_only`)).jobs[0];
    expect([written.error, verified.error]).toEqual([0, 0]);
    expect(verified.read.io_bytes).toBe(written.write.io_bytes);
    expect(verified.read.io_bytes).toBeGreaterThan(8e6);
  });

  test('a file goes beyond 4 GiB', async () => {
    const local = scratch();
    await sh(local, 'head -c 8M /dev/urandom >piece');
    const offsets = [0, 2 ** 31 - 4e6, 2 ** 32 - 4e6, 2 ** 32 + 2 ** 30];
    const dd = 'dd bs=1M status=none iflag=skip_bytes,count_bytes oflag=seek_bytes';
    for (const at of offsets) await sh(writer.path, `${dd} if="$1/piece" of=large seek=${at} conv=notrunc`, local);
    await sh(writer.path, 'printf end >>large');
    for (const at of offsets) await sh(reader.path, `${dd} if=large skip=${at} count=8M | cmp - "$1/piece"`, local);
    await sh(reader.path, `${dd} if=large skip=${2 ** 30} count=8M | cmp - <(head -c 8M /dev/zero)`);
    expect(await sh(reader.path, 'tail -c 3 large; stat -c " %s" large')).toBe(`end ${offsets[3] + 8 * 2 ** 20 + 3}\n`);
    await sh(writer.path, `truncate -s ${2 ** 32 + 1} large`);
    expect(await sh(reader.path, 'wc -c <large')).toBe(`${2 ** 32 + 1}\n`);
  });
});
