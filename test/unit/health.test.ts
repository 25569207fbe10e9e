import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { metricsText } from '../../src/cli/metrics.js';
import { liveText } from '../../src/cli/stats-table.js';
import { HealthJudge } from '../../src/mount/health.js';
import { exportStatus } from '../../src/operator/export-status.js';
import { REASONS } from '../../src/telemetry/health.js';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const counters = () => ({
  calls: 0,
  replies: 0,
  errors: 0,
  retransmissions: 0,
  timeouts: 0,
  bytesSent: 0,
  bytesReceived: 0,
  queueMs: 0,
  roundTripMs: 0,
});
const newServer = () => ({
  ...{
    server: 'nas:2049',
    client: 1,
    silentMs: 0,
    networkRoundTripMs: 1,
    locksLost: 0,
    callsPending: 0,
    connections: 1,
    recoveries: 0,
  },
  operations: { GETATTR: counters(), WRITE: counters() },
});
const newVolume = () => ({
  ...{
    name: 'pvc-1',
    path: '/a',
    client: 1,
    bytesRead: 0,
    bytesWritten: 0,
    bytesLost: 0,
    bytesBuffered: 0,
    openFiles: 0,
  },
  ...{ stale: false, space: { usedPercent: 10 }, problems: [] },
});

describe('judging a volume', () => {
  function rig(server = newServer()) {
    const [judge, volume] = [new HealthJudge(), newVolume()];
    let now = 0;
    /** Lets time pass with a call every two seconds, and returns the reasons at its end. */
    function pass(seconds, each = {}, operation = 'GETATTR') {
      for (const end = now + seconds * 1000; now < end; now += 2000) {
        for (const [key, value] of Object.entries({ replies: 1, ...each })) server.operations[operation][key] += value;
        judge.judge(now, server, volume);
      }
      return judge.problems.map(({ reason }) => reason).join();
    }
    pass(30);
    return { server, volume, pass };
  }

  test.each([
    ['SlowServer', { roundTripMs: 500 }, 1],
    ['SlowNetwork', { roundTripMs: 500 }, 450],
    ['QueueFull', { roundTripMs: 300, queueMs: 900 }, 1],
    ['Retransmitting', { retransmissions: 1 }, 1],
  ])('%s is told from the other causes, and clears', (reason, each, networkRoundTripMs) => {
    const { server, pass } = rig();
    Object.assign(server, { networkRoundTripMs });
    expect([pass(30, each), pass(30)]).toEqual([reason, '']);
  });

  test('slow writes, and one slow moment, are no degradation', () => {
    const { pass } = rig();
    expect([pass(30, { roundTripMs: 5000 }, 'WRITE'), pass(2, { roundTripMs: 7000 }), pass(10)]).toEqual(['', '', '']);
  });

  test('a figure near a threshold does not flap', () => {
    const { volume, pass } = rig();
    expect([150, 250, 150, 50].map((roundTripMs) => pass(30, { roundTripMs }))).toEqual([
      '',
      'SlowServer',
      'SlowServer',
      '',
    ]);
    const at = (usedPercent) => (Object.assign(volume.space, { usedPercent }), pass(2));
    expect([88, 90, 88, 84].map(at)).toEqual(['', 'NearlyFull', 'NearlyFull', '']);
  });

  test('an outage is not followed by a degradation', () => {
    const { server, pass } = rig();
    server.silentMs = 9000;
    expect(pass(10, { replies: 0 })).toBe('Unreachable');
    server.silentMs = 0;
    expect([pass(2, { queueMs: 60_000, retransmissions: 9 }), pass(10)]).toEqual(['', '']);
  });

  test("a loss shows for an hour, and a client's earlier one not at all", () => {
    const { server, volume, pass } = rig({ ...newServer(), locksLost: 3 });
    expect(pass(2)).toBe('');
    volume.bytesLost++;
    server.locksLost++;
    expect([pass(3500), pass(200)]).toEqual(['WritesLost,StateLost', '']);
  });
});

describe("an NfsExport's status", () => {
  const sighting = (node, reason, silent = false) => ({
    node,
    device: '0:1',
    silent,
    problems: reason ? [{ reason, message: 'why' }] : [],
  });
  const status = (...sightings) => exportStatus({ metadata: { generation: 2 } }, sightings);

  test.each([
    [[], 'NotMounted', 'Unknown', ''],
    [[sighting('a'), sighting('b')], 'Healthy', 'True', ''],
    [[sighting('a'), sighting('b', '', true)], 'Unknown', 'Unknown', 'on b: the node plugin has stopped reporting'],
    [[sighting('a', 'SlowServer'), sighting('b', '', true)], 'Degraded', 'False', 'on a: why'],
    [
      [sighting('a', 'NearlyFull'), sighting('b', 'Unreachable'), sighting('c', 'Unreachable')],
      'Unreachable',
      'False',
      'on b and 1 more: why',
    ],
    [[sighting('a', 'FromALaterRelease')], 'FromALaterRelease', 'False', 'on a: why'],
  ])('case %# names the worst', (sightings, health, healthy, message) => {
    expect(status(...sightings)).toMatchObject({
      health,
      conditions: [{ status: healthy, message, observedGeneration: 2 }],
    });
  });

  test('it stays small, and keeps the unwell nodes', () => {
    const { nodes, nodeCount } = status(
      ...Array.from({ length: 5000 }, (_, index) => sighting(`n${index}`)),
      sighting('z', 'Stale'),
    );
    expect([nodes.length, nodeCount, nodes[0].name]).toEqual([50, 5001, 'z']);
  });
});

describe('what is shown', () => {
  const status = (volume = {}) => ({
    servers: [newServer()],
    volumes: [{ ...newVolume(), ...volume }],
    bytesLost: 0,
    kept: true,
  });

  test('the alerts and the dashboard use only metrics that exist', async () => {
    const text = await metricsText(status());
    const used = (read('charts/mooring/files/alerts.yaml') + read('charts/mooring/files/dashboard.json')).match(
      /mooring_\w+/g,
    );
    expect(used.filter((name) => !new RegExp(`^${name}[{ ]`, 'm').test(text))).toEqual([]);
  });

  test("a volume's name stays inside its label, and nothing is left of a volume that is gone", async () => {
    expect(await metricsText(status({ name: 'a"} 1\nb' }))).toMatch(String.raw`{volume="a\"} 1\nb",server=`);
    expect((await metricsText({ servers: [], volumes: [], bytesLost: 7, kept: true })).match(/^mooring.*/gm)).toEqual([
      'mooring_node_lost_bytes_total 7',
      'mooring_node_keeper_connected 1',
    ]);
  });

  test('two mounts of one name are one series', async () => {
    const twice = { ...status(), volumes: [1, 2].map((bytesRead) => ({ ...newVolume(), bytesRead })) };
    expect((await metricsText(twice)).match(/^mooring_volume_read_bytes_total.*/gm)).toEqual([
      expect.stringMatching(/ 3$/),
    ]);
  });

  test('the live table has rates', () => {
    expect(liveText(status({ bytesRead: 4096 }), status(), 2)).toMatch(/pvc-1 +Healthy +0 +2\.0 KiB +0 B/);
  });

  test('the manual explains every reason', () => {
    expect(REASONS.filter((reason) => !read('docs/troubleshooting.md').includes(`\`${reason}\``))).toEqual([]);
  });
});
