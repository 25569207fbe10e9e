import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatForeignId, parseForeignId } from '../../src/volume/foreign.js';
import { formatVolumeId, parseVolumeId } from '../../src/volume/id.js';
import {
  attributesOf,
  parseClassParameters,
  parseQuantity,
  parseSnapshotParameters,
  parseVolumeAttributes,
} from '../../src/volume/parameters.js';
import { parseSnapshotId } from '../../src/volume/snapshot-store.js';

const pieces = [
  'a',
  'b',
  '/',
  '.',
  '..',
  '#',
  '%',
  '%23',
  '%2f',
  ' ',
  '\n',
  '$',
  '${',
  '}',
  'é',
  '.mooring',
  '${pvc.metadata.name}',
];
const awkward = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 }).map((parts) => parts.join(''));
const where = { server: 'nas', share: '/share' };

function expectInside(subDir) {
  expect(subDir.length).toBeGreaterThan(0);
  for (const name of subDir) expect(name).not.toMatch(/^(|\.|\.\.|\.mooring)$|\//);
}

test('an id of format 1 keeps its meaning', () => {
  expect(parseVolumeId('mooring:1#fd00::1#a/b%23c#team/100%25#pvc-1#archive#port=2050,noresvport')).toEqual({
    share: { host: 'fd00::1', path: ['a', 'b#c'] },
    subDir: ['team', '100%'],
    name: 'pvc-1',
    onDelete: 'archive',
    options: 'port=2050,noresvport',
  });
  expect(parseVolumeId('mooring:1#nas###a/b#delete#')).toMatchObject({ share: { path: [] }, subDir: ['a%2fb'] });
});

test('an id of a later format is an error, not a volume that is gone', () => {
  expect(() => parseVolumeId('mooring:2#anything')).toThrow(/upgrade/);
});

test('whatever the name and template, a volume lies inside its share, where its id and attributes say', () => {
  let accepted = 0;
  const property = fc.property(awkward, fc.option(awkward), awkward, (name, template, claim) => {
    let parameters;
    try {
      parameters = parseClassParameters(name, {
        ...where,
        subDir: template ?? '',
        'csi.storage.k8s.io/pvc/name': claim,
      });
    } catch (error) {
      expect([error.errno, template === null]).toEqual(['EINVAL', false]);
      return;
    }
    accepted++;
    const { share, subDir } = parameters;
    expectInside(subDir);
    const volume = { share, subDir, name, onDelete: 'delete', options: '' };
    expect(parseVolumeId(formatVolumeId(volume))).toEqual(volume);
    expect(parseVolumeAttributes(attributesOf(volume))).toMatchObject({ share, subDir });
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
  expect(accepted).toBeGreaterThan(1000);
});

test('no id names a directory outside its share, or the share itself', () => {
  const property = fc.property(awkward, awkward, (subDir, name) => {
    const volume = parseVolumeId(`mooring:1#nas#share#${subDir.replace(/^a$/, '')}#${name}#delete#`);
    if (volume) expectInside(volume.subDir);
  });
  fc.assert(property, { seed: 2, numRuns: 5000 });
});

test.each([
  [{ server: '' }, /server is missing/],
  [{ server: 'nas:/export' }, /host alone; give the path as share/],
  [{ server: 'nas/export' }, /host alone; give the path as share/],
  [{ server: 'nfs://nas/export' }, /is a URL/],
  [{ server: 'nas:2049' }, /mount option port=/],
  [{ share: 'nas:/export' }, /path alone; give the host as server/],
  [{ subDir: '.Mooring-Snapshots/x' }, /kept for the driver/],
  [{ enforceCapacity: 'hard' }, /not "true" or "false"/],
  [{ Server: 'other' }, /given twice/],
  [{ mountPermissions: '0999' }, /not an octal mode/],
  [{ onDelete: 'keep' }, /not one of delete, retain, archive/],
  [{ uid: 'nobody' }, /not a numeric id/],
  [{ subDir: '${pvc.metadata.nam}' }, /did you mean "pvc.metadata.name"/],
  [{ subDir: '${pvc.metadata.name}' }, /--extra-create-metadata/],
  [{ mountOptions: 'hard' }, /class's own field/],
])('the parameters %j are refused', (parameters, message) => {
  expect(() => parseClassParameters('pvc-1', { ...where, ...parameters })).toThrow(message);
});

test('a mode of 0 is no mode', () => {
  expect(parseClassParameters('pvc-1', { ...where, mountPermissions: '0' }).ownership.mode).toBeUndefined();
});

test("a misspelt subDir does not give a static volume the share's root", () => {
  expect(() => parseVolumeAttributes({ ...where, sub_dir: 'mine' })).toThrow(/did you mean "subDir"/);
});

test.each([
  [{ ' SERVER ': ' nas ', Share: '//a//b/ ' }, 'nas'],
  [{ server: 'nas:/a/b' }, 'nas'],
  [{ server: 'nas:/a/b/', share: 'a/b' }, 'nas'],
  [{ server: 'nas:', share: '/a/b' }, 'nas'],
  [{ server: 'nas/', share: '/a/b' }, 'nas'],
  [{ server: '[fd00::1]', share: '/a/b' }, 'fd00::1'],
  [{ server: '[fd00::1]:/a/b' }, 'fd00::1'],
  [{ server: 'fd00::', share: '/a/b' }, 'fd00::'],
])('%j is understood, in a class and in a volume', (parameters, host) => {
  const share = { host, path: ['a', 'b'] };
  expect([parseClassParameters('pvc-1', parameters).share, parseVolumeAttributes(parameters).share]).toEqual([
    share,
    share,
  ]);
});

test('other values are taken as people type them', () => {
  const parameters = {
    nfsServer: ' NAS',
    subDir: '/x//${ PVC.metadata.name }/',
    ondelete: 'Archive ',
    enforcecapacity: 'Yes',
  };
  expect(parseClassParameters('pvc-1', { ...parameters, 'csi.storage.k8s.io/pvc/name': 'logs' })).toMatchObject({
    share: { name: 'nas' },
    subDir: ['x', 'logs'],
    onDelete: 'archive',
    enforced: true,
  });
});

test.each([
  ['64Mi', 2n ** 26n],
  ['1.5Gi', 3n * 2n ** 29n],
  ['10G', 10n ** 10n],
  ['2k', 2000n],
  ['1e3', 1000n],
  ['1100m', 2n],
])('the quantity %s is %d bytes', (text, bytes) => {
  expect(parseQuantity(text)).toBe(bytes);
});

test('a snapshot lies with its source, as far as its class does not say otherwise', () => {
  const source = { host: 'nas', path: ['a'] };
  const shares = [{}, { share: '/b' }, { Server: 'other' }].map(
    (given) => parseSnapshotParameters(given, source).share,
  );
  expect(shares).toEqual([source, { host: 'nas', path: ['b'] }, { host: 'other', path: ['a'] }]);
});

test('a snapshot id of format 1 keeps its meaning', () => {
  expect(parseSnapshotId('mooring-snapshot:1#@nas##a%23b#port=2050')).toEqual({
    share: { name: 'nas' },
    name: 'a#b',
    options: 'port=2050',
  });
  expect(() => parseSnapshotId('mooring-snapshot:2#anything')).toThrow(/upgrade/);
});

test("a handle in csi-driver-nfs's form says what it was made from, and never names the share itself", () => {
  let issued = 0;
  const property = fc.property(awkward, awkward, (path, name) => {
    for (const handle of [`nas#share#${path}#${name}`, `nas/share/${path}`]) {
      const parsed = parseForeignId(handle, 'delete');
      if (!parsed) continue;
      expectInside(parsed.subDir);
      const again = formatForeignId(parsed);
      if (again && ++issued) expect(parseForeignId(again, 'retain')).toEqual(parsed);
    }
  });
  fc.assert(property, { seed: 3, numRuns: 3000 });
  expect(issued).toBeGreaterThan(500);
});
