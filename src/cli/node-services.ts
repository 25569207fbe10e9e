/** What the node plugin serves beside its mounts. */
import { resolve } from 'node:path';
import { NodeAgent } from '../agent/node-agent.js';
import { ClusterSurroundings } from '../agent/surroundings.js';
import { IdentityService, NodeService } from '../csi/csi.gen.js';
import { type Driver, identityService } from '../csi/identity.js';
import { nodeService } from '../csi/node.js';
import { RegistrationService } from '../csi/registration.gen.js';
import { registrationService } from '../csi/registration.js';
import { parseEndpoint, serveGrpc } from '../csi/server.js';
import type { Mount } from '../mount/mount.js';
import type { Mounter } from '../mount/mounter.js';
import type { Logger } from '../telemetry/log.js';
import { NO_CLUSTER } from '../volume/servers.js';
import { Stager } from '../volume/stager.js';
import { serveHealth, servePages } from './health.js';
import { connectToKube } from './kube.js';
import type { Lifetime } from './lifetime.js';
import { metricsText } from './metrics.js';
import type { NodeFlags } from './node.js';
import { serveStats } from './stats-socket.js';

export async function serveNode(
  lifetime: Lifetime,
  log: Logger,
  driver: Driver,
  flags: NodeFlags,
  mounter: Mounter,
  inherited: readonly Mount[],
): Promise<void> {
  const { registrationDir, healthAddress } = flags;
  const socket = parseEndpoint(flags.endpoint);
  await serveStats(lifetime, flags.stateDir, () => mounter.status());

  const kube = flags.namespace === undefined ? undefined : await connectToKube(lifetime, log, 'node', flags.namespace);
  const surroundings = kube && new ClusterSurroundings(kube, true);
  const stager = new Stager(mounter, surroundings ?? NO_CLUSTER, log);
  for (const mount of inherited) stager.adopt(mount);
  if (kube && surroundings) void new NodeAgent(kube, flags.nodeId, mounter, stager).run(surroundings);
  if (flags.metricsAddress) {
    await servePages(lifetime, flags.metricsAddress, { '/metrics': async () => metricsText(await mounter.status()) });
  }

  const node = nodeService(stager, flags, log);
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
}
