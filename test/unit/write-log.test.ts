/** Write-behind against a scripted server, which answers in any order and forgets what it has not committed. */
import { setImmediate as settle } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MooringError } from '../../src/base/error.js';
import { Allowance, WriteBudget } from '../../src/fs/budget.js';
import { FileSystem } from '../../src/fs/file-system.js';
import { DEFAULTS } from '../../src/mount/option-table.js';
import { fileSystemSettings } from '../../src/mount/options.js';
import { ROOT } from '../../src/rpc/credentials.js';
import { createLogger } from '../../src/telemetry/log.js';
import { manualClock } from '../bed/clock.js';
import { newJournal } from '../bed/journal.js';

const PLAIN = { append: false, through: false };

function patched(text, offset, data) {
  return text.padEnd(offset, '\0').slice(0, offset) + data + text.slice(offset + data.length);
}

async function rig(budget = new WriteBudget(1e6)) {
  const server = { memory: '', disk: '', boots: 0, changes: 0n, queue: [], refusal: undefined };
  const time = { seconds: 0n, nanoseconds: 0 };
  const attributes = (type = 'file') => ({
    type,
    size: server.memory.length,
    change: server.changes,
    fileSystem: 0n,
    fileId: 2n,
    usedBytes: 0,
    mtime: time,
  });
  // A call takes two steps: the server runs it, and the reply arrives.
  const later = (work) =>
    new Promise((resolve, reject) => {
      server.queue.push(() => {
        if (server.refusal) return reject(server.refusal);
        const result = work();
        server.queue.push(() => resolve(result));
      });
    });
  const file = {
    read: (_, offset, count) =>
      later(() => ({
        data: Buffer.from(server.memory.slice(offset, offset + count), 'latin1'),
        end: offset + count >= server.memory.length,
      })),
    write: (_, offset, data, stable) =>
      later(() => {
        const part = data.toString('latin1', 0, 5);
        server.memory = patched(server.memory, offset, part);
        server.changes++;
        if (stable) server.disk = patched(server.disk, offset, part);
        return {
          count: part.length,
          verifier: stable ? undefined : String(server.boots),
          attributes: stable ? attributes() : undefined,
        };
      }),
    commit: () =>
      later(() => {
        server.disk = server.memory;
        return { verifier: String(server.boots), attributes: attributes() };
      }),
    key: 'file',
    keepIn: () => undefined,
    checkLocks: () => undefined,
    close: async () => undefined,
  };
  const client = {
    purge: () => undefined,
    getattr: async () => attributes(),
    open: async () => ({ file, attributes: attributes(), allowed: 7 }),
  };
  const share = {
    handle: 'root',
    attributes: attributes('directory'),
    maxReadBytes: 64,
    maxWriteBytes: 16,
    maxFileBytes: 1000,
  };
  const clock = manualClock();
  const env = { clock, random: (count) => Buffer.alloc(count), log: createLogger('silent') };
  const fs = new FileSystem(
    env,
    budget,
    { client, share, journal: newJournal().journal },
    fileSystemSettings(DEFAULTS),
  );
  const inode = fs.attributes.enter({ handle: 'file', attributes: attributes() }, fs.attributes.stamp());
  const open = async () =>
    fs.state.files.get(
      (await fs.opens.open({ identity: ROOT, id: fs.state.files.size }, inode, { mode: 'both' }, false)).id,
    );

  async function step(which = 0) {
    server.queue.splice(which % server.queue.length, 1)[0]?.();
    await settle();
  }
  async function finish(work, order = 0) {
    let done = false;
    work.catch(() => undefined).finally(() => (done = true));
    for (let turn = 0; !done; turn++) await (server.queue.length > 0 ? step(turn * order) : clock.advance(500));
    return work;
  }
  return { server, clock, fs, inode, open, opened: await open(), step, finish };
}

const action = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.record({
      kind: fc.constant('write'),
      offset: fc.nat(40),
      length: fc.integer({ min: 1, max: 20 }),
      append: fc.boolean(),
    }),
  },
  { weight: 6, arbitrary: fc.record({ kind: fc.constant('step'), which: fc.nat(7) }) },
  fc.record({ kind: fc.constantFrom('read', 'sync', 'crash', 'wait'), which: fc.nat(7) }),
  fc.record({ kind: fc.constantFrom('read', 'sync', 'crash', 'wait'), which: fc.nat(7) }),
);

test('reads see every write, and after fsync the disk has them all', async () => {
  const property = fc.asyncProperty(fc.array(action, { maxLength: 40, size: 'max' }), async (actions) => {
    const { server, clock, fs, inode, opened, step, finish } = await rig(new WriteBudget(3000, 3000, 1));
    let model = '';
    for (const [index, { kind, offset, length, append, which }] of [...actions, { kind: 'sync', which: 1 }].entries()) {
      if (kind === 'write') {
        const data = String.fromCharCode(65 + index).repeat(length);
        const borrowed = Buffer.from(data);
        const writing = fs.data.write({}, opened, offset, borrowed, { ...PLAIN, append });
        borrowed.fill('!');
        await settle();
        if (fs.status().bytesBuffered >= 3000) await finish(writing, 3);
        model = patched(model, append ? model.length : offset, data);
      } else if (kind === 'step') await step(which);
      else if (kind === 'wait') await clock.advance(1000);
      else if (kind === 'crash') Object.assign(server, { memory: server.disk, boots: server.boots + 1 });
      else if (kind === 'read')
        expect(Buffer.concat(await finish(fs.data.read({}, opened, 0, 1000), which)).toString()).toBe(model);
      else await finish(fs.data.sync(opened), which).then(() => expect(server.disk).toBe(model));
      expect(inode.size).toBe(model.length);
    }
    expect(fs.status()).toMatchObject({ bytesBuffered: 0, bytesLost: 0 });
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

test('a lost write reaches every file that was open, and the next opener if nobody was told', async () => {
  const { server, clock, fs, open, opened, step, finish } = await rig();
  const bystander = await open();
  server.refusal = new MooringError('ENOSPC', 'full');
  await fs.data.write({}, opened, 0, Buffer.from('abc'), PLAIN);
  await clock.advance(1000);
  await step();
  const latecomer = await open();

  await expect(fs.data.write({}, opened, 3, Buffer.from('d'), PLAIN)).rejects.toThrow('full');
  await expect(fs.data.flush(opened)).rejects.toThrow('full');
  for (const file of [opened, bystander, latecomer]) await expect(finish(fs.data.sync(file))).rejects.toThrow('full');
  await fs.data.flush(opened);
  await fs.data.sync(await open());
  expect(fs.status()).toMatchObject({ bytesLost: 3, bytesBuffered: 0 });
});

test('a stalled volume does not starve another, and its unmount gives up in time', async () => {
  const budget = new WriteBudget(1000, 1000, 300);
  const [stalled, healthy] = [await rig(budget), await rig(budget)];
  const write = ({ fs, opened }, offset) => fs.data.write({}, opened, offset, Buffer.alloc(10, 'x'), PLAIN);
  for (let count = 0; count < 4; count++) await write(stalled, count * 10);
  const fifth = write(stalled, 40);
  expect(await Promise.race([fifth, settle('waiting')])).toBe('waiting');

  for (let count = 0; count < 20; count++) await healthy.finish(write(healthy, count * 10));
  await healthy.finish(healthy.fs.data.sync(healthy.opened));
  expect(healthy.server.disk).toBe('x'.repeat(200));

  const lost = stalled.fs.shutDown(20_000);
  await stalled.clock.advance(20_000);
  expect(await lost).toBe(40);
});

test('writes that wait take room from other volumes, until they are served or given up', async () => {
  const budget = new WriteBudget(1000, 400, 1);
  const [stalled, healthy] = [0, 1].map(() => new Allowance(budget, () => {}));
  const killed = new AbortController();
  stalled.tryTake(400);
  healthy.tryTake(10);
  const [served, givenUp] = [stalled.take({}, 200), stalled.take(killed, 400)];
  expect(healthy.tryTake(10)).toBe(false);

  killed.abort();
  await expect(givenUp).rejects.toThrow();
  expect(healthy.tryTake(10)).toBe(true);
  stalled.give(400);
  await served;
  expect(budget).toMatchObject({ usedBytes: 220, waitingBytes: 0 });
});

test.each([
  [2, 64],
  [10, 48],
  [50, 32],
])('of %i volumes, the first two to write get %i of 64 MiB', (volumes, mibs) => {
  const budget = Object.assign(new WriteBudget(64 * 2 ** 20), { volumes });
  const allowances = [0, 1].map(() => new Allowance(budget, () => undefined));
  for (let turn = 0; turn < 200; turn++) allowances[turn % 2].tryTake(2 ** 20);
  expect(budget.usedBytes / 2 ** 20).toBe(mibs);
});
