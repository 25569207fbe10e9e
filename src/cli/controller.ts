import { controllerService } from '../csi/controller.js';
import { ControllerService, IdentityService } from '../csi/csi.gen.js';
import { type Driver, identityService } from '../csi/identity.js';
import { parseEndpoint, serveGrpc } from '../csi/server.js';
import { systemEnvironment } from '../rpc/environment.js';
import type { Logger } from '../telemetry/log.js';
import type { OnDelete } from '../volume/id.js';
import { Provisioner } from '../volume/provisioner.js';
import { serveHealth } from './health.js';
import type { Lifetime } from './lifetime.js';

export interface ControllerFlags {
  readonly endpoint: string;
  readonly defaultOnDelete: OnDelete;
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
  const controller = controllerService(new Provisioner(systemEnvironment(log), flags.defaultOnDelete), log);
  lifetime.atEnd(await serveGrpc(socket, [IdentityService, identityService(driver)], [ControllerService, controller]));
  if (flags.healthAddress) await serveHealth(lifetime, flags.healthAddress, () => undefined);

  log.info({ ...driver, socket }, 'the controller is serving');
  await signalled;
  log.info('stopping');
}
