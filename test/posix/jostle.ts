/** jostle DIRECTORY SEED: random calls on a few names, for ever. Several at once race in every way. */
import fs from 'node:fs';
import { flock, LOCK_EX, LOCK_NB } from './system.js';

const [directory, seed] = process.argv.slice(2);
/** What the same races give on a local file system. */
const ORDINARY = /^(ENOENT|EEXIST|EISDIR|ENOTDIR|ENOTEMPTY|EINVAL|EAGAIN|EPERM)$/;

let state = Number(seed);
const below = (limit) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
const pick = (items) => items[below(items.length)];
const name = () => `${directory}/${pick(['a', 'b', 'c', 'd/a', 'd/b'])}`;
const open = [];
const onOpen = (work) => () => open.length > 0 && work(pick(open));

const CALLS = {
  open: () => open.push(fs.openSync(name(), pick(['w+', 'a+', 'r+', 'wx+']))) > 3 && fs.closeSync(open.shift()),
  close: () => open.length > 0 && fs.closeSync(open.pop()),
  write: onOpen((fd) => fs.writeSync(fd, Buffer.alloc(1 + below(9000), 'x'))),
  read: onOpen((fd) => fs.readSync(fd, Buffer.alloc(9000), 0, 9000, below(9000))),
  truncate: onOpen((fd) => fs.ftruncateSync(fd, below(9000))),
  fsync: onOpen(fs.fsyncSync),
  fstat: onOpen(fs.fstatSync),
  lock: onOpen((fd) => flock(fd, LOCK_EX | LOCK_NB)),
  unlink: () => fs.unlinkSync(name()),
  rename: () => fs.renameSync(name(), name()),
  link: () => fs.linkSync(name(), name()),
  stat: () => fs.statSync(name()),
  list: () => fs.readdirSync(pick([directory, `${directory}/d`])),
  mkdir: () => fs.mkdirSync(`${directory}/d`),
};

console.log('jostling');
for (;;) {
  const call = pick(Object.keys(CALLS));
  try {
    CALLS[call]();
  } catch (error) {
    if (!ORDINARY.test(error.code)) console.error(`${call}: ${error.code ?? error}`);
  }
}
