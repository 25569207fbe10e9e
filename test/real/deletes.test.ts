/** What a delete may touch, and deletes that go on in the background. */
import {
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  symlinkSync,
  linkSync,
  writeFileSync,
} from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { capability, startController } from '../bed/csi.js';
import { createVolume, insisting, takeSnapshot } from '../bed/driver.js';
import { startGanesha } from '../bed/ganesha.js';
import { scratch } from '../bed/places.js';
import { sh, until } from '../bed/processes.js';
import { startProxy } from '../bed/proxy.js';
import { during } from '../bed/servers.js';

const RUNS = Number(process.env.RUNS ?? 40);
const server = during(startGanesha);
const ours = during(() => startController(scratch()));
const takingOver = during(() => startController(scratch(), '--take-over'));

let worlds = 0;
/** A share, with things around it and in it that are no volume's. */
function world() {
  const top = `${server.disk}/data/world-${++worlds}`;
  for (const path of ['outside', 'share/stranger']) {
    mkdirSync(`${top}/${path}`, { recursive: true });
    writeFileSync(`${top}/${path}/file`, path);
  }
  symlinkSync('../outside', `${top}/share/link`);
  return { top, share: `data/world-${worlds}/share` };
}

/** Each file and link with what it holds, and without our records. */
function contents(top, path = '') {
  return readdirSync(top + path).flatMap((name) => {
    const [its, stat] = [`${path}/${name}`, lstatSync(`${top}${path}/${name}`)];
    if (stat.isDirectory()) return name === '.mooring' ? [] : contents(top, its);
    return [[its, stat.isSymbolicLink() ? readlinkSync(top + its) : readFileSync(top + its, 'utf8')]];
  });
}

const joined = (pieces, separator, maxLength) =>
  fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength }).map((parts) => parts.join(separator));
const refusable = (call) =>
  call.catch((error) => {
    if (!['INVALID_ARGUMENT', 'FAILED_PRECONDITION'].includes(error.status)) throw error;
  });

test('no template or tree makes a delete touch anything outside its own volume', async () => {
  const template = joined(
    ['a', 'a', 'a', 'b', 'b', '${pvc.metadata.name}', 'link', '..', '', 'a b', 'a#b', '.mooring'],
    '/',
    3,
  );
  const trap = fc.constantFrom('up', 'absolute', 'parent', 'hard', 'deep');
  const volume = fc.record({
    template,
    claim: fc.constantFrom('a', 'b', '..', '.'),
    traps: fc.uniqueArray(trap),
    archive: fc.boolean(),
  });
  let deleted = 0;
  const property = fc.asyncProperty(
    fc.array(volume, { minLength: 1, maxLength: 4 }),
    fc.boolean(),
    async (wanted, foreign) => {
      const [{ top, share }, controller] = [world(), foreign ? takingOver : ours];
      const live = [];
      for (const [index, { template: subDir, claim, traps, archive }] of wanted.entries()) {
        const parameters = {
          server: server.address,
          share,
          subDir,
          'csi.storage.k8s.io/pvc/name': claim,
          onDelete: archive ? 'archive' : '',
        };
        const made = await refusable(createVolume(controller, `pvc-${index}`, parameters));
        if (!made) continue;
        const path = `/share/${made.volumeContext.subDir}`;
        const setters = {
          file: (at) => writeFileSync(at, 'own'),
          up: (at) => symlinkSync(`${'../'.repeat(path.split('/').length - 1)}outside`, at),
          absolute: (at) => symlinkSync(`${top}/outside`, at),
          parent: (at) => symlinkSync('..', at),
          hard: (at) => linkSync(`${top}/outside/file`, at),
          deep: (at) => (mkdirSync(`${at}/x`, { recursive: true }), symlinkSync('../../..', `${at}/x/y`)),
        };
        for (const name of ['file', ...traps]) setters[name](`${top}${path}/${name}-${index}`);
        live.push({ ...made, path });
      }
      for (let victim; (victim = live.shift());) {
        const within = (path, { path: its }) => `${path}/`.startsWith(`${its}/`);
        const theirs = ([path]) =>
          !within(path, victim) || live.some((other) => within(other.path, victim) && within(path, other));
        const [before, all] = [contents(top).filter(theirs), contents(top).length];
        const done = await refusable(controller.deleteVolume(victim));
        expect(contents(top)).toEqual(expect.arrayContaining(before));
        if (!done) expect(contents(top)).toHaveLength(all);
        else if (contents(top).length < all) deleted++;
        for (const { path } of live) expect(lstatSync(top + path).isDirectory()).toBe(true);
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: RUNS });
  expect(deleted).toBeGreaterThan(RUNS / 5);
});

test('no id makes a delete touch anything but the directory that it spells out', async () => {
  const field = joined(['victim', 'victim', '..', '.', '', 'link', 'file', '%2e%2e', '.mooring', '*', ' '], '/', 3);
  const form = fc.constantFrom(
    'H#S#1',
    'H#S#1#2#',
    'H#S#1#2#archive',
    'H/S/1',
    'H#S#2#1#2',
    'mooring:1#H#S#1#2#delete#',
    'mooring:1#H#S##1#delete#',
    'mooring-snapshot:1#H#S#1#',
  );
  let deleted = 0;
  const property = fc.asyncProperty(form, field, field, async (shape, first, second) => {
    const { top, share } = world();
    const before = contents(top);
    mkdirSync(`${top}/share/victim`);
    symlinkSync('../../outside', `${top}/share/victim/link`);
    const values = { H: server.address, S: share, 1: first, 2: second };
    const id = shape.replace(/[HS]|(?<!:)[12]/g, (key) => values[key]);
    await refusable(takingOver.deleteVolume({ volumeId: id }));
    await refusable(takingOver.deleteSnapshot({ snapshotId: id }));
    expect(contents(top)).toEqual(expect.arrayContaining(before));
    if (!readdirSync(`${top}/share`).includes('victim')) deleted++;
  });
  await fc.assert(property, { seed: 2, numRuns: 3 * RUNS });
  expect(deleted).toBeGreaterThan(0);
});

const MANY = 'for n in {1..6}; do mkdir $n; (cd $n; touch {1..1000}); done';

test('a large tree is gone at once, and removed in the background, by the next controller if need be', async () => {
  const { top, share } = world();
  const [proxy, doomed] = [await startProxy(server.address), await startController(scratch())];
  const more = { volumeCapabilities: [capability([`port=${proxy.port}`])] };
  const parameters = { server: '127.0.0.1', share, subDir: 'large' };
  const volume = await createVolume(doomed, 'pvc-1', parameters, more);
  await sh(`${top}/share/large`, MANY);
  proxy.rules.call = (call, send) => /^\d+$/.test(call.args.REMOVE?.target ?? '') || proxy.pass.call(call, send);
  await insisting(() => doomed.deleteVolume(volume));
  expect(await sh(`${top}/share`, 'ls; find .mooring/.mooring-trash -type f | wc -l')).toBe('link\nstranger\n6000\n');
  await doomed.daemon.stop('SIGKILL');
  proxy.heal();
  const next = await createVolume(ours, 'pvc-2', parameters, more);
  await ours.deleteVolume(next);
  await until(() => !readdirSync(`${top}/share`).includes('.mooring'), 'the trash to go', 200_000);
  proxy.stop();
});

test('a large private tree, and a snapshot of a private one, are removed where root is squashed', async () => {
  const parameters = { server: server.address, share: '/squashed' };
  const [large, small] = [await createVolume(ours, 'large', parameters), await createVolume(ours, 'small', parameters)];
  await sh(
    `${server.disk}/squashed`,
    `(cd large; ${MANY}); mkdir small/a; touch small/a/file; chown -R 1000 *; chmod -R go= *`,
  );
  const snapshot = await takeSnapshot(ours, 'snap', small);
  for (const volume of [large, small]) await insisting(() => ours.deleteVolume(volume));
  await insisting(() => ours.deleteSnapshot(snapshot));
  await until(() => readdirSync(`${server.disk}/squashed`).length === 0, 'all to go');
});
