import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { IdentityService, NodeService } from '../csi/csi.gen.js';
import { type Driver, identityService } from '../csi/identity.js';
import { nodeService } from '../csi/node.js';
import { RegistrationService } from '../csi/registration.gen.js';
import { registrationService } from '../csi/registration.js';
import { parseEndpoint, serveGrpc } from '../csi/server.js';
import { Mounter } from '../mount/mounter.js';
import type { Logger } from '../telemetry/log.js';
import { Stager } from '../volume/stager.js';
import { serveHealth } from './health.js';
import type { Lifetime } from './lifetime.js';
import { serveStats } from './stats-socket.js';

const MOST_THREADS_BY_DEFAULT = 4;

export interface NodeFlags {
  readonly endpoint: string;
  readonly nodeId: string;
  readonly stateDir: string;
  readonly threads?: number;
  readonly registrationDir?: string;
  readonly kubeletEndpoint?: string;
  readonly healthAddress?: string;
}

export async function runNode(lifetime: Lifetime, log: Logger, driver: Driver, flags: NodeFlags): Promise<void> {
  const { registrationDir, healthAddress } = flags;
  const socket = parseEndpoint(flags.endpoint);
  const signalled = lifetime.untilSignal();
  const mounter = new Mounter(log, flags.threads ?? Math.min(availableParallelism(), MOST_THREADS_BY_DEFAULT));
  lifetime.atEnd(() => mounter.close());
  await serveStats(lifetime, flags.stateDir, () => mounter.status());

  const node = nodeService(new Stager(mounter, log), flags.nodeId, log);
  lifetime.atEnd(await serveGrpc(socket, [IdentityService, identityService(driver)], [NodeService, node]));

  let registered = registrationDir === undefined;
  if (registrationDir !== undefined) {
    const seenByKubelet = parseEndpoint(flags.kubeletEndpoint ?? flags.endpoint);
    const registration = registrationService(driver.name, seenByKubelet, log, (verdict) => (registered = verdict));
    lifetime.atEnd(
      await serveGrpc(resolve(registrationDir, `${driver.name}-reg.sock`), [RegistrationService, registration]),
    );
  }
  if (healthAddress)
    await serveHealth(lifetime, healthAddress, () => (registered ? undefined : 'not registered with kubelet'));

  log.info({ ...driver, socket }, 'the node plugin is serving');
  await signalled;
  log.info('stopping');
}
