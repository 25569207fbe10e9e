import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatVolumeId, parseVolumeId } from '../../src/volume/id.js';
import { attributesOf, parseClassParameters, parseVolumeAttributes } from '../../src/volume/parameters.js';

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
