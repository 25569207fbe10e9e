/** worker write|count FILE: works until FILE.stop is listed, and prints what fsync has acknowledged. */
import fs from 'node:fs';
import { basename, dirname } from 'node:path';
import { flock, LOCK_EX, pause, withFile } from '../posix/system.js';
import { block, BLOCK_BYTES } from './blocks.js';

const [job, path] = process.argv.slice(2);
const say = (line) => fs.writeSync(1, `${line}\n`);
const stopped = () => fs.readdirSync(dirname(path)).includes(`${basename(path)}.stop`);

/** Each block is written once, and lies uncommitted on the server for most of the time. */
function write() {
  withFile(path, 'w', (fd) => {
    for (let count = 0; !stopped();) {
      for (const end = count + 3; count < end; count++)
        fs.writeSync(fd, block(count), 0, BLOCK_BYTES, count * BLOCK_BYTES);
      pause(150);
      fs.fsyncSync(fd);
      say(count);
    }
  });
}

/** Two who held the lock at once would both be told that they had stored the same number. */
function count() {
  const step = (fd) => {
    flock(fd, LOCK_EX);
    const next = Number(fs.readFileSync(fd, 'utf8')) + 1;
    pause(150);
    fs.writeSync(fd, String(next).padStart(12), 0);
    fs.fsyncSync(fd);
    say(next);
  };
  while (!stopped()) {
    try {
      withFile(path, 'r+', step);
    } catch (error) {
      if (error.code !== 'EIO') throw error;
      say('lost');
    }
    pause(100);
  }
}

({ write, count })[job]();
