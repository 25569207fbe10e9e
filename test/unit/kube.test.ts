/** Timing and races that a real API server cannot be made to show on demand. */
import { describe, expect, test } from 'vitest';
import { MooringError } from '../../src/base/error.js';
import { deferred } from '../../src/base/wait.js';
import { campaign } from '../../src/kube/election.js';
import { Informer } from '../../src/kube/informer.js';
import { VOLUMES } from '../../src/kube/objects.js';
import { WorkQueue } from '../../src/kube/queue.js';
import { createLogger } from '../../src/telemetry/log.js';
import { manualClock } from '../bed/clock.js';

const log = createLogger('silent');

describe('the work queue', () => {
  test('merges what waits, never runs a key twice at once, and runs nothing while paused', async () => {
    const [clock, runs] = [manualClock(), []];
    const queue = new WorkQueue({ clock, log }, (key) => runs[runs.push({ key, ...deferred() }) - 1].promise);
    const keys = () => clock.advance(0).then(() => runs.map(({ key }) => key).join(''));
    for (const key of 'aab') queue.add(key);
    expect(await keys()).toBe('');
    queue.setPaused(false);
    for (const key of 'aaa') queue.add(key);
    expect(await keys()).toBe('ab');
    runs[0].resolve();
    expect(await keys()).toBe('aba');
  });

  test('backs off after failures, and stops after a success', async () => {
    const [clock, times] = [manualClock(), []];
    const queue = new WorkQueue(
      { clock, log },
      async () => void (times.push(clock.now()) < 4 && (await Promise.reject(new Error('no')))),
    );
    queue.setPaused(false);
    queue.add('a');
    await clock.advance(60_000);
    expect(times).toEqual([0, 100, 300, 700]);
  });
});

test('a watch resumes where it broke, and after "too old" a new list shows what was missed', async () => {
  const [clock, ending, asked, seen] = [manualClock(), new AbortController(), [], []];
  const object = (name, resourceVersion) => ({ metadata: { name, resourceVersion } });
  const lists = [
    { items: [object('a', '1')], version: '1' },
    { items: [object('b', '2'), object('c', '8')], version: '9' },
  ];
  const api = {
    list: async () => lists.shift(),
    async *watch(_, __, version) {
      asked.push(version);
      if (version === '9') ending.abort();
      if (version === '1')
        yield* [
          { type: 'ADDED', object: object('b', '2') },
          { type: 'BOOKMARK', object: object('', '5') },
        ];
      throw new MooringError(version === '5' ? 'ESTALE' : 'ECONNRESET', 'broken');
    },
  };
  new Informer({ api, clock, log, signal: ending.signal }, VOLUMES).onChange((key, now) =>
    seen.push((now ? '+' : '-') + key),
  );
  await clock.advance(10_000);
  expect([asked.join(), seen.join()]).toEqual(['1,5,9', '+a,+b,-a,+c']);
});

test('a leader that is cut off stops before another starts, and one that exits hands over at once', async () => {
  const [clock, history, cut] = [manualClock(), [], new Set()];
  let lease;
  function join(identity) {
    const reach = async (work) => (cut.has(identity) ? new Promise(() => undefined) : work());
    const store = ({ metadata, spec }) => {
      if (metadata.resourceVersion !== lease?.metadata.resourceVersion) throw new MooringError('EEXIST', 'conflict');
      return (lease = { metadata: { resourceVersion: String(Number(metadata.resourceVersion ?? 0) + 1) }, spec });
    };
    const api = {
      get: () => reach(() => lease),
      create: (_, body) => reach(() => store(body)),
      patch: (_, __, body) => reach(() => store(body)),
    };
    const ending = new AbortController();
    void campaign({ api, clock, log, signal: ending.signal }, 'lease', identity, (leading) =>
      history.push(`${identity} ${leading ? 'leads' : 'stops'}`),
    );
    return ending;
  }
  const [, second] = [join('a'), join('b')];
  await clock.advance(60_000);
  cut.add('a');
  await clock.advance(30_000);
  join('c');
  second.abort();
  await clock.advance(3000);
  expect(history).toEqual(['a leads', 'a stops', 'b leads', 'b stops', 'c leads']);
});
