/** Prometheus metrics. They are made afresh for each scrape, so a series goes when its server or volume does. */
import { Counter, Gauge, Registry } from 'prom-client';
import type { MounterStatus } from '../mount/mounter.js';
import type { OperationCounters } from '../telemetry/counters.js';
import { REASONS } from '../telemetry/health.js';

type Labels = Record<string, string | number>;

export function metricsText({ servers, volumes, bytesLost, kept }: MounterStatus): Promise<string> {
  const registers = [new Registry()] as const;
  const family =
    <T>(prefix: string, subjects: readonly (readonly [Labels, T])[]) =>
    (name: string, help: string, valueOf: (subject: T) => number | boolean | undefined): void => {
      const options = {
        name: `mooring_${prefix}_${name}`,
        help,
        labelNames: Object.keys(subjects[0]?.[0] ?? {}),
        registers: [...registers],
      };
      const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
      if (subjects.length === 0) metric.remove();
      for (const [labels, subject] of subjects)
        if (valueOf(subject) !== undefined) metric.inc(labels, Number(valueOf(subject)));
    };

  const clients = servers.map((status) => [{ server: status.server, client: status.client }, status] as const);
  const server = family('server', clients);
  server('silent_seconds', 'How long the server has left calls unanswered.', ({ silentMs }) => silentMs / 1000);
  server(
    'network_rtt_seconds',
    "TCP's estimate of the round trip.",
    ({ networkRoundTripMs }) => networkRoundTripMs / 1000,
  );
  server('calls_pending', 'Calls that wait for an answer.', ({ callsPending }) => callsPending);
  server('connections_total', 'Connections made.', ({ connections }) => connections);
  server('recoveries_total', 'Times that the server had forgotten the client.', ({ recoveries }) => recoveries);
  server('locks_lost_total', 'Locks that could not be reclaimed.', ({ locksLost }) => locksLost);

  const rows = clients.flatMap(([labels, { operations }]) =>
    Object.entries(operations).map(([operation, row]): [Labels, OperationCounters] => [{ ...labels, operation }, row]),
  );
  const rpc = family('rpc', rows);
  rpc('calls_total', 'Calls made.', ({ calls }) => calls);
  rpc('errors_total', 'Calls that failed, or got an error as their answer.', ({ errors }) => errors);
  rpc('retransmissions_total', 'Calls sent again.', ({ retransmissions }) => retransmissions);
  rpc('timeouts_total', 'Calls that timed out.', ({ timeouts }) => timeouts);
  rpc('sent_bytes_total', 'Bytes sent.', ({ bytesSent }) => bytesSent);
  rpc('received_bytes_total', 'Bytes received.', ({ bytesReceived }) => bytesReceived);
  rpc('queue_seconds_total', 'Time that calls waited in the client.', ({ queueMs }) => queueMs / 1000);
  rpc(
    'round_trip_seconds_total',
    'Time that the network and the server took.',
    ({ roundTripMs }) => roundTripMs / 1000,
  );

  const mounts = volumes.map((status) => {
    const labels = {
      volume: status.name,
      server: servers.find(({ client }) => client === status.client)?.server ?? '',
    };
    return [labels, status] as const;
  });
  const volume = family('volume', mounts);
  volume('read_bytes_total', 'Bytes read from the server.', ({ bytesRead }) => bytesRead);
  volume('written_bytes_total', 'Bytes accepted from programs.', ({ bytesWritten }) => bytesWritten);
  volume('lost_bytes_total', 'Bytes accepted and never stored.', (status) => status.bytesLost);
  volume('buffered_bytes', 'The part of the write budget in use.', ({ bytesBuffered }) => bytesBuffered);
  volume('open_files', 'Files open.', ({ openFiles }) => openFiles);
  volume('used_bytes', 'What the volume holds.', ({ used }) => used?.bytes);
  volume('used_inodes', 'Its files and directories.', ({ used }) => used?.inodes);
  volume('limit_bytes', 'The capacity that it is held to.', ({ limitBytes }) => limitBytes);
  volume(
    'filesystem_used_ratio',
    'How full the file system on the server is.',
    ({ space }) => space && space.usedPercent / 100,
  );
  const checks = mounts.flatMap(([labels, { problems }]) =>
    REASONS.map((reason) => [{ ...labels, reason }, problems.some((problem) => problem.reason === reason)] as const),
  );
  family('volume', checks)('problem', '1 while the volume has this problem.', (present) => present);

  family('node', [[{}, bytesLost]])(
    'lost_bytes_total',
    'Bytes accepted and never stored, by volumes that are gone too.',
    (count) => count,
  );
  family('node', kept === undefined ? [] : [[{}, kept]])(
    'keeper_connected',
    '1 while a keeper holds the mounts.',
    (connected) => connected,
  );
  return registers[0].metrics();
}
