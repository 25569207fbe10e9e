/** From what the nodes say of a volume to the status of its NfsExport. */
import { formatBytes } from '../usage/scan.js';
import { severity } from '../kube/presence.js';
import { type Condition, condition, type NfsExport, type NodeReport } from '../kube/resources.js';
import { STATE_OF_REASON } from '../telemetry/health.js';
import type { Sighting } from './fleet.js';

const MAX_NODES_SHOWN = 50;

interface Verdict {
  readonly sighting: Sighting;
  readonly health: string;
  readonly reason: string;
  readonly message: string | undefined;
  /** Not knowing ranks between being well and any trouble. */
  readonly rank: number;
}

function stateOf(reason: string): string {
  return (STATE_OF_REASON as Record<string, string | undefined>)[reason] ?? reason;
}

function verdictOn(sighting: Sighting): Verdict {
  if (sighting.silent)
    return {
      sighting,
      health: 'Unknown',
      reason: 'NodeSilent',
      message: 'the node plugin has stopped reporting',
      rank: 1,
    };
  const [worst] = sighting.problems.toSorted((a, b) => severity(b.reason) - severity(a.reason));
  if (!worst) return { sighting, health: 'Healthy', reason: 'Healthy', message: undefined, rank: 0 };
  return { sighting, health: stateOf(worst.reason), ...worst, rank: 2 + severity(worst.reason) };
}

function nodeReport({ sighting, health, message }: Verdict): NodeReport {
  const { node, recovery, fatalNetErrors, fatalNetErrorsSource } = sighting;
  return { name: node, health, message, recovery, fatalNetErrors, fatalNetErrorsSource };
}

function healthy([worst, ...others]: readonly Verdict[]): Pick<Condition, 'status' | 'reason' | 'message'> {
  if (!worst) return { status: 'Unknown', reason: 'NotMounted', message: '' };
  if (worst.rank === 0) return { status: 'True', reason: 'Healthy', message: '' };
  const alike = others.filter(({ reason }) => reason === worst.reason).length;
  const message = `on ${worst.sighting.node}${alike > 0 ? ` and ${alike} more` : ''}: ${worst.message ?? ''}`;
  return { status: worst.health === 'Unknown' ? 'Unknown' : 'False', reason: worst.reason, message };
}

export function exportStatus(actual: NfsExport, sightings: readonly Sighting[]): NonNullable<NfsExport['status']> {
  // A node that has unstaged the volume goes on for a while to say what it held.
  const verdicts = sightings
    .filter(({ device, problems }) => device !== undefined || problems.length > 0)
    .map(verdictOn)
    .sort((a, b) => b.rank - a.rank || a.sighting.node.localeCompare(b.sighting.node));
  const mounted = sightings.filter(({ device }) => device !== undefined);
  const percents = mounted.flatMap(({ usedPercent }) => usedPercent ?? []);
  const [latest] = sightings.flatMap(({ used }) => used ?? []).sort((a, b) => b.since - a.since);
  const { bytes: usedBytes = actual.status?.usedBytes, inodes: usedInodes = actual.status?.usedInodes } = latest ?? {};
  return {
    observedGeneration: actual.metadata.generation,
    conditions: [condition(actual, { type: 'Healthy', ...healthy(verdicts) })],
    health: verdicts[0]?.health ?? 'NotMounted',
    nodeCount: mounted.length,
    nodes: verdicts.slice(0, MAX_NODES_SHOWN).map(nodeReport),
    usedPercent: percents.length > 0 ? percents.reduce((a, b) => Math.max(a, b)) : undefined,
    usedBytes,
    usedInodes,
    used: usedBytes === undefined ? undefined : formatBytes(usedBytes),
  };
}
