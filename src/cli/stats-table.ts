import type { MounterStatus, VolumeStatus } from '../mount/mounter.js';
import type { ServerStatus } from '../nfs/pool.js';
import type { OperationCounters } from '../telemetry/counters.js';

export function bytesText(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), 5);
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${'KMGTP'.charAt(power - 1)}iB`;
}

/** The first `textColumns` are aligned left, and the figures right. */
function table(textColumns: number, heading: string[], rows: (string | number)[][]): string {
  const cells = [heading, ...rows].map((row) => row.map((cell) => String(cell).replace(/\p{Cc}/gu, '?')));
  const widths = heading.map((_, column) => Math.max(...cells.map((row) => row[column]?.length ?? 0)));
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column] ?? 0) : cell.padStart(widths[column] ?? 0);
  return cells.map((row) => `${row.map(pad).join('  ').trimEnd()}\n`).join('');
}

function serverText(server: ServerStatus): string {
  const state = server.trouble ?? (server.connected ? 'connected' : 'idle');
  const { connections, callsPending, openFiles, recoveries, locksLost } = server;
  const rows = Object.entries(server.operations)
    .sort(([, a], [, b]) => b.calls - a.calls)
    .map(([name, { calls, errors, retransmissions, timeouts, bytesSent, bytesReceived, queueMs, roundTripMs }]) => [
      ...[name, calls, errors, retransmissions, timeouts],
      ...[bytesSent, bytesReceived].map(bytesText),
      ...[queueMs, roundTripMs].map((totalMs) => (totalMs / Math.max(calls, 1)).toFixed(2)),
    ]);
  return (
    `Server ${server.server}, NFS ${server.version ?? 'version unknown'}: ${state}\n` +
    `connections ${connections}, calls pending ${callsPending}, open files ${openFiles}, ` +
    `recoveries ${recoveries}, locks lost ${locksLost}\n` +
    table(1, ['OPERATION', 'CALLS', 'ERRORS', 'RETRANS', 'TIMEOUTS', 'SENT', 'RECEIVED', 'QUEUE ms', 'RTT ms'], rows)
  );
}

function healthOf({ problems: [worst] }: VolumeStatus): string {
  return worst?.reason ?? 'Healthy';
}

function problemLines(volumes: readonly VolumeStatus[]): string {
  return volumes
    .flatMap(({ name, problems }) =>
      problems.map(({ reason, message }) => `${JSON.stringify(name)} is ${reason}: ${message}\n`),
    )
    .join('');
}

export function statsText({ servers, volumes }: MounterStatus): string {
  if (servers.length + volumes.length === 0) return 'No volume is mounted.\n';
  const traffic = volumes.map((volume) => [
    ...[volume.name, volume.source, healthOf(volume), volume.openFiles],
    ...[volume.bytesRead, volume.bytesWritten, volume.bytesBuffered, volume.bytesLost].map(bytesText),
  ]);
  const policies = volumes.map(({ name, recovery, fatalNetErrors: { value, source } }) => [
    name,
    recovery,
    value,
    source,
  ]);
  return [
    table(3, ['VOLUME', 'SOURCE', 'HEALTH', 'OPEN', 'READ', 'WRITTEN', 'BUFFERED', 'LOST'], traffic) +
      problemLines(volumes),
    table(4, ['VOLUME', 'RECOVERY', 'FATAL_NETERRORS', 'FROM'], policies),
    ...servers.map(serverText),
  ].join('\n');
}

function total(server: ServerStatus | undefined, key: keyof OperationCounters): number {
  return Object.values(server?.operations ?? {}).reduce((sum, row) => sum + row[key], 0);
}

/** One line for each volume and server, with rates over the `seconds` since `earlier`. */
export function liveText(now: MounterStatus, earlier: MounterStatus = now, seconds = 1): string {
  const rate = (count: number): number => Math.round(Math.max(count, 0) / seconds);
  const volumes = now.volumes.map((volume) => {
    const before = earlier.volumes.find(({ path }) => path === volume.path) ?? volume;
    const bytes = [
      rate(volume.bytesRead - before.bytesRead),
      rate(volume.bytesWritten - before.bytesWritten),
      volume.bytesBuffered,
      volume.bytesLost,
    ];
    return [volume.name, healthOf(volume), volume.openFiles, ...bytes.map(bytesText)];
  });
  const servers = now.servers.map((server) => {
    const before =
      earlier.servers.find((other) => other.client === server.client && other.source === server.source) ?? server;
    const more = (key: keyof OperationCounters): number => total(server, key) - total(before, key);
    const means = [more('queueMs'), more('roundTripMs')].map((ms) => (ms / Math.max(more('replies'), 1)).toFixed(2));
    const state = server.silentMs >= 1000 ? `silent for ${Math.floor(server.silentMs / 1000)} s` : 'answering';
    return [server.server, state, rate(more('calls')), server.callsPending, total(server, 'retransmissions'), ...means];
  });
  return [
    table(2, ['VOLUME', 'HEALTH', 'OPEN', 'READ/s', 'WRITTEN/s', 'BUFFERED', 'LOST'], volumes) +
      problemLines(now.volumes),
    table(2, ['SERVER', 'STATE', 'CALLS/s', 'PENDING', 'RETRANS', 'QUEUE ms', 'RTT ms'], servers),
  ].join('\n');
}
