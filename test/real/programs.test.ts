/** Programs that ask much of a file system. */
import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { startGanesha } from '../bed/ganesha.js';
import { startLinuxServer } from '../bed/linux.js';
import { mount } from '../bed/mooring.js';
import { mountedDisk, REPOSITORY, scratch } from '../bed/places.js';
import { asUser, attempt, run, sh, shell, start, until } from '../bed/processes.js';
import { during } from '../bed/servers.js';

describe('on NFS-Ganesha', () => {
  const server = during(startGanesha);
  const mounts = [0, 1].map(() => during(() => mount(`${server.address}:/data`)));

  test('SQLite with writers on two mounts keeps every row', async () => {
    await sh(
      mounts[0].path,
      'sqlite3 db "create table t(n integer primary key, writer, body); create index i on t(body)"',
    );
    const insert = (writer) =>
      `begin immediate; insert into t select count(*), ${writer}, randomblob(3000) from t; commit;\n`;
    const writers = [...mounts, ...mounts].map(({ path }, writer) =>
      run(shell(path, 'sqlite3 -bail db'), { input: `.timeout 120000\n${insert(writer).repeat(50)}` }),
    );
    await Promise.all(writers);
    expect(await sh(mounts[1].path, 'sqlite3 db "pragma integrity_check; select count(*), max(n) from t"')).toBe(
      'ok\n200|199\n',
    );
  });

  test('PostgreSQL survives pgbench and kill -9', async () => {
    const bin = `/usr/lib/postgresql/${readdirSync('/usr/lib/postgresql').sort().at(-1)}/bin`;
    const sockets = scratch();
    await sh(sockets, 'chmod 777 .');
    const as = (...argv) =>
      asUser(
        { uid: 65534 },
        shell('/', 'exec "$@"', 'env', `PATH=${bin}`, `PGHOST=${sockets}`, 'PGDATABASE=postgres', ...argv),
      );
    const query = async (sql) => (await run(as('psql', '-Atc', sql))).trim();
    async function serve({ path }) {
      // The end of a pid namespace is a kill -9 of all its processes.
      const postgres = start([
        'unshare',
        '--pid',
        '--fork',
        '--kill-child',
        'sh',
        '-c',
        '"$@"; exit',
        'sh',
        ...as('postgres', '-D', `${path}/pg`, '-k', sockets, '-h', ''),
      ]);
      await postgres.says('ready to accept connections');
      return postgres;
    }
    await run(as('initdb', '--data-checksums', '--no-locale', `${mounts[0].path}/pg`));
    const first = await serve(mounts[0]);
    await run(as('pgbench', '-i'));
    const bench = attempt(as('pgbench', '-c4', '-T120'));
    await until(async () => Number(await query('select count(*) from pgbench_history')) > 500, 'transactions');
    const committed = Number(await query('select count(*) from pgbench_history'));
    await first.stop('SIGKILL');
    await bench;

    // Process ids repeat in a new pid namespace, so the old lock files would look alive.
    await sh(mounts[1].path, 'rm pg/postmaster.pid "$1"/.s.*', sockets);
    const second = await serve(mounts[1]);
    expect(second.stderr).toMatch('automatic recovery');
    expect(Number(await query('select count(*) from pgbench_history'))).toBeGreaterThanOrEqual(committed);
    expect(
      await query('select (select sum(abalance) from pgbench_accounts) = (select sum(delta) from pgbench_history)'),
    ).toBe('t');
    await run(as('pg_amcheck', '--install-missing', '--heapallindexed', '--table=pgbench_*'));
    await second.stop('SIGKILL');
  });

  test('git pushes from two mounts at once leave a sound repository', async () => {
    await sh(mounts[0].path, 'git init -q --bare shared.git');
    const script = `git init -q work-$1; cd work-$1
      for i in {1..8}; do
        echo "$1 $i" >file-$i; echo same >common-$i; git add .; git -c user.name=t -c user.email=t@example.com commit -qm $i
        git push -q ../shared.git HEAD:refs/heads/branch-$1
      done`;
    await Promise.all([...mounts, ...mounts].map(({ path }, index) => sh(path, script, index)));
    expect(
      await sh(
        `${mounts[1].path}/shared.git`,
        'git gc -q; git fsck --full --strict 2>/dev/null; git rev-list --all --count',
      ),
    ).toBe('32\n');
  });
});

describe('on the Linux server with XFS', () => {
  const server = during(() => startLinuxServer({ size: '1G', type: 'xfs' }));
  const mounts = [0, 1].map(() => during(() => mount(`${server.address}:/data`)));

  test('rsync -aHX makes the round trip', async () => {
    const disk = await mountedDisk('256M');
    await sh(
      disk,
      `cp -a "$1/src" from; cd from; ln base/text.ts hard; ln -s base link; mkfifo fifo; chown -R 12:34 rpc; chmod 1750 rpc
       setfattr -n user.note -v 0x00ff hard rpc; setfattr -n user.empty xdr/reader.ts`,
      REPOSITORY,
    );
    await sh(disk, 'rsync -aHX from/ "$1/synced"; rsync -aHX "$2/synced/" back', mounts[0].path, mounts[1].path);
    expect(await sh(disk, 'rsync -aHXcni --delete from/ back; getfattr -d -e hex back/hard')).toBe(
      '# file: back/hard\nuser.note=0x00ff\n\n',
    );
  });

  test('small files are read whole wherever in a page their replies end', async () => {
    const sizes = '$(seq 4060 4 4100) $(seq 12250 12290)';
    const written = await sh(mounts[0].path, `for n in ${sizes}; do head -c $n /dev/urandom | tee $n; done | md5sum`);
    expect(await sh(mounts[1].path, `cat ${sizes} | md5sum`)).toBe(written);
  });

  test('a copy is a clone where it can be, and never passes through the client', async () => {
    const [{ path, calls }, other] = mounts;
    await sh(path, 'head -c 8M /dev/urandom >original');
    const { WRITE } = await calls();
    await sh(path, 'cp original clone');
    expect(await calls()).not.toHaveProperty('COPY');
    await sh(path, 'xfs_io -f -c "copy_range -s 1 -d 0 -l 100000 original" unaligned');
    expect(await calls()).toMatchObject({ WRITE, CLONE: 2, COPY: 1 });
    expect(await calls()).not.toHaveProperty('READ');
    await sh(other.path, 'cmp original clone; cmp -i 1:0 -n 100000 original unaligned');
  });
});
