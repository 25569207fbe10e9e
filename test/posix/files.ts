import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs, { constants as c } from 'node:fs';
import { contents, copyRange, eventually, fails, mapped, pause, setTimes, withFile } from './system.js';

const read = (path) => fs.readFileSync(path, 'latin1');
const stat = (path) => fs.lstatSync(path, { bigint: true });

export default {
  'a write past the end leaves zeros, and a read there returns nothing'() {
    withFile('f', 'w+', (fd) => {
      fs.writeSync(fd, 'end', 70_000);
      assert.equal(contents(fd), `${'\0'.repeat(70_000)}end`);
      assert.equal(fs.readSync(fd, Buffer.alloc(1), 0, 1, 80_000), 0);
    });
  },

  'an exclusive create fails on any kind of name'() {
    fs.writeFileSync('file', 'kept');
    fs.symlinkSync('nowhere', 'link');
    fs.mkdirSync('directory');
    for (const name of ['file', 'link', 'directory']) fails('EEXIST', () => fs.openSync(name, 'wx'));
    assert.equal(read('file'), 'kept');
  },

  'truncation discards writes, and growth brings zeros'() {
    withFile('f', 'w+', (fd) => {
      fs.writeSync(fd, 'abcdef');
      fs.ftruncateSync(fd, 2);
      fs.truncateSync('f', 4);
      assert.equal(contents(fd), 'ab\0\0');
      fs.writeSync(fd, 'buffered', 0);
      withFile('f', 'w', () => undefined);
      assert.equal(contents(fd), '');
    });
  },

  'appends go to the end, after other descriptors and truncation'() {
    withFile('f', 'a', (first) =>
      withFile('f', 'a', (second) => {
        for (const fd of [first, second, first]) fs.writeSync(fd, `${fd === first}`);
        assert.equal(read('f'), 'truefalsetrue');
        fs.truncateSync('f', 1);
        fs.writeSync(second, '!');
      }),
    );
    assert.equal(read('f'), 't!');
  },

  'appends from many processes are all there'() {
    execFileSync('sh', ['-c', 'for n in 1 2 3 4; do (for i in $(seq 100); do echo "$n $i" >>log; done) & done; wait']);
    assert.equal(new Set(read('log').match(/^\d \d+$/gm)).size, 400);
  },

  'O_SYNC and O_DIRECT agree with the cache'() {
    fs.writeFileSync('f', 'a'.repeat(8192));
    assert.equal(read('f')[0], 'a');
    withFile('f', c.O_WRONLY | c.O_SYNC, (fd) => fs.writeSync(fd, 'b'.repeat(4096)));
    execFileSync(
      'dd',
      'if=f of=f bs=4096 count=1 seek=1 iflag=direct oflag=direct conv=notrunc status=none'.split(' '),
    );
    assert.equal(read('f'), 'b'.repeat(8192));
  },

  'a shared mapping, read and write see each other'() {
    withFile('f', 'w+', (fd) => {
      fs.writeSync(fd, 'x'.repeat(5000));
      assert.equal(String(mapped(fd, 4090, 10)), 'x'.repeat(10));
      mapped(fd, 4094, 4, Buffer.from('MMAP'));
    });
    assert.equal(read('f'), `${'x'.repeat(4094)}MMAP${'x'.repeat(902)}`);
  },

  'a program runs from here, if it is executable'() {
    fs.writeFileSync('echo', fs.readFileSync('/bin/echo'), { mode: 0o644 });
    fails('EACCES', () => execFileSync('./echo'));
    fs.chmodSync('echo', 0o755);
    assert.equal(String(execFileSync('./echo', ['ran'])), 'ran\n');
  },

  'an unlinked file works until its last close, and then nothing is left'() {
    withFile('f', 'w+', (fd) => {
      fs.writeSync(fd, 'before ');
      withFile('f', 'r', () => fs.unlinkSync('f'));
      fs.writeSync(fd, 'after');
      fs.fsyncSync(fd);
      fs.fchmodSync(fd, 0o600);
      assert.equal(fs.existsSync('f'), false);
      assert.equal(contents(fd), 'before after');
    });
    eventually(() => fs.readdirSync('.').length === 0);
  },

  'a replaced file works until its last close'() {
    fs.writeFileSync('f', 'old');
    fs.writeFileSync('g', 'new');
    withFile('f', 'r', (fd) => {
      fs.renameSync('g', 'f');
      assert.deepEqual([contents(fd), read('f')], ['old', 'new']);
    });
    eventually(() => fs.readdirSync('.').join() === 'f');
  },

  'a directory can go as soon as its unlinked file is closed'() {
    for (let round = 0; round < 50; round++) {
      fs.mkdirSync('d');
      withFile('d/f', 'w', () => round % 2 && fs.unlinkSync('d/f'));
      if (round % 2 === 0) fs.unlinkSync('d/f');
      fs.rmdirSync('d');
    }
    assert.deepEqual(fs.readdirSync('.'), []);
  },

  'times keep their nanoseconds, and are not undone by earlier writes'(lacks) {
    const late = lacks('time64') ? 4_000_000_000 : 5_000_000_000;
    withFile('f', 'w', (fd) => {
      fs.writeSync(fd, 'data');
      setTimes('f', 1_000_000_000, 123_456_789, late, 987_654_321);
    });
    const { atimeNs, mtimeNs } = stat('f');
    assert.deepEqual([atimeNs, mtimeNs], [1_000_000_000_123_456_789n, BigInt(late) * 1_000_000_000n + 987_654_321n]);
  },

  'a write moves the modification time at once, and chmod only the change time'() {
    withFile('f', 'w', (fd) => {
      const created = stat('f');
      pause(30);
      fs.writeSync(fd, 'data');
      const written = stat('f');
      pause(30);
      fs.chmodSync('f', 0o600);
      assert.ok(written.mtimeNs > created.mtimeNs && stat('f').ctimeNs > written.ctimeNs);
      assert.equal(stat('f').mtimeNs, written.mtimeNs);
    });
  },

  'copy_file_range copies what is there, unsent writes too'() {
    withFile('from', 'w+', (source) =>
      withFile('to', 'w+', (target) => {
        fs.writeSync(source, '0123456789');
        fs.writeSync(target, 'abcd');
        assert.equal(copyRange(source, 5, target, 2, 100), 5);
        assert.equal(copyRange(source, 10, target, 0, 100), 0);
        assert.equal(contents(target), 'ab56789');
      }),
    );
  },

  'statfs gives sizes that add up'() {
    const { blocks, bfree, bavail, bsize } = fs.statfsSync('.');
    assert.ok(blocks * bsize > 2 ** 24 && blocks >= bfree && bfree >= bavail && bavail > 0);
  },
};
