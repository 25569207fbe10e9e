/** Snapshots, restores and clones. `FILES=100000` makes the large case as large as the docs say, and `CRASHES=200` tries every point. */
import { existsSync, readFileSync } from 'node:fs';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { OP_COMMIT } from '../../src/nfs/v4/nfs4.gen.js';
import { capability, startController } from '../bed/csi.js';
import * as driver from '../bed/driver.js';
import {
  failure,
  fingerprint,
  fromSnapshot,
  fromVolume,
  insisting,
  MENAGERIE,
  MIB,
  sized,
  takeSnapshot,
} from '../bed/driver.js';
import { startGanesha } from '../bed/ganesha.js';
import { startLinuxServer } from '../bed/linux.js';
import { mount } from '../bed/mooring.js';
import { scratch } from '../bed/places.js';
import { sh, until } from '../bed/processes.js';
import { rewritten, startProxy } from '../bed/proxy.js';
import { during } from '../bed/servers.js';

const FILES = Number(process.env.FILES ?? 500);
const CRASHES = Number(process.env.CRASHES ?? 2);
const LONG_MS = 280_000 + FILES * 30;

const [ganesha, linux] = [during(startGanesha), during(startLinuxServer)];
const viewOfLinux = during(() => mount(`${linux.address}:/data`, 'actimeo=0'));

let controller;
let share;
let shares = 0;
beforeEach(async () => {
  controller = await startController(scratch());
  share = `share-${++shares}`;
  await sh(ganesha.disk, 'mkdir -m 777 {data,squashed,anonymous}/$1 "$2/$1"', share, viewOfLinux.path);
});
afterEach(() => controller.stop());

const on = (server, name = 'data') => ({ server: server.address, share: `/${name}/${share}` });
const create = (name, parameters = on(ganesha), more = {}) =>
  driver.createVolume(controller, name, parameters, more, LONG_MS);
const onShare = (script, ...args) => sh(`${ganesha.disk}/data/${share}`, script, ...args);
const where = ({ volumeContext: { server, subDir, share: path } }) =>
  `${server === linux.address ? path.replace('/data', viewOfLinux.path) : ganesha.disk + path}/${subDir}`;
const blocksOf = async (volume, file) => Number(await sh(where(volume), 'stat -c %b "$1"', file));

async function filled(parameters, script = MENAGERIE, more = {}) {
  const volume = await create('source', parameters, more);
  await sh(where(volume), script);
  return volume;
}

test.each([
  ['NFS-Ganesha', () => [on(ganesha), {}, on(ganesha)]],
  ['an export that squashes root', () => [on(ganesha, 'squashed'), {}, on(ganesha, 'squashed')]],
  ['the Linux server', () => [on(linux), {}, on(linux)]],
  ['versions 3 and 4.0', () => [on(linux), { mountOptions: 'vers=4.0' }, on(linux), ['vers=3']]],
  ['two servers', () => [on(ganesha), on(linux), on(ganesha, 'squashed')]],
])('a snapshot, its restore and a clone keep everything, on %s', async (name, places) => {
  const [from, via, to, options] = places();
  const how = { volumeCapabilities: [capability(options)] };
  const extras = {
    'NFS-Ganesha': `mknod null c 1 3; echo x >"$(printf 'not\\377utf8')"; echo x >unreadable; chmod 0 unreadable`,
    'the Linux server': 'setfattr -n user.a -v one a/file; setfattr -n user.b -v 0x00ff private .',
  };
  const source = await filled(from, `${MENAGERIE}\n${extras[name] ?? ''}`, how);
  const before = await fingerprint(where(source));
  if (name === 'the Linux server') expect(before).toMatch('user.b=0x00ff');
  const clone = await create('clone', to, { ...how, ...fromVolume(source) });
  const snapshot = await takeSnapshot(controller, 'snap', source, via);
  await controller.deleteVolume(source);
  const restored = await create('restored', to, { ...how, ...fromSnapshot(snapshot) });
  await controller.deleteSnapshot(snapshot);
  expect(restored.contentSource).toMatchObject(fromSnapshot(snapshot).volumeContentSource);
  expect(await create('restored', to, { ...how, ...fromSnapshot(snapshot) })).toEqual(restored);
  for (const volume of [clone, restored]) {
    expect(await fingerprint(where(volume))).toBe(before);
    expect(await blocksOf(volume, 'sparse')).toBeLessThan(64);
    await controller.deleteVolume(volume);
  }
  expect(controller.daemon.stderr).not.toMatch('CopyInexact');
  expect(await sh(ganesha.disk, 'find {data,squashed}/$1 "$2/$1" -mindepth 1', share, viewOfLinux.path)).toBe('');
});

/** Counts what passes between the controller and a server. */
async function watched(server, ...options) {
  const proxy = await startProxy(server.address);
  const seen = { bytes: 0, proxy, more: { volumeCapabilities: [capability([`port=${proxy.port}`, ...options])] } };
  proxy.rules.call = (call, send) => ((seen.bytes += call.record.length), proxy.pass.call(call, send));
  return seen;
}

test.each([
  ['4.2', false],
  ['4.1', true],
])(
  'with version %s, whether the data passes through the controller is %s; holes stay either way',
  async (version, passes) => {
    const seen = await watched(linux, `vers=${version}`);
    const relayed = { ...on(linux), server: '127.0.0.1' };
    const direct = (volume) => ({ volumeContext: { ...volume.volumeContext, server: linux.address } });
    const source = await create('source', relayed, seen.more);
    await sh(where(direct(source)), 'head -c 8M /dev/urandom >file; truncate -s 30M sparse; echo end >>sparse');
    const clone = await create('clone', relayed, { ...seen.more, ...fromVolume(source) });
    expect(seen.bytes > 8 * MIB).toBe(passes);
    expect(await fingerprint(where(direct(clone)))).toBe(await fingerprint(where(direct(source))));
    expect(await blocksOf(direct(clone), 'sparse')).toBeLessThan(64);
    seen.proxy.stop();
  },
);

test('what a server cannot keep is said, and no program becomes setuid for another user', async () => {
  const source = await filled(
    on(linux),
    'echo x >program; setfattr -n user.a -v b program; chown 1000 program; chmod 4755 program',
  );
  const clone = await create('clone', on(ganesha, 'anonymous'), {
    ...fromVolume(source),
    volumeCapabilities: [capability(['vers=4.1'])],
  });
  expect(await sh(where(clone), 'stat -c "%a %u" program')).toBe('755 65534\n');
  expect(controller.daemon.stderr).toMatch(/CopyInexact.*have another owner.*lack extended attributes/);
});

test('a copy that is refused leaves nothing, and replaces nothing', async () => {
  const source = await filled(on(ganesha), 'head -c 2M /dev/zero >file; mkdir ../taken; touch ../taken/file');
  const before = await onShare('find . | sort');
  const snapshotId = `mooring-snapshot:1#${ganesha.address}#data/${share}#none#`;
  for (const [parameters, more, status, details] of [
    [{ enforceCapacity: 'true', subDir: 'a/b' }, { ...fromVolume(source), ...sized(MIB) }, 'OUT_OF_RANGE', /holds 2Mi/],
    [{ subDir: 'taken' }, fromVolume(source), 'FAILED_PRECONDITION', /only into a new one/],
    [{}, fromVolume({ volumeId: source.volumeId.replace('source', 'gone') }), 'NOT_FOUND', /does not exist/],
    [{}, fromSnapshot({ snapshotId }), 'NOT_FOUND', /does not exist/],
  ]) {
    await expect(create('clone', { ...on(ganesha), ...parameters }, more)).rejects.toMatchObject(
      failure(status, details),
    );
  }
  await expect(create('source', on(ganesha), fromVolume(source))).rejects.toMatchObject({ status: 'ALREADY_EXISTS' });
  expect(await onShare('find . | sort')).toBe(before);
});

test('a snapshot that fills its server is removed again', async () => {
  const small = await startGanesha({ size: '32M' });
  const source = await filled(on(ganesha), 'head -c 40M /dev/urandom >file');
  const taking = takeSnapshot(controller, 'snap', source, { server: small.address, share: '/data' });
  await expect(taking).rejects.toMatchObject(failure('RESOURCE_EXHAUSTED', /cannot copy "file"/));
  expect(await sh(small.disk, 'ls -A data')).toBe('');
  await small.stop();
});

test('a volume that loses and gains files meanwhile can be copied', async () => {
  const source = await filled(
    on(ganesha),
    'mkdir stays d{1..30}; for n in {1..20}; do echo $n | tee {stays,d{1..30}}/$n >/dev/null; done',
  );
  const churning = sh(where(source), 'for n in {1..30}; do rm -r d$n; mkdir e$n; echo x >e$n/file; sleep 0.02; done');
  const clone = await create('clone', on(ganesha), fromVolume(source));
  await churning;
  expect(await fingerprint(`${where(clone)}/stays`)).toBe(await fingerprint(`${where(source)}/stays`));
});

test('what the server has lost in a restart is written again', async () => {
  const seen = await watched(ganesha, 'vers=4.1');
  const source = await filled(on(ganesha), 'head -c 3M /dev/urandom >file');
  let restarted = false;
  seen.proxy.rules.reply = async (call, record, send) => {
    if (call.args.COMMIT && !restarted) {
      restarted = true;
      await onShare('truncate -s 0 .mooring/.mooring-copies/*/room/data/file');
      record = rewritten(
        record,
        ({ resarray }) => void (resarray.find(({ op }) => op === OP_COMMIT).res.ok = Buffer.alloc(8, 7)),
      );
    }
    seen.proxy.pass.reply(call, record, send);
  };
  const clone = await create('clone', { ...on(ganesha), server: '127.0.0.1' }, { ...seen.more, ...fromVolume(source) });
  expect([restarted, await fingerprint(where(clone))]).toEqual([true, await fingerprint(where(source))]);
  seen.proxy.stop();
});

test('a file that is replaced after it was listed is not missing from the copy', async () => {
  const seen = await watched(ganesha);
  const relayed = { ...on(ganesha), server: '127.0.0.1' };
  const source = await filled(relayed, 'echo old >file', seen.more);
  let [begun, replaced] = [false, false];
  seen.proxy.rules.call = async (call, send) => {
    begun ||= String(call.args.CREATE?.objname) === 'data';
    if (begun && call.args.OPEN && !replaced)
      replaced = await sh(where(source), 'echo new >next; mv next file; echo done');
    seen.proxy.pass.call(call, send);
  };
  await create('clone', relayed, { ...seen.more, ...fromVolume(source) });
  expect(await onShare('cat clone/file')).toBe('new\n');
  seen.proxy.stop();
});

/** A source behind a relay that holds all calls once `bytes` have been sent. */
async function stalling(script, bytes) {
  const seen = await watched(ganesha, 'vers=4.1');
  const relayed = { ...on(ganesha), server: '127.0.0.1' };
  const source = await filled(relayed, script, seen.more);
  const [counting, held] = [seen.proxy.rules.call, []];
  seen.proxy.rules.call = (...call) => (seen.bytes < bytes ? counting(...call) : held.push(call));
  const release = (passing) => {
    seen.proxy.rules.call = counting;
    if (passing) for (const call of held) counting(...call);
  };
  return { seen, source, relayed, release, stalled: () => until(() => held.length > 0, 'the copy to get going') };
}

test('a clone is not there until it is whole, and takes up a large file where a crash left it', async () => {
  const { seen, source, relayed, release, stalled } = await stalling(
    'head -c 100M /dev/urandom >large; echo x | tee gone changed',
    80 * MIB,
  );
  const request = { name: 'clone', parameters: relayed, ...seen.more, ...fromVolume(source) };
  await expect(controller.createVolume(request)).rejects.toMatchObject(
    failure('ABORTED', /in the background: copying/),
  );
  await stalled();
  expect(await onShare('ls')).toBe('source\n');
  await expect(controller.deleteVolume(source)).rejects.toMatchObject(failure('FAILED_PRECONDITION', /being copied/));
  await controller.daemon.stop('SIGKILL');
  release(false);
  await sh(where(source), 'rm gone; echo y >changed; touch new');
  controller = await startController(scratch());
  seen.bytes = 0;
  const { volume } = await insisting(() => controller.createVolume(request));
  expect(seen.bytes).toBeLessThan(40 * MIB);
  expect(await fingerprint(where(volume))).toBe(await fingerprint(where(source)));
  seen.proxy.stop();
});

test(
  'a snapshot and its restore come out right after a crash at any change, and leave nothing',
  async () => {
    const seen = await watched(ganesha);
    const relayed = { ...on(ganesha), server: '127.0.0.1' };
    const script =
      'mkdir -m 750 dir; echo x >dir/file; ln dir/file link; ln -s dir symlink; chown -hR 1000 .; chmod 710 .';
    const source = await filled(relayed, script, seen.more);
    const [wanted, before] = [await fingerprint(where(source)), await onShare('find . | sort')];
    const copy = async () => {
      const snapshot = await takeSnapshot(controller, 'snap', source);
      return [snapshot, await create('restored', relayed, { ...seen.more, ...fromSnapshot(snapshot) })];
    };
    /** Returns how many changes were made. */
    async function round(crashAt) {
      let changes = 0;
      seen.proxy.rules.reply = (call, record, send) => {
        const change = ['CREATE', 'RENAME', 'REMOVE', 'LINK', 'SETATTR', 'WRITE'].some((name) => call.args[name]);
        if ((change || call.args.OPEN?.openhow.opentype) && ++changes === crashAt) controller.daemon.signal('SIGKILL');
        else seen.proxy.pass.reply(call, record, send);
      };
      const [snapshot, restored] = await copy().catch(async (error) => {
        if (changes < crashAt) throw error;
        await controller.daemon.ended;
        controller = await startController(scratch());
        return copy();
      });
      seen.proxy.heal();
      expect(await fingerprint(where(restored)), `after change ${crashAt}`).toBe(wanted);
      await controller.deleteVolume(restored);
      await controller.deleteSnapshot(snapshot);
      expect(await onShare('find . | sort'), `after change ${crashAt}`).toBe(before);
      return changes;
    }
    const all = await round(Infinity);
    const count = Math.min(CRASHES, all);
    for (let n = 1; n <= count; n++) await round(Math.ceil((n * all) / (count + 1)));
    if (process.env.CRASHES) console.log(`${count} of ${all} changes`);
    seen.proxy.stop();
  },
  280_000 + CRASHES * 30_000,
);

test('a second controller takes a copy over, and the first stops', async () => {
  const { seen, source, release, stalled } = await stalling(
    'for n in {1..100}; do head -c 100K /dev/urandom >$n; done',
    3 * MIB,
  );
  const { snapshot } = await controller.createSnapshot({ name: 'snap', sourceVolumeId: source.volumeId });
  await stalled();
  expect(snapshot).toMatchObject({ readyToUse: false });
  const restore = {
    name: 'early',
    parameters: on(ganesha),
    volumeCapabilities: [capability()],
    ...fromSnapshot(snapshot),
  };
  const other = await startController(scratch());
  release(false);
  await expect(other.createVolume(restore)).rejects.toMatchObject(failure('ABORTED', /not ready/));
  const owner = () => onShare('ls .mooring/.mooring-copies/* | grep owner');
  const [before, taking] = [await owner(), takeSnapshot(other, 'snap', source)];
  await until(async () => (await owner()) !== before, 'the take-over');
  release(true);
  await controller.daemon.says('another controller has taken this copy over');
  const restored = await create('restored', on(ganesha), fromSnapshot(await taking));
  expect(await fingerprint(where(restored))).toBe(await fingerprint(where(source)));
  await other.stop();
  seen.proxy.stop();
});

test('deleting a snapshot that is being made stops it, and leaves nothing', async () => {
  const { seen, source, release, stalled } = await stalling(
    'for n in {1..200}; do head -c 100K /dev/urandom >$n; done',
    MIB,
  );
  const { snapshot } = await controller.createSnapshot({ name: 'snap', sourceVolumeId: source.volumeId });
  await stalled();
  const deleting = insisting(() => controller.deleteSnapshot(snapshot));
  release(true);
  await deleting;
  expect(await onShare('ls -A . .mooring')).toBe('.:\n.mooring\nsource\n\n.mooring:\nsource\n');
  seen.proxy.stop();
});

test(
  `a snapshot of ${FILES} files and a sparse one of 5 GiB, with the controller killed half-way, restores identically`,
  async () => {
    const populate = `const { mkdirSync, writeFileSync, linkSync, chownSync } = fs;
      for (let n = 0; n < ${FILES}; n++) {
        const path = 'many/' + Math.floor(n / ${FILES / 20}) + '/' + (n % 5);
        mkdirSync(path, { recursive: true });
        writeFileSync(path + '/' + n, String(n).repeat(n % 300), { mode: [0o644, 0o600, 0o755][n % 3] });
        chownSync(path + '/' + n, 1000 + (n % 7), 2000 + (n % 3));
        if (n % 50 === 0) linkSync(path + '/' + n, 'many/link-' + n);
      }`;
    const source = await filled(
      on(ganesha),
      `"${process.execPath}" -e "${populate}"; truncate -s 5G huge
      for at in 0 1000 4100 5000; do head -c 2M /dev/urandom | dd of=huge bs=1M seek=$at conv=notrunc status=none; done
      ${MENAGERIE.replace('chown -hR 1000:2000 . ;', '')}`,
    );
    const copied = () =>
      onShare(
        'find .mooring/.mooring-copies/*/room/data/many -type f ! -perm 700 -printf "%i %C@\\n" 2>/dev/null || true',
      );
    const [began, first] = [Date.now(), controller];
    const asking = takeSnapshot(first, 'snap', source, {}, LONG_MS).catch(() => undefined);
    await until(async () => (await copied()).split('\n').length > FILES / 2, 'half of the files', LONG_MS, FILES / 50);
    await first.daemon.stop('SIGKILL');
    await asking;
    expect(existsSync(`${where(source)}/../.mooring/.mooring-snapshots/snap/data`)).toBe(false);
    const done = new Set((await copied()).split('\n'));

    controller = await startController(scratch());
    const snapshot = await takeSnapshot(controller, 'snap', source, {}, LONG_MS);
    const taken = Date.now();
    const finished = await onShare('find .mooring/.mooring-snapshots/snap/data/many -type f -printf "%i %C@\\n"');
    // They were not copied a second time.
    expect(finished.split('\n').filter((line) => done.has(line)).length).toBeGreaterThan(FILES / 3);
    const restored = await create('restored', on(ganesha), fromSnapshot(snapshot));
    const peak = /VmHWM:\s*(.*)/.exec(readFileSync(`/proc/${controller.daemon.pid}/status`, 'utf8'))[1];
    if (process.env.FILES)
      console.log(`snapshot ${taken - began} ms, restore ${Date.now() - taken} ms, peak memory ${peak}`);
    expect((await fingerprint(where(restored))) === (await fingerprint(where(source)))).toBe(true);
    expect(await blocksOf(restored, 'huge')).toBeLessThan((9 * MIB) / 512);
  },
  3 * LONG_MS,
);
