/** What a file system may lack. Then it must say so. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { as, contents, fails, fallocate, getxattr, listxattr, lseek, PUNCH_HOLE, removexattr } from './system.js';
import { SEEK_DATA, SEEK_HOLE, setxattr, withFile } from './system.js';

const MIB = 2 ** 20;
const room = Buffer.alloc(4096);
const set = (name, text, flags = 0) => setxattr('f', name, Buffer.from(text), text.length, flags);
const list = () =>
  room
    .toString('latin1', 0, listxattr('f', room, room.length))
    .match(/user\.[^\0]*/g)
    ?.sort() ?? [];

export default {
  'extended attributes are set, read, listed and removed'(lacks) {
    fs.writeFileSync('f', '');
    assert.deepEqual(list(), []);
    if (lacks('xattr')) return fails('ENOTSUP', () => set('user.a', 'x'));
    set('user.a', 'first');
    set('user.b', 'with\0nul');
    fails('EEXIST', () => set('user.a', 'x', 1));
    fails('ENODATA', () => set('user.c', 'x', 2));
    assert.equal(getxattr('f', 'user.b', null, 0), 8);
    assert.equal(room.toString('latin1', 0, getxattr('f', 'user.b', room, 8)), 'with\0nul');
    fails('ERANGE', () => getxattr('f', 'user.b', room, 7));
    as(1001, [], () => fails('EACCES', () => set('user.a', 'x')));
    assert.deepEqual(list(), ['user.a', 'user.b']);
    removexattr('f', 'user.a');
    fails('ENODATA', () => getxattr('f', 'user.a', room, 8));
  },

  'fallocate reserves space and punches holes'(lacks) {
    withFile('f', 'w+', (fd) => {
      fs.writeSync(fd, 'abcdef');
      if (lacks('fallocate')) return fails('ENOTSUP', () => fallocate(fd, 0, 0, MIB));
      fallocate(fd, 0, 0, MIB);
      assert.ok(fs.fstatSync(fd).size === MIB && fs.fstatSync(fd).blocks >= MIB / 512);
      fallocate(fd, PUNCH_HOLE, 2, 2);
      assert.equal(contents(fd), 'ab\0\0ef'.padEnd(MIB, '\0'));
    });
  },

  'holes can be sought'(lacks) {
    withFile('f', 'w+', (fd) => {
      for (const at of [0, 4 * MIB]) fs.writeSync(fd, Buffer.alloc(MIB, 1), 0, MIB, at);
      const found = [lseek(fd, 0, SEEK_HOLE), lseek(fd, 2 * MIB, SEEK_DATA), lseek(fd, 4 * MIB, SEEK_HOLE)];
      assert.deepEqual(
        found,
        (lacks('holes') ? [5, 2, 5] : [1, 4, 5]).map((count) => count * MIB),
      );
      fails('ENXIO', () => lseek(fd, 5 * MIB, SEEK_DATA));
    });
  },
};
