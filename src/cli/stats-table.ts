import type { MounterStatus } from '../mount/mounter.js';
import type { ServerStatus } from '../nfs/pool.js';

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
  return cells.map((row) => `${row.map(pad).join('  ')}\n`).join('');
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

export function statsText({ servers, volumes }: MounterStatus): string {
  if (servers.length + volumes.length === 0) return 'No volume is mounted.\n';
  const rows = volumes.map(({ path, source, openFiles, bytesRead, bytesWritten, bytesBuffered, bytesLost }) => [
    ...[path, source, openFiles],
    ...[bytesRead, bytesWritten, bytesBuffered, bytesLost].map(bytesText),
  ]);
  const volumeTable = table(2, ['MOUNT', 'SOURCE', 'OPEN', 'READ', 'WRITTEN', 'BUFFERED', 'LOST'], rows);
  return [volumeTable, ...servers.map(serverText)].join('\n');
}
