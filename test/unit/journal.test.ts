import { fstatSync, ftruncateSync, readSync, writeSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { newJournal } from '../bed/journal.js';

const FIRST_SEGMENT = 64 * 1024;

const contentsOf = (journal) => ({
  notes: Object.fromEntries(journal.shelf('notes').entries()),
  parcels: journal.takeParcels().map(({ address, label }) => [label, journal.parcel(address).toString('latin1')]),
});

// First, because the bound is one for all the journals of a thread.
test('many journals together keep few pages that they do not use', () => {
  const mib = Buffer.alloc(2 ** 20);
  const all = Array.from({ length: 40 }, () => newJournal());
  for (const { journal } of all) {
    for (const address of [journal.putParcel(1, mib), journal.putParcel(2, mib)]) journal.eraseParcel(address);
    journal.putParcel(3, Buffer.alloc(1));
  }
  const mibsInUse = () => Math.floor(all.reduce((sum, { fd }) => sum + fstatSync(fd).blocks * 512, 0) / mib.length);
  expect(mibsInUse()).toBe(16);
  for (const { journal } of all) journal.trim();
  expect(mibsInUse()).toBe(0);
});

test('a later process finds just what was saved and not erased, parcels in their order', () => {
  const step = fc.tuple(
    fc.constantFrom('set', 'set', 'delete', 'put', 'erase', 'trim', 'crash'),
    fc.nat(6),
    fc.oneof(fc.nat(50), fc.nat(20_000), fc.constant(2 ** 20)),
  );
  const property = fc.property(fc.array(step, { maxLength: 80, size: 'max' }), (steps) => {
    const { reopen, ...made } = newJournal();
    let { journal } = made;
    const [notes, parcels] = [{}, []];
    for (const [index, [kind, key, size]] of steps.entries()) {
      if (kind === 'set')
        journal.shelf('notes').set(String(key), (notes[key] = `${index}é\0`.repeat((size % 2 ** 20) / 8)));
      if (kind === 'delete' && delete notes[key]) journal.shelf('notes').delete(String(key));
      if (kind === 'erase' && parcels[key]) journal.eraseParcel(parcels.splice(key, 1)[0].address);
      if (kind === 'trim') journal.trim();
      if (kind === 'crash') journal = reopen();
      if (kind !== 'put') continue;
      const data = Buffer.alloc(size, `parcel ${index}`);
      parcels.push({ index, data, address: journal.putParcel(index, data) });
    }
    const expected = { notes, parcels: parcels.map(({ index, data }) => [index, data.toString('latin1')]) };
    expect(JSON.stringify(contentsOf(reopen())) === JSON.stringify(expected)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test('its size follows what is kept, not what has happened', () => {
  const { fd, journal } = newJournal();
  const shelf = journal.shelf('notes');
  const sizeAfter = (turns) => {
    for (let turn = 0; turn < turns; turn++) {
      // A few notes that stay, scattered among many that do not.
      shelf.set(turn % 100 === 0 ? `lasting ${turn % 5000}` : `passing ${turn % 7}`, 'x'.repeat(100));
      journal.eraseParcel(journal.putParcel(turn, Buffer.alloc(1000)));
    }
    journal.trim();
    return fstatSync(fd).blocks * 512;
  };
  expect(Math.max(sizeAfter(5000), sizeAfter(50_000))).toBeLessThan(128 * 1024);
});

function filled() {
  const made = newJournal();
  const shelf = made.journal.shelf('notes');
  for (const key of ['a', 'b', 'a', 'c']) shelf.set(key, `value of ${key}`);
  shelf.delete('b');
  return { ...made, whole: contentsOf(made.reopen()) };
}

test('no change of one byte gives other contents', () => {
  const { fd, reopen, whole } = filled();
  const places = [...Array(32).keys(), ...Array.from({ length: 250 }, (_, index) => FIRST_SEGMENT + index)];
  let refusals = 0;
  for (const at of places) {
    const byte = Buffer.alloc(1);
    readSync(fd, byte, 0, 1, at);
    for (const mask of [1, 0x80, 0xff]) {
      writeSync(fd, Buffer.of(byte[0] ^ mask), 0, 1, at);
      let found = whole;
      try {
        found = contentsOf(reopen());
      } catch (error) {
        expect(error.message).toMatch('the saved state is damaged');
        refusals++;
      }
      expect(found, `byte ${at}`).toEqual(whole);
    }
    writeSync(fd, byte, 0, 1, at);
  }
  expect(refusals).toBeGreaterThan(places.length);
});

test.each([0, 20, FIRST_SEGMENT, FIRST_SEGMENT + 100])('a journal cut to %i bytes is refused', (bytes) => {
  const { fd, reopen } = filled();
  ftruncateSync(fd, bytes);
  expect(reopen).toThrow('it is cut short');
});

test('a record that was being written when the process died does not count', () => {
  const { fd, journal, reopen, whole } = filled();
  const length = Buffer.alloc(8);
  readSync(fd, length, 0, 8, FIRST_SEGMENT);
  journal.shelf('notes').set('torn', 'half');
  writeSync(fd, length, 0, 8, FIRST_SEGMENT);
  expect(contentsOf(reopen())).toEqual(whole);
});

test('a later format is named, not guessed at', () => {
  const { fd, reopen } = filled();
  writeSync(fd, Buffer.from(Float64Array.of(2 * 2 ** 24 + (Math.imul(3, 0x9e3779b1) >>> 8)).buffer), 0, 8, 16);
  expect(reopen).toThrow('has format 2, and this release reads only 1');
});

test("a request's choices and answers are there when it comes again, and go if it does not", () => {
  const { journal, reopen } = newJournal();
  const [first, other] = [journal.memos.of(1), journal.memos.of(2)];
  first.choose('offset', 10);
  first.step('MKDIR').sending(Buffer.from('call'));
  other.choose('offset', 20);
  const { memos } = reopen();
  const [{ call, answered }, ...more] = memos.unanswered();
  expect([call.toString(), more]).toEqual(['call', []]);
  answered(Buffer.from('reply'));
  const again = memos.of(1);
  memos.sweep();
  expect([again.choose('offset', 11), again.step('MKDIR').recall().toString()]).toEqual([10, 'reply']);
  expect(memos.of(2).choose('offset', 21)).toBe(21);
});
