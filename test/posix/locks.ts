import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { ftruncateSync } from 'node:fs';
import { F_GETLK, F_OFD_SETLK, F_SETLK, fails, flock, lock, READ, UNLOCK, withFile, WRITE } from './system.js';
import { contents, LOCK_EX, LOCK_NB, LOCK_SH, LOCK_UN, mapped } from './system.js';

/** OFD and flock locks belong to a descriptor, so two descriptors can stand for two processes. */
const twice = (work) => withFile('f', 'w+', (first) => withFile('f', 'r+', (second) => work(first, second)));
const refused = (...args) => fails('EAGAIN', () => lock(...args));

export default {
  'ranges conflict only where they overlap and one is exclusive'() {
    twice((first, second) => {
      lock(first, F_OFD_SETLK, WRITE, 10, 10);
      lock(first, F_OFD_SETLK, READ, 100, 0);
      lock(second, F_OFD_SETLK, WRITE, 0, 10);
      lock(second, F_OFD_SETLK, READ, 2 ** 40, 1);
      refused(second, F_OFD_SETLK, READ, 19, 1);
      refused(second, F_OFD_SETLK, WRITE, 2 ** 50, 1);
      assert.deepEqual(lock(second, F_GETLK, READ, 12, 30), [WRITE, 10, 10]);
      assert.equal(lock(second, F_GETLK, WRITE, 20, 80)[0], UNLOCK);
    });
  },

  'unlocking the middle of a range keeps its ends'() {
    twice((first, second) => {
      lock(first, F_OFD_SETLK, WRITE, 0, 30);
      lock(first, F_OFD_SETLK, UNLOCK, 10, 10);
      lock(second, F_OFD_SETLK, WRITE, 10, 10);
      for (const at of [9, 20]) refused(second, F_OFD_SETLK, READ, at, 1);
    });
  },

  'a POSIX lock ends when any descriptor of the file is closed'() {
    twice((first, second) => {
      lock(first, F_SETLK, WRITE, 0, 1);
      lock(second, F_SETLK, WRITE, 0, 2);
      refused(second, F_OFD_SETLK, WRITE, 0, 1);
      withFile('f', 'r', () => undefined);
      lock(second, F_OFD_SETLK, WRITE, 0, 2);
    });
  },

  'one process locks many files, through descriptors of any mode'() {
    twice((other) =>
      withFile('f', 'r', (reader) =>
        withFile('f', 'a', (writer) =>
          withFile('g', 'w', (elsewhere) => {
            lock(reader, F_SETLK, READ, 0, 10);
            lock(writer, F_SETLK, WRITE, 5, 10);
            lock(elsewhere, F_SETLK, WRITE, 0, 0);
            lock(other, F_OFD_SETLK, READ, 0, 5);
            refused(other, F_OFD_SETLK, READ, 5, 1);
          }),
        ),
      ),
    );
  },

  'flock takes either kind of lock through a descriptor of any mode'() {
    twice((other) => {
      for (const [mode, kind] of [
        ['r', LOCK_EX],
        ['a', LOCK_SH],
      ]) {
        withFile('f', mode, (fd) => {
          flock(fd, kind);
          fails('EAGAIN', () => flock(other, LOCK_EX | LOCK_NB));
        });
      }
    });
  },

  'OFD and flock locks outlive other descriptors, and end with their own'() {
    for (const take of [(fd) => lock(fd, F_OFD_SETLK, WRITE, 0, 0), (fd) => flock(fd, LOCK_EX | LOCK_NB)]) {
      withFile('f', 'w+', (survivor) => {
        withFile('f', 'r+', (holder) => {
          take(holder);
          withFile('f', 'r', () => undefined);
          fails('EAGAIN', () => take(survivor));
        });
        take(survivor);
      });
    }
  },

  'flock shares, converts and unlocks'() {
    twice((first, second) => {
      for (const fd of [first, second]) flock(fd, LOCK_SH);
      fails('EAGAIN', () => flock(first, LOCK_EX | LOCK_NB));
      flock(second, LOCK_UN);
      flock(first, LOCK_EX | LOCK_NB);
      fails('EAGAIN', () => flock(second, LOCK_SH | LOCK_NB));
    });
  },

  'a lock leaves what was written through a mapping'() {
    withFile('f', 'w+', (fd) => {
      ftruncateSync(fd, 5000);
      mapped(fd, 4999, 1, Buffer.from('!'), () => flock(fd, LOCK_EX));
      assert.equal(contents(fd), '!'.padStart(5000, '\0'));
    });
  },

  'a signal interrupts the wait for a lock'() {
    withFile('f', 'w', (fd) => {
      flock(fd, LOCK_EX);
      assert.equal(spawnSync('sh', ['-c', 'flock -w 0.3 -E 42 3 3>>f']).status, 42);
    });
  },

  'waiters get the lock in turn'() {
    const script = `echo 0 >count
      for n in 1 2 3; do (for i in $(seq 10); do (flock 3; echo $(($(cat count) + 1)) >count) 3>>f; done) & done
      wait; cat count`;
    assert.equal(String(execFileSync('sh', ['-c', script])), '30\n');
  },
};
