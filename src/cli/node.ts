import { availableParallelism } from 'node:os';
import type { Driver } from '../csi/identity.js';
import { KeeperLink } from '../keeper/link.js';
import { Mounter } from '../mount/mounter.js';
import type { Logger } from '../telemetry/log.js';
import type { Lifetime } from './lifetime.js';

const MOST_THREADS_BY_DEFAULT = 4;

export interface NodeFlags {
  readonly endpoint: string;
  readonly nodeId: string;
  readonly stateDir: string;
  readonly threads?: number;
  readonly writeBudgetMib: number;
  readonly resend: boolean;
  readonly fsGroup: boolean;
  readonly inlineVolumes?: boolean;
  readonly namespace?: string;
  readonly metricsAddress?: string;
  readonly registrationDir?: string;
  readonly kubeletEndpoint?: string;
  readonly healthAddress?: string;
}

export async function runNode(lifetime: Lifetime, log: Logger, driver: Driver, flags: NodeFlags): Promise<void> {
  const { writeBudgetMib, resend, stateDir } = flags;
  const signalled = lifetime.untilSignal();
  const threads = flags.threads ?? Math.min(availableParallelism(), MOST_THREADS_BY_DEFAULT);
  const keeper = new KeeperLink(log, stateDir, driver.name);
  const mounter = new Mounter(log, { threads, writeBudgetMib, resend, keeper });
  lifetime.atEnd(() => mounter.close());
  // Pods are waiting, so their mounts come before the rest is even loaded.
  const inherited = await mounter.inherit();
  const { serveNode } = await import('./node-services.js');
  await serveNode(lifetime, log, driver, flags, mounter, inherited);
  await signalled;
  log.info('stopping');
}
