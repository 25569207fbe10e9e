/** What a server may name as the location of a file system. Nothing here makes a connection. */
import { expect, test } from 'vitest';
import { Results } from '../../src/nfs/v4/compound.js';
import { handleIn, HOME, placeAt, placeNamed, placeOf, rawOf } from '../../src/nfs/v4/handles.js';
import { destinationsIn, mayVisit } from '../../src/nfs/v4/locations.js';
import * as v4 from '../../src/nfs/v4/nfs4.gen.js';
import { XdrWriter } from '../../src/xdr/writer.js';

function decoded(...locations) {
  const writer = new XdrWriter();
  const encoded = locations.map(([server, path = []]) => ({ server, rootpath: path.map((name) => Buffer.from(name)) }));
  v4.encode_fs_locations4(writer, { fs_root: [], locations: encoded });
  const ok = { attrmask: [1 << v4.FATTR4_FS_LOCATIONS], attr_vals: writer.toBuffer() };
  const resarray = [{ op: v4.OP_GETATTR, res: { status: v4.NFS4_OK, ok } }];
  return destinationsIn(new Results(resarray, { status: v4.NFS4_OK, resarray }), { hosts: ['here.test'], port: 2050 });
}

test.each([
  ['nas.test', 'nas.test', 2049],
  ['192.0.2.7', '192.0.2.7', 2049],
  ['192.0.2.7.8.2', '192.0.2.7', 2050],
  ['2001:db8::7.8.3', '2001:db8::7', 2051],
  ['[2001:db8::7]', '2001:db8::7', 2049],
  ['', 'here.test', 2050],
])('the server "%s" is %s, port %d', (text, host, port) => {
  expect(decoded([[text], ['a', 'b']])).toEqual([{ hosts: [host], port, path: ['a', 'b'] }]);
});

test.each([
  [[[]], 'it names no server'],
  [[['two words']], 'is not a host name'],
  [[['192.0.2.7.0.0']], 'has no valid port'],
  [[['192.0.2.7.1.256']], 'has no valid port'],
  [[['nas.test'], ['..']], 'its path has the name ".."'],
  [[['nas.test'], ['a/b']], 'its path has the name "a/b"'],
])('the location %j is passed over, or refused by name', (location, message) => {
  expect(() => decoded(location)).toThrow(message);
  expect(decoded(location, [['other.test']]).map(({ hosts }) => hosts)).toEqual([['other.test']]);
});

test('only the first eight locations and addresses count', () => {
  const hosts = Array.from({ length: 20 }, (_, index) => `nas${index}.test`);
  expect(decoded(...hosts.map(() => [hosts])).map((each) => each.hosts)).toEqual(Array(8).fill(hosts.slice(0, 8)));
});

test('a server cannot send us to the node itself', () => {
  const local = ['127.0.0.1', '::1', '::ffff:127.0.0.1', '0.0.0.0', '::', 'fe80::1', '224.0.0.1'];
  expect([...local, '192.0.2.7', '2001:db8::7'].filter((address) => mayVisit(address, '192.0.2.1'))).toEqual([
    '192.0.2.7',
    '2001:db8::7',
  ]);
  expect(mayVisit('127.0.0.2', '127.0.0.1')).toBe(true);
});

test('the same handle and fsid on two servers are two files', () => {
  const raw = Buffer.from(':.\xff:', 'latin1');
  const places = [HOME, 'abc', 'abd'].map((server) => placeAt(server, 2n ** 128n - 1n));
  const handles = places.map(({ name }) => handleIn(name, raw));
  expect(new Set(handles).size).toBe(3);
  expect(new Set(places.map(({ fileSystem }) => BigInt.asUintN(64, fileSystem))).size).toBe(3);
  expect(handles.map((handle) => [placeNamed(placeOf(handle)), rawOf(handle)])).toEqual(
    places.map((place) => [place, raw]),
  );
});
