import fc from 'fast-check';
import { expect, test } from 'vitest';
import { entryFrom } from '../../src/nfs/v4/attributes.js';
import { HOME, placeAt } from '../../src/nfs/v4/handles.js';
import * as v4 from '../../src/nfs/v4/nfs4.gen.js';
import { XdrReader } from '../../src/xdr/reader.js';
import { XdrWriter } from '../../src/xdr/writer.js';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

function encoded(write) {
  const writer = new XdrWriter();
  write(writer);
  return writer.toBuffer();
}

test('values are laid out as RFC 4506 says', () => {
  const bytes = encoded((writer) => {
    writer.int32(-2);
    writer.uint64(2n ** 32n + 3n);
    writer.string('abcde');
    writer.optional(undefined, () => undefined);
    writer.array([7], (_, item) => writer.uint32(item));
  });
  expect(bytes).toEqual(hex('fffffffe 00000001 00000003 00000005 61626364 65000000 00000000 00000001 00000007'));
});

test('opaques of any size come back, and a reserved field survives growth', () => {
  const opaques = fc.array(fc.uint8Array({ maxLength: 3000, size: 'max' }), { maxLength: 8 });
  const property = fc.property(opaques, (items) => {
    const bytes = encoded((writer) => {
      const reserved = writer.reserve();
      for (const item of items) writer.opaque(Buffer.from(item));
      writer.fill(reserved, items.length);
    });
    const reader = new XdrReader(bytes);
    expect(reader.array(() => reader.opaque().toString('hex'))).toEqual(
      items.map((item) => Buffer.from(item).toString('hex')),
    );
    expect(reader.remaining).toBe(0);
  });
  fc.assert(property, { seed: 1 });
});

test('payloads are not copied, in either direction', () => {
  const payload = Buffer.alloc(65536, 1);
  const writer = new XdrWriter();
  writer.opaque(payload);
  expect(writer.toBuffers()).toContain(payload);
  const message = writer.toBuffer();
  expect(new XdrReader(message).opaque().buffer).toBe(message.buffer);
});

test.each([
  ['beyond the message', '00000010 00000000', (reader) => reader.opaque(), /16 bytes are needed/],
  ['beyond its limit', '00000081', v4.decode_nfs_fh4, /exceeds its limit of 128/],
  ['of more items than could fit', '000fffff 00000000', (reader) => reader.array(() => 0), /cannot fit/],
])('a length %s is refused', (_, bytes, decode, message) => {
  expect(() => decode(new XdrReader(hex(bytes)))).toThrow(message);
});

const atHome = (fsid) => placeAt(HOME, fsid);

test.each([1, 2, 3, 40])('an attribute bitmap may have %i words', (words) => {
  const attrmask = Array.from({ length: words }, (_, index) => (index === 0 ? 0b11010 | (1 << 8) | (1 << 19) : 0));
  const attr_vals = hex(
    '00000001 0000000000000007 0000000000000009 0000000000000000 0000000000000001 00000001 68000000',
  );
  const bytes = encoded((writer) => v4.encode_fattr4(writer, { attrmask, attr_vals }));
  expect(entryFrom(v4.decode_fattr4(new XdrReader(bytes)), atHome).found).toMatchObject({
    handle: '.1:h',
    attributes: { type: 'file', change: 7n, size: 9 },
  });
});

test.each([
  ['1000', 1000],
  ['1000@example.com', 1000],
  ['root@example.com', 0],
  ['ann@example.com', 65534],
  ['nobody', 65534],
  ['4294967295', 65534],
])('the owner %s is %i', (owner, uid) => {
  const required = hex('00000001 0000000000000007 0000000000000009 0000000000000000 0000000000000001 00000000');
  const attr_vals = Buffer.concat([required, encoded((writer) => writer.string(owner))]);
  expect(
    entryFrom({ attrmask: [0b11010 | (1 << 8) | (1 << 19), 1 << 4], attr_vals }, atHome).found.attributes.uid,
  ).toBe(uid);
});

test('any words either decode as a reply or are refused as malformed', () => {
  const word = fc.oneof(fc.constant(0), fc.nat(3), fc.nat(70), fc.nat(0xffffffff));
  const property = fc.property(fc.array(word, { maxLength: 40, size: 'max' }), (words) => {
    const bytes = encoded((writer) => [0, 0, 2, ...words].forEach((value) => writer.uint32(value)));
    try {
      v4.decode_COMPOUND4res(new XdrReader(bytes));
    } catch (error) {
      expect(error.errno).toBe('EBADMSG');
    }
  });
  fc.assert(property, { seed: 2, numRuns: 5000 });
});
