import { expect, test } from 'vitest';
import { parseMountTable } from '../../src/linux/mounts.js';
import { parseThreadStatus } from '../../src/linux/threads.js';

test('the mount table is read with its escapes and optional fields', () => {
  const line = String.raw`36 35 0:52 /sub /a\040b\134c ro,nodev shared:1 master:2 - fuse.mooring nas:/x\040y rw,user_id=0`;
  expect(parseMountTable(`${line}\n`)).toEqual([
    { device: '0:52', root: '/sub', path: '/a b\\c', flags: ['ro', 'nodev'], type: 'fuse.mooring', source: 'nas:/x y' },
  ]);
});

const status = (fields) =>
  parseThreadStatus(
    Object.entries({ Name: 'x', VmSize: '1 kB', ...fields })
      .map((pair) => pair.join(':\t'))
      .join('\n'),
  );
const mask = (signal) => (1n << BigInt(signal - 1)).toString(16);

test.each([
  ['SIGKILL', { SigPnd: mask(9) }, true],
  ['SIGTERM with no handler', { ShdPnd: mask(15) }, true],
  ['SIGTERM with a handler', { ShdPnd: mask(15), SigCgt: mask(15) }, false],
  ['a blocked SIGTERM', { ShdPnd: mask(15), SigBlk: mask(15) }, false],
  ['SIGSTOP', { ShdPnd: mask(19) }, false],
])('whether a thread is doomed by %s', (_, fields, doomed) => {
  expect(status(fields).doomed).toBe(doomed);
});

test('groups are read', () => {
  expect([status({ Groups: '4 27 ' }).groups, status({ Groups: ' ' }).groups]).toEqual([[4, 27], []]);
});
