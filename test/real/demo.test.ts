import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { mountsUnder } from '../bed/mooring.js';
import { REPOSITORY } from '../bed/places.js';
import { asUser, run, sh, shell, start } from '../bed/processes.js';

test('the demo gives any user a directory until Ctrl-C, and leaves nothing', async () => {
  const demo = start([`${REPOSITORY}/test/demo`]);
  await demo.says('Press Ctrl-C');
  const [, volume, onServer] = /volume is at +(\S+)\n.* in (\S+)/.exec(demo.stdout);
  const home = dirname(volume);
  // The brackets keep the search from finding itself.
  const processes = () => sh('/proc', 'grep -las "$1" [0-9]*/cmdline || true', home.replace('-', '[-]'));

  await run(asUser({ uid: 1000 }, shell(volume, 'echo hello >greeting')));
  expect(await sh(onServer, 'cat greeting; stat -c %u greeting')).toBe('hello\n1000\n');
  expect((await processes()).trim().split('\n')).toHaveLength(3);

  process.kill(-demo.pid, 'SIGINT');
  expect(await demo.ended).toMatchObject({ status: 0, stderr: '' });
  expect(await processes()).toBe('');
  expect(mountsUnder(home)).toEqual([]);
  expect(existsSync(home)).toBe(false);
});
