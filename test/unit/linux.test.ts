import { expect, test } from 'vitest';
import { entriesAt, parseMountTable } from '../../src/linux/mounts.js';
import { parseThreadStatus } from '../../src/linux/threads.js';

test('the mount table is read with its escapes and optional fields', () => {
  const line = String.raw`36 35 0:52 /sub /a\040b\134c ro,nodev shared:1 master:2 - fuse.mooring nas:/x\040y rw,user_id=0`;
  expect(parseMountTable(`${line}\n`)).toEqual([
    { device: '0:52', root: '/sub', path: '/a b\\c', flags: ['ro', 'nodev'], type: 'fuse.mooring', source: 'nas:/x y' },
  ]);
});

test('the entries at a path are those mounted there, whatever else spells it', () => {
  const odd = String.raw`/a\040b\011\012\134`;
  const text = [
    '1 0 0:1 / /a rw - tmpfs none rw',
    '2 0 0:2 /a /b rw - tmpfs /a rw',
    '3 0 0:3 / /a/b rw - tmpfs none rw',
    `4 0 0:4 / ${odd} rw - tmpfs none rw`,
    '5 1 0:5 /a /a rw - tmpfs /a rw',
  ].join('\n');
  for (const table of [text, `${text}\n`]) {
    const devices = (path) => entriesAt(table, path).map(({ device }) => device);
    expect(['/a', '/a b\t\n\\', '/', '/c'].map(devices)).toEqual([['0:1', '0:5'], ['0:4'], [], []]);
  }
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
