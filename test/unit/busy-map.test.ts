import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BusyMap } from '../../src/base/busy-map.js';

test('it behaves as a Map does, also for a loop that is under way', () => {
  const steps = fc.array(fc.tuple(fc.constantFrom('set', 'delete', 'get', 'has', 'next'), fc.nat(4)), {
    size: 'large',
  });
  const play = (map, all) => {
    const loop = map.values();
    const results = all.map(([kind, key], index) => {
      if (kind === 'set') return void map.set(key, { index });
      return kind === 'next' ? loop.next() : map[kind](key);
    });
    return [results, map.size, [...map.values()]];
  };
  const property = fc.property(steps, (all) => void expect(play(new BusyMap(), all)).toEqual(play(new Map(), all)));
  fc.assert(property, { seed: 1 });
});
