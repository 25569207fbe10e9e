import assert from 'node:assert/strict';
import fs, { constants as c } from 'node:fs';
import { fails, lseek, mknod, nextEntries, remainingEntries, SEEK_SET, withFile } from './system.js';

const named = (entries) => entries.map(({ name }) => name);

function fill(count) {
  const names = Array.from({ length: count }, (_, index) => `a name that takes some room, number ${index}`);
  fs.writeFileSync('seed', '');
  for (const name of names) fs.linkSync('seed', name);
  fs.unlinkSync('seed');
  return names;
}

export default {
  'hard links are one file'() {
    fs.writeFileSync('f', 'one');
    fs.linkSync('f', 'g');
    fs.appendFileSync('g', ' file');
    assert.deepEqual([fs.statSync('f').ino, fs.statSync('f').nlink], [fs.statSync('g').ino, 2]);
    assert.equal(fs.readFileSync('f', 'utf8'), 'one file');
    fs.renameSync('f', 'g');
    fs.unlinkSync('f');
    assert.equal(fs.statSync('g').nlink, 1);
  },

  'a symbolic link keeps its text, and a loop is refused'() {
    const target = `../é/${'x'.repeat(900)}`;
    fs.symlinkSync(target, 'link');
    fs.symlinkSync('loop', 'loop');
    assert.deepEqual([fs.readlinkSync('link'), fs.lstatSync('link').size], [target, Buffer.byteLength(target)]);
    fails('ELOOP', () => fs.statSync('loop'));
  },

  'special files keep their type and device'() {
    for (const [type, device] of [
      [c.S_IFIFO, 0],
      [c.S_IFSOCK, 0],
      [c.S_IFREG, 0],
      [c.S_IFCHR, 0x103],
      [c.S_IFBLK, 0x12345678],
    ]) {
      mknod(`n${type}`, type | 0o640, device);
      const { mode, rdev } = fs.lstatSync(`n${type}`);
      assert.deepEqual([mode, rdev], [type | 0o640, device]);
    }
  },

  'names are bytes, up to 255 of them'() {
    const names = ['\xff\xfe', 'line\nbreak', ' ', 'e\xcc\x81', '\xc3\xa9', 'x'.repeat(255)].sort();
    for (const name of names) fs.writeFileSync(Buffer.from(name, 'latin1'), '');
    assert.deepEqual(fs.readdirSync('.', 'latin1').sort(), names);
    for (const call of [fs.statSync, fs.mkdirSync]) fails('ENAMETOOLONG', () => call('x'.repeat(256)));
  },

  'rename replaces only like with like, and only what is empty'() {
    for (const path of ['empty', 'full/inner', 'source']) fs.mkdirSync(path, { recursive: true });
    fs.writeFileSync('file', '');
    fails('EISDIR', () => fs.renameSync('file', 'empty'));
    fails('ENOTDIR', () => fs.renameSync('empty', 'file'));
    fails('ENOTEMPTY|EEXIST', () => fs.renameSync('source', 'full'));
    fails('EINVAL', () => fs.renameSync('full', 'full/inner/self'));
    fails('ENOTEMPTY', () => fs.rmdirSync('full'));
    fs.renameSync('full', 'empty');
    assert.deepEqual(fs.readdirSync('.', { recursive: true }).sort(), ['empty', 'empty/inner', 'file', 'source']);
  },

  'a directory counts its subdirectories, and a moved one knows its parent'() {
    for (const path of ['a/moved', 'b']) fs.mkdirSync(path, { recursive: true });
    assert.equal(fs.statSync('a').nlink, 3);
    fs.renameSync('a/moved', 'b/moved');
    assert.deepEqual([fs.statSync('a').nlink, fs.statSync('b').nlink], [2, 3]);
    const parent = withFile('b/moved', 'r', remainingEntries).find(({ name }) => name === '..');
    assert.equal(parent.number, fs.statSync('b', { bigint: true }).ino);
  },

  'a listing gives each type and inode number'() {
    fs.mkdirSync('d');
    fs.symlinkSync('d', 'l');
    fs.writeFileSync('f', '');
    const entries = withFile('.', 'r', remainingEntries);
    assert.deepEqual(named(entries).sort(), ['.', '..', 'd', 'f', 'l']);
    for (const { name, number, type } of entries) {
      const { ino, mode } = fs.lstatSync(name, { bigint: true });
      assert.deepEqual([number, type], [ino, Number(mode >> 12n)]);
    }
  },

  'positions can be returned to, and a rewind shows new names'() {
    fill(700);
    withFile('.', 'r', (fd) => {
      const all = remainingEntries(fd);
      for (const index of [650, 0, 1, 2, 350, 701]) {
        lseek(fd, all[index].next, SEEK_SET);
        assert.deepEqual(nextEntries(fd)[0], all[index + 1]);
      }
      fs.writeFileSync('new', '');
      lseek(fd, 0, SEEK_SET);
      assert.ok(named(remainingEntries(fd)).includes('new'));
    });
  },

  'a listing survives the removal of what it has returned'() {
    const names = fill(700);
    const remove = (some) => named(some).forEach((name) => name[0] === '.' || fs.unlinkSync(name));
    assert.deepEqual(
      named(withFile('.', 'r', (fd) => remainingEntries(fd, remove))).sort(),
      ['.', '..', ...names].sort(),
    );
    assert.deepEqual(fs.readdirSync('.'), []);
  },
};
