import { hostname } from 'node:os';
import { KubeCluster } from '../agent/cluster.js';
import { ClusterSurroundings } from '../agent/surroundings.js';
import { controllerService } from '../csi/controller.js';
import { ControllerService, IdentityService } from '../csi/csi.gen.js';
import { type Driver, identityService } from '../csi/identity.js';
import { parseEndpoint, serveGrpc } from '../csi/server.js';
import { ownedBy, PODS } from '../kube/objects.js';
import { Presence } from '../kube/presence.js';
import { systemEnvironment } from '../rpc/environment.js';
import type { Logger } from '../telemetry/log.js';
import { ALONE } from '../volume/cluster.js';
import { FOREIGN_DRIVER } from '../volume/foreign.js';
import type { OnDelete } from '../volume/id.js';
import { NO_CLUSTER } from '../volume/servers.js';
import { startController } from '../volume/works.js';
import { serveHealth } from './health.js';
import { connectToKube } from './kube.js';
import type { Lifetime } from './lifetime.js';

export interface ControllerFlags {
  readonly endpoint: string;
  readonly defaultOnDelete: OnDelete;
  readonly takeOver?: boolean;
  readonly namespace?: string;
  readonly healthAddress?: string;
}

export async function runController(
  lifetime: Lifetime,
  log: Logger,
  driver: Driver,
  flags: ControllerFlags,
): Promise<void> {
  const socket = parseEndpoint(flags.endpoint);
  const signalled = lifetime.untilSignal();
  const kube =
    flags.namespace === undefined ? undefined : await connectToKube(lifetime, log, 'controller', flags.namespace);
  if (kube) {
    const { POD_NAME: name = hostname(), POD_UID: uid } = process.env;
    const owner = uid ? ownedBy(PODS, { metadata: { name, uid } }) : [];
    void new Presence(kube, 'controller', name, () => Promise.resolve(owner)).run();
  }
  const surroundings = kube ? new ClusterSurroundings(kube, false) : NO_CLUSTER;
  const cluster = kube ? new KubeCluster(kube, driver.name) : ALONE;
  const { defaultOnDelete, takeOver = driver.name === FOREIGN_DRIVER } = flags;
  const works = startController(systemEnvironment(log), { defaultOnDelete, takeOver }, surroundings, cluster);
  const controller = controllerService(works, log);
  lifetime.atEnd(await serveGrpc(socket, [IdentityService, identityService(driver)], [ControllerService, controller]));
  if (flags.healthAddress) await serveHealth(lifetime, flags.healthAddress, () => undefined);

  log.info({ ...driver, socket }, 'the controller is serving');
  await signalled;
  log.info('stopping');
}
