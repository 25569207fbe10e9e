import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs, { constants as c } from 'node:fs';
import { as, contents, fails, mknod, withFile } from './system.js';

const [ANN, BOB, STAFF] = [1001, 1002, 2001];

function make(path, mode, uid, gid = uid) {
  if (path.endsWith('/')) fs.mkdirSync(path);
  else fs.writeFileSync(path, 'text');
  fs.chownSync(path, uid, gid);
  fs.chmodSync(path, mode);
}

export default {
  'a new file belongs to its maker, under the umask'() {
    as(ANN, [], () => fs.writeFileSync('f', '', { mode: 0o666 }));
    const { uid, gid, mode } = fs.statSync('f');
    assert.deepEqual([uid, gid, mode & 0o7777], [ANN, ANN, 0o644]);
  },

  "one user's access opens nothing to another"() {
    make('private/', 0o700, ANN);
    make('private/f', 0o666, ANN);
    make('mine', 0o600, ANN);
    const attempts = [
      () => fs.readFileSync('private/f'),
      () => fs.statSync('private/f'),
      () => fs.existsSync('private/missing') || fs.readdirSync('private'),
      () => fs.readFileSync('mine'),
      () => fs.accessSync('mine', c.R_OK),
      () => fs.truncateSync('mine'),
    ];
    for (const attempt of attempts) {
      as(ANN, [], attempt);
      as(BOB, [], () => fails('EACCES', attempt));
    }
    as(BOB, [], () => fails('EACCES', () => fs.statSync('private/missing')));
  },

  'a chmod holds at once'() {
    make('d/', 0o755, ANN);
    make('d/f', 0o644, ANN);
    as(BOB, [], () => fs.readFileSync('d/f'));
    fs.chmodSync('d', 0o744);
    as(BOB, [], () => fails('EACCES', () => fs.statSync('d/f')));
    assert.deepEqual(
      as(BOB, [], () => fs.readdirSync('d')),
      ['f'],
    );
  },

  'supplementary groups count'() {
    make('f', 0o660, 0, STAFF);
    as(ANN, [5, STAFF], () => fs.appendFileSync('f', '!'));
    as(BOB, [5], () => fails('EACCES', () => fs.readFileSync('f')));
  },

  'a setgid directory hands on its group'() {
    make('d/', 0o2777, 0, STAFF);
    as(ANN, [], () => [fs.writeFileSync('d/f', ''), fs.mkdirSync('d/sub')]);
    assert.deepEqual([fs.statSync('d/f').gid, fs.statSync('d/sub').gid], [STAFF, STAFF]);
  },

  "the sticky bit protects others' files, open or not"() {
    make('tmp/', 0o1777, 0);
    make('tmp/f', 0o666, ANN);
    make('tmp/own', 0o666, BOB);
    const attempts = [
      () => fs.unlinkSync('tmp/f'),
      () => fs.renameSync('tmp/f', 'tmp/g'),
      () => fs.renameSync('tmp/own', 'tmp/f'),
    ];
    const refused = () => as(BOB, [], () => attempts.forEach((attempt) => fails('EPERM|EACCES', attempt)));
    refused();
    withFile('tmp/f', 'r', refused);
    as(ANN, [], attempts[0]);
    assert.deepEqual(fs.readdirSync('tmp'), ['own']);
  },

  'only the owner changes a mode, and only root an owner'() {
    make('f', 0o666, ANN);
    as(BOB, [], () => fails('EPERM', () => fs.chmodSync('f', 0o777)));
    as(ANN, [], () => fails('EPERM', () => fs.chownSync('f', BOB, BOB)));
    as(ANN, [STAFF], () => fs.chmodSync('f', 0o600));
    assert.equal(fs.statSync('f').mode & 0o777, 0o600);
  },

  'an owner may not truncate a read-only file'() {
    make('f', 0o444, ANN);
    as(ANN, [], () => fails('EACCES', () => fs.openSync('f', c.O_RDONLY | c.O_TRUNC)));
    assert.equal(fs.statSync('f').size, 4);
  },

  'a descriptor keeps its rights'() {
    const write = (fd) => {
      fs.writeSync(fd, 'written');
      fs.ftruncateSync(fd, 5);
      assert.equal(contents(fd), 'writt');
    };
    as(ANN, [], () => withFile('read-only', 'wx+', write, 0o400));
    as(ANN, [], () => fails('EACCES', () => fs.openSync('read-only', 'r+')));
    withFile('root-only', 'w+', (fd) => as(BOB, [], () => write(fd)), 0o600);
  },

  "another user's write clears the setuid bit"() {
    make('f', 0o4777, ANN);
    as(BOB, [], () => fs.appendFileSync('f', '!'));
    assert.equal(fs.statSync('f').mode & 0o7777, 0o777);
  },

  'a program may be run by one who may not read it'() {
    fs.writeFileSync('true', fs.readFileSync('/bin/true'));
    fs.chmodSync('true', 0o711);
    as(BOB, [], () => fails('EACCES', () => fs.readFileSync('true')));
    execFileSync('./true', { uid: BOB, gid: BOB });
    fs.chmodSync('true', 0o744);
    fails('EACCES', () => execFileSync('./true', { uid: BOB, gid: BOB }));
  },

  'a FIFO is opened only by those who may'() {
    as(ANN, [], () => mknod('fifo', c.S_IFIFO | 0o600, 0));
    as(ANN, [], () => withFile('fifo', 'r+', () => undefined));
    as(BOB, [], () => fails('EACCES', () => fs.openSync('fifo', 'r+')));
    assert.ok(as(BOB, [], () => fs.statSync('fifo').isFIFO()));
  },
};
