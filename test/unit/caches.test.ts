import { expect, test } from 'vitest';
import { BoundedMap } from '../../src/base/bounded-map.js';
import { WriteBudget } from '../../src/fs/budget.js';
import { FileSystem } from '../../src/fs/file-system.js';
import { fileSystemSettings, parseOptions } from '../../src/mount/options.js';
import { mustShed } from '../../src/mount/thrift.js';
import { ROOT } from '../../src/rpc/credentials.js';
import { createLogger } from '../../src/telemetry/log.js';
import { manualClock } from '../bed/clock.js';
import { newJournal } from '../bed/journal.js';

const upTo = (count) => Array.from({ length: count }, (_, index) => index);

test.each([1, 5])(
  'a bounded map keeps the latest half of its capacity, and no more than all of it, in weights of %i',
  (weight) => {
    const map = new BoundedMap(100);
    for (const key of upTo(1003)) map.set(key, true, weight);
    const kept = upTo(1003).filter((key) => map.get(key));
    expect(kept).toEqual(upTo(1003).slice(-kept.length));
    expect(kept.length * weight).toSatisfy((total) => total >= 50 && total <= 100);
  },
);

test('when mounts together cache too much, the largest give way, and no more of them than must', () => {
  expect(mustShed([100_000, 10_000], Number)).toEqual([]);
  expect(mustShed([10, 60_000, 70_000, 50_000, 5], Number)).toEqual([70_000, 60_000]);
});

function rig() {
  const attributes = (type, size = 0, change = 1n) => ({
    type,
    size,
    change,
    fileSystem: 0n,
    fileId: type === 'file' ? 3n : 2n,
    gid: 0,
    mtime: {},
  });
  const calls = [];
  const counted = (name, result) => async () => (calls.push(name), result);
  const found = { handle: 'file', attributes: attributes('file') };
  const client = {
    lookup: counted('lookup', found),
    getattr: counted('getattr', attributes('directory')),
    access: counted('access', { allowed: 7, attributes: attributes('directory') }),
    readdir: counted('readdir', { entries: [], end: true, verifier: Buffer.alloc(8) }),
  };
  const [clock, share] = [manualClock(), { handle: 'root', attributes: attributes('directory') }];
  const settings = fileSystemSettings(parseOptions(['actimeo=86400']).choices);
  const fs = new FileSystem(
    { clock, random: Buffer.alloc, log: createLogger('silent') },
    new WriteBudget(1),
    { client, share, journal: newJournal().journal },
    settings,
  );
  return { attributes, calls, client, clock, fs, caller: { identity: ROOT } };
}

test('names, inodes and listings that nobody uses are given back, although they have not expired', async () => {
  const { calls, clock, fs, caller } = rig();
  async function use() {
    calls.length = 0;
    await fs.state.listings.get(await fs.openDirectory(caller, fs.state.root)).read(caller, 0n, 10);
    await fs.names.lookup(caller, fs.state.root, 'name', { collides: async () => false, creates: async () => false });
    return calls.filter((name) => name === 'lookup' || name === 'readdir').join();
  }
  expect([await use(), await use()]).toEqual(['readdir,lookup', '']);
  await clock.advance(120_000);
  expect(fs.state.known('file')).toBeUndefined();
  expect(await use()).toBe('readdir,lookup');
});

test('a mount that sheds its caches has none left', async () => {
  const { fs, caller } = rig();
  await fs.names.ask(caller, fs.state.root, 'name');
  const before = fs.status().cachedFiles;
  fs.shed();
  expect([before > 0, fs.status().cachedFiles, fs.state.known('file')]).toEqual([true, 0, undefined]);
});

test('after an edit that was not atomic, names last until they expire, and are not renewed', async () => {
  const { attributes, calls, client, fs, caller } = rig();
  const { root } = fs.state;
  const lookups = async () => {
    await fs.names.lookup(caller, root, 'name', { collides: async () => false, creates: async () => false });
    return calls.filter((name) => name === 'lookup').length;
  };
  await lookups();
  fs.attributes.edited(root, { atomic: false, before: 1n, after: 2n });
  expect(await lookups()).toBe(1);
  client.getattr = async () => attributes('directory', 0, 2n);
  await fs.attributes.refresh(caller, root);
  expect(await lookups()).toBe(2);
  fs.attributes.edited(root, { atomic: true, before: 3n, after: 4n });
  expect(await lookups()).toBe(3);
});

test('a late reply does not undo a truncation', async () => {
  const { attributes, client, fs, caller } = rig();
  const inode = await fs.names.ask(caller, fs.state.root, 'name');
  let answer;
  client.getattr = () => new Promise((resolve) => (answer = resolve));
  client.access = async () => ({ allowed: 7, attributes: attributes('file') });
  client.setattr = async () => attributes('file', 5, 3n);
  const late = fs.attributes.refresh(caller, inode);
  await fs.changes.setattr(caller, inode, { size: 5 });
  answer(attributes('file', 1000, 2n));
  await late;
  expect(fs.attributes.stat(inode)).toMatchObject({ size: 5, change: 3n });
});

test('a renewal whose reply is voided asks again', async () => {
  const { attributes, client, fs, caller } = rig();
  const inode = await fs.names.ask(caller, fs.state.root, 'name');
  let size = 0;
  client.getattr = async () => {
    if (++size === 1) fs.attributes.expire(inode);
    return attributes('file', size, BigInt(size));
  };
  await fs.attributes.refresh(caller, inode);
  expect(inode.size).toBe(2);
});

test('an open that finds a file with no name left has its name looked up again', async () => {
  const { attributes, client, fs, caller } = rig();
  const inode = await fs.names.ask(caller, fs.state.root, 'name');
  client.open = async () => ({
    file: { close: async () => undefined },
    attributes: { ...attributes('file'), links: 0 },
    allowed: 7,
  });
  await expect(fs.opens.open(caller, inode, { mode: 'read' }, true)).rejects.toMatchObject({ errno: 'ESTALE' });
});
