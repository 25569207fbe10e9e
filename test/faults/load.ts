/**
 * load run DIRECTORY STOP: a mixed load, in one process for each job, until the file STOP exists. Any error ends it.
 * load JOB DIRECTORY STOP: one of those jobs.
 * load verify DIRECTORY [JOB,...]: checks what a run has left, which another client can do.
 * load synced DIRECTORY COUNT: checks that a run which was cut short has left the lines that it said were synced.
 */
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { contents, flock, LOCK_EX, mapped, nextEntries, pause, withFile } from '../posix/system.js';

const [job, directory, stop] = process.argv.slice(2);
const at = (name) => `${directory}/${name}`;
const say = (line) => fs.writeSync(1, `${line}\n`);
const line = (index) => `${index} ${'x'.repeat(index % 97)}\n`;
const lines = (count) => Array.from({ length: count }, (_, index) => line(index)).join('');
const page = (turn) => Buffer.alloc(6000, `turn ${turn};`);
const [PAGES, LISTED] = [8, 300];

function repeat(work, pauseMs = 1) {
  let turn = 0;
  say('working');
  for (; !fs.existsSync(stop); pause(pauseMs)) work(turn++);
  return turn;
}

const JOBS = {
  append: () =>
    withFile(at('appended'), 'a', (fd) =>
      repeat((turn) => {
        assert.equal(fs.writeSync(fd, line(turn)), line(turn).length);
        if (turn % 200 < 199) return;
        fs.fsyncSync(fd);
        say(`synced ${turn + 1}`);
      }),
    ),

  /** Each of these waits for the server, so a crash is likely to strike in the middle of one. */
  appendThrough: () => withFile(at('appended-through'), 'as', (fd) => repeat((turn) => fs.writeSync(fd, line(turn)))),

  /** Every step would fail if it were done twice, or not at all. */
  names() {
    fs.writeFileSync(at('current'), 'none');
    return repeat((turn) => {
      fs.mkdirSync(at('box'));
      fs.writeFileSync(at('box/new'), line(turn), { flag: 'wx' });
      fs.linkSync(at('box/new'), at('box/link'));
      fs.symlinkSync('new', at('box/symlink'));
      withFile(at('current'), 'r', (old) => {
        fs.renameSync(at('box/new'), at('current'));
        assert.equal(contents(old), turn === 0 ? 'none' : line(turn - 1));
      });
      withFile(at(`gone-${turn}`), 'wx+', (fd) => {
        fs.unlinkSync(at(`gone-${turn}`));
        fs.writeSync(fd, line(turn));
        fs.fsyncSync(fd);
        assert.equal(contents(fd), line(turn));
      });
      for (const name of ['box/link', 'box/symlink']) fs.unlinkSync(at(name));
      fs.rmdirSync(at('box'));
    });
  },

  mmap: () =>
    withFile(at('mapped'), 'w+', (fd) => {
      fs.ftruncateSync(fd, PAGES * 6000);
      return repeat((turn) => {
        mapped(fd, (turn % PAGES) * 6000, 6000, page(turn));
        if (turn > 0) assert.deepEqual(mapped(fd, ((turn - 1) % PAGES) * 6000, 6000), page(turn - 1));
      }, 5);
    }),

  /** Direct I/O, so that what it reads is not the kernel's copy. */
  unlinked: () =>
    withFile(at('unlinked'), fs.constants.O_CREAT | fs.constants.O_RDWR | fs.constants.O_DIRECT, (fd) => {
      fs.unlinkSync(at('unlinked'));
      return repeat((turn) => {
        if (turn > 0) assert.equal(contents(fd), page(turn - 1).toString());
        fs.writeSync(fd, page(turn), 0, 6000, 0);
      }, 20);
    }),

  hold: () =>
    withFile(at('held'), 'w', (fd) => {
      flock(fd, LOCK_EX);
      say('holding');
      return repeat((turn) => fs.writeSync(fd, page(turn), 0, 6000, 0), 50);
    }),

  /** A lock that a crash left behind would block the next turn. */
  relock: () =>
    repeat((turn) =>
      withFile(at('counter'), turn === 0 ? 'w+' : 'r+', (fd) => {
        flock(fd, LOCK_EX);
        assert.equal(Number(contents(fd)), turn);
        fs.writeSync(fd, String(turn + 1), 0);
      }),
    ),

  list() {
    const names = Array.from({ length: LISTED }, (_, index) => `entry-${index}`);
    fs.mkdirSync(at('listed'));
    for (const name of names) fs.symlinkSync('.', at(`listed/${name}`));
    return repeat(() =>
      withFile(at('listed'), 'r', (fd) => {
        const seen = [];
        for (let some; (some = nextEntries(fd, 256)).length > 0; pause(10)) seen.push(...some.map(({ name }) => name));
        assert.deepEqual(seen.sort(), ['.', '..', ...names].sort());
      }),
    );
  },
};

function verify(jobs) {
  const read = (name) => fs.readFileSync(at(name), 'latin1');
  const turns = Object.fromEntries(jobs.map((name) => [name, Number(read(`turns-${name}`))]));
  const checks = {
    append: (count) => assert.ok(read('appended') === lines(count), 'the appended file is wrong'),
    appendThrough: (count) => assert.ok(read('appended-through') === lines(count), 'the synchronous appends are wrong'),
    names: (count) => assert.equal(read('current'), line(count - 1)),
    hold: (count) => assert.equal(read('held'), page(count - 1).toString()),
    relock: (count) => assert.equal(Number(read('counter')), count),
    mmap(count) {
      for (let turn = Math.max(count - PAGES, 0); turn < count; turn++)
        assert.equal(read('mapped').slice((turn % PAGES) * 6000, ((turn % PAGES) + 1) * 6000), page(turn).toString());
    },
  };
  for (const name of jobs) checks[name]?.(turns[name]);
  const strays = fs.readdirSync(directory).filter((name) => /^(\.nfs|gone|box|unlinked)/.test(name));
  assert.deepEqual(strays, []);
  say(JSON.stringify(turns));
}

if (job === 'verify') {
  verify(stop?.split(',') ?? Object.keys(JOBS));
} else if (job === 'synced') {
  assert.ok(fs.readFileSync(at('appended'), 'latin1').startsWith(lines(Number(stop))), 'a synced line is missing');
} else if (job === 'run') {
  const children = Object.keys(JOBS).map((name) => fork(process.argv[1], [name, directory, stop]));
  await Promise.all(children.map(async (child) => (await once(child, 'exit'))[0] === 0 || process.exit(1)));
  say('finished');
} else {
  fs.writeFileSync(at(`turns-${job}`), String(JOBS[job]()));
}
