/** The manual's examples, and what two clients see of each other. */
import {
  closeSync,
  constants,
  fchmodSync,
  fsyncSync,
  futimesSync,
  openSync,
  readFileSync,
  readSync,
  writeSync,
} from 'node:fs';
import fs from 'node:fs/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mount } from '../bed/mooring.js';
import { REPOSITORY, scratch } from '../bed/places.js';
import { asUser, attempt, run, sh, shell, start } from '../bed/processes.js';
import { framed, startProxy } from '../bed/proxy.js';
import { during, SERVERS } from '../bed/servers.js';
import { flock, LOCK_EX, LOCK_UN, withFile } from '../posix/system.js';

const manual = readFileSync(`${REPOSITORY}/docs/semantics.md`, 'utf8');
const EXAMPLES = [...manual.matchAll(/```console\n([^`]*)```/g)].map(([, text]) => text.trim().split('\n'));
const PROMPT = /^([ab])\$ /;

const text = fc
  .tuple(fc.constantFrom('x', 'y', 'z'), fc.constantFrom(0, 1, 5, 5000))
  .map(([letter, count]) => letter.repeat(count));
const CALLS = {
  write: (root, [name, , data]) => fs.writeFile(`${root}/${name}`, data),
  append: (root, [name, , data]) => fs.appendFile(`${root}/${name}`, data),
  create: (root, [name, , data]) => fs.writeFile(`${root}/${name}`, data, { flag: 'wx' }),
  truncate: (root, [name, , data]) => fs.truncate(`${root}/${name}`, data.length),
  read: (root, [name]) => fs.readFile(`${root}/${name}`, 'latin1'),
  list: async (root, [name]) => (await fs.readdir(name.startsWith('d') ? `${root}/d` : root)).sort(),
  mkdir: (root) => fs.mkdir(`${root}/d`),
  rmdir: (root) => fs.rmdir(`${root}/d`),
  unlink: (root, [name]) => fs.unlink(`${root}/${name}`),
  rename: (root, [from, to]) => fs.rename(`${root}/${from}`, `${root}/${to}`),
  link: (root, [from, to]) => fs.link(`${root}/${from}`, `${root}/${to}`),
};

describe.each(SERVERS)('on %s', (_, startServer) => {
  const server = during(startServer);
  const [a, b] = [0, 1].map(() => during(() => mount(`${server.address}:/data`)));
  let directories = 0;

  async function bothIn(first = a, second = b) {
    const name = `case-${++directories}`;
    await fs.mkdir(`${first.path}/${name}`);
    return [first, second].map(({ path }) => `${path}/${name}`);
  }

  test.each(EXAMPLES.map((lines) => [lines[0], lines]))("the manual's example that begins %s", async (_, lines) => {
    const commands = lines.filter((line) => PROMPT.test(line)).map((line) => line.replace(PROMPT, 'cd "$$$1"; '));
    const output = await sh('/', `export LC_ALL=C; exec 2>&1; a=$1 b=$2\n${commands.join('\n')}`, ...(await bothIn()));
    expect(output.trim().split('\n')).toEqual(lines.filter((line) => !PROMPT.test(line)));
  });

  /** A local directory is the model. Where names may be cached, only contents are promised to be current. */
  test.each([
    [
      'all operations, with names not cached',
      'lookupcache=none',
      Object.keys(CALLS),
      ['a', 'b', 'c', 'd', 'd/a', 'd/b'],
    ],
    [
      'writing, replacing and reading, with all caches on',
      '',
      ['write', 'append', 'create', 'list', 'write', 'reread', 'replace'],
      ['a', 'b', 'c'],
    ],
  ])('two clients agree with a model: %s', async (_, options, kinds, paths) => {
    const path = fc.constantFrom(...paths);
    const mounts = await Promise.all([0, 1].map(() => mount(`${server.address}:/data`, options)));
    const calls = {
      ...CALLS,
      reread: (root, [name]) => fs.readFile(`${root}/${name}`, { encoding: 'latin1', flag: 'a+' }),
      replace: (root, [name, , data]) =>
        CALLS.write(root, ['new', '', data]).then(() => CALLS.rename(root, ['new', name])),
    };
    const steps = fc.array(fc.tuple(fc.nat(1), fc.constantFrom(...kinds), fc.tuple(path, path, text)), {
      maxLength: 60,
      size: 'max',
    });
    const property = fc.asyncProperty(steps, async (steps) => {
      const [roots, model] = [await bothIn(...mounts), scratch()];
      for (const [client, kind, args] of steps) {
        const outcome = (root) => calls[kind](root, args).catch(({ code }) => code.replace('ENOTEMPTY', 'EEXIST'));
        expect(await outcome(roots[client]), `${kind} ${args[0]} ${args[1]}`).toEqual(await outcome(model));
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 40, endOnFailure: true });
    for (const volume of mounts) await volume.stop();
  });

  test('a reader never misses a file that is being replaced, here or elsewhere', async () => {
    const [here, there] = await bothIn();
    await sh(here, 'echo whole >file');
    const replacing = sh(here, 'for i in {1..150}; do echo whole >new; mv new file; done; touch finished');
    const reader = (directory) =>
      sh(directory, 'until [ -e "$1/finished" ]; do read -r line <file; echo "$line"; done | uniq', here);
    const [, local, remote] = await Promise.all([
      replacing,
      reader(here),
      attempt(shell(there, 'for i in {1..300}; do cat file || true; done | uniq')),
    ]);
    expect([local, remote.stdout]).toEqual(['whole\n', 'whole\n']);
    expect(remote.stderr).not.toMatch('No such file');
  });

  test.each([
    ['that left the size and time as they were', (fd) => futimesSync(fd, 1000, 1000), () => undefined],
    ['whose time came with the reply to a chmod', () => undefined, (fd) => fchmodSync(fd, 0o600)],
  ])('a lock shows a change %s', async (_, afterWriting, beforeLocking) => {
    const [writer, reader] = (await bothIn()).map((directory) =>
      openSync(`${directory}/file`, constants.O_RDWR | constants.O_CREAT),
    );
    const seen = Buffer.alloc(1);
    for (const text of 'abcd') {
      writeSync(writer, text, 0);
      afterWriting(writer);
      fsyncSync(writer);
      beforeLocking(reader);
      flock(reader, LOCK_EX);
      readSync(reader, seen, 0, 1, 0);
      flock(reader, LOCK_UN);
      expect(String(seen)).toBe(text);
    }
    for (const fd of [writer, reader]) closeSync(fd);
  });

  test('a lock shows new contents and size although another process locks at the same moment', async () => {
    const proxy = await startProxy(server.address);
    const slow = await mount('127.0.0.1:/data', `port=${proxy.port}`);
    const [there, here] = await bothIn(a, slow);
    await fs.writeFile(`${there}/file`, 'old');
    const script = `import fs from 'node:fs'; import { flock, LOCK_SH, mapped } from '${REPOSITORY}/test/posix/system.ts';
      const [fd, seen] = [fs.openSync(process.argv[1], 'r+'), Buffer.alloc(9000)];
      const look = () => console.log(String(mapped(fd, 0, 3)), String(fs.readSync(fd, seen, 0, 9000, 0)), seen.toString('latin1', 0, 3));
      look(); process.stdin.once('data', () => { flock(fd, LOCK_SH); look(); process.exit(); });`;
    const reader = start([process.execPath, '--import', 'tsx', '--input-type=module', '-e', script, `${here}/file`], {
      input: null,
    });
    await reader.says('old');
    const rival = start(shell(here, 'exec 3<file; echo open; read -r; flock -s 3'), { input: null });
    await rival.says('open');
    await fs.writeFile(`${there}/file`, 'new'.repeat(2000));

    proxy.rules.reply = ({ args }, record, send) => {
      if (Object.keys(args).join() !== 'SEQUENCE,PUTFH,GETATTR') return send(framed(record));
      proxy.heal();
      rival.stdin.end('\n');
      setTimeout(() => send(framed(record)), 500);
    };
    reader.stdin.write('\n');
    expect((await reader.ended).stdout).toBe('old 3 old\nnew 6000 new\n');
    await rival.stop('SIGKILL');
    await slow.stop();
    proxy.stop();
  });

  test('many processes on two nodes append under a lock, and every line is there', async () => {
    const directories = await bothIn();
    const script = `import fs from 'node:fs'; import { flock, LOCK_EX, withFile } from '${REPOSITORY}/test/posix/system.ts';
      for (let n = 0; n < 60; n++) withFile(process.argv[1], 'a', (fd) => (flock(fd, LOCK_EX), fs.writeSync(fd, process.pid + ' ' + n + '\\n')));`;
    const append = (directory) =>
      run([process.execPath, '--import', 'tsx', '--input-type=module', '-e', script, `${directory}/log`]);
    await Promise.all([...directories, ...directories, ...directories].map(append));
    expect(new Set((await fs.readFile(`${directories[0]}/log`, 'utf8')).match(/^\d+ \d+$/gm)).size).toBe(360);
  });

  /** With bare system calls: a shell's own fstat would renew the size. */
  test('appends under a lock lose nothing, whichever descriptor holds the lock', async () => {
    const paths = (await bothIn()).map((directory) => `${directory}/log`);
    const writers = paths.map((path) => openSync(path, 'a'));
    for (const turn of [0, 1, 2, 3]) {
      withFile(paths[turn % 2], 'r', (fd) => {
        flock(fd, LOCK_EX);
        writeSync(writers[turn % 2], `${turn}`);
      });
    }
    for (const turn of [4, 5, 6, 7]) {
      flock(writers[turn % 2], LOCK_EX);
      writeSync(writers[turn % 2], `${turn}`);
      flock(writers[turn % 2], LOCK_UN);
    }
    writers.forEach((fd) => closeSync(fd));
    expect(readFileSync(paths[0], 'utf8')).toBe('01234567');
  });

  test('attributes are cached for as long as the options say', async () => {
    await sh(a.path, 'printf 1 >sized');
    const uncached = await mount(`${server.address}:/data`, 'noac');
    const lasting = await mount(`${server.address}:/data`, 'actimeo=600');
    const sizes = () => sh('/', 'stat -c %s "$1/sized" "$2/sized"', uncached.path, lasting.path);
    expect(await sizes()).toBe('1\n1\n');
    await sh(a.path, 'printf 22 >sized');
    const calls = await lasting.calls();
    expect(await sizes()).toBe('2\n1\n');
    expect(await lasting.calls()).toEqual(calls);
    for (const volume of [uncached, lasting]) await volume.stop();
  });

  test('root_squash takes away the rights of root, and of nobody else', async () => {
    const volume = await mount(`${server.address}:/squashed`);
    await run(asUser({ uid: 1000 }, shell(volume.path, 'mkdir -m 700 home; echo secret >home/file; cat home/file')));
    expect((await attempt(shell(volume.path, 'cat home/file'))).stderr).toMatch('Permission denied');
    expect(await sh(volume.path, 'touch roots; stat -c %u roots')).toBe('65534\n');
    await volume.stop();
  });

  test('all_squash lets everyone use what the mode bits seem to forbid', async () => {
    const volume = await mount(`${server.address}:/anonymous`);
    await run(asUser({ uid: 1000 }, shell(volume.path, 'umask 077; mkdir home; echo shared >home/file')));
    const seen = await run(
      asUser({ uid: 1001 }, shell(volume.path, 'test -w home/file; cat home/file; stat -c %u:%a home')),
    );
    expect(seen).toBe('shared\n65534:700\n');
    await volume.stop();
  });

  test("files of the server's different file systems have different numbers", async () => {
    const volume = await mount(`${server.address}:/`);
    const numbers = (await sh(volume.path, 'stat -c %i . data squashed anonymous')).trim().split('\n');
    expect(new Set(numbers).size).toBe(4);
    await volume.stop();
  });
});
