import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { operate } from '../operator/operator.js';
import type { Logger } from '../telemetry/log.js';
import { serveHealth } from './health.js';
import { connectToKube } from './kube.js';
import type { Lifetime } from './lifetime.js';

export interface OperatorFlags {
  readonly namespace: string;
  readonly driverName: string;
  readonly serverImage: string;
  readonly serverImagePullPolicy: string;
  readonly serverServiceAccount: string;
  readonly mountPolicies: boolean;
  readonly healthAddress?: string;
}

export async function runOperator(lifetime: Lifetime, log: Logger, flags: OperatorFlags): Promise<void> {
  const kube = await connectToKube(lifetime, log, 'operator', flags.namespace);
  let obstacle: string | undefined = 'has not read the Kubernetes API yet';
  if (flags.healthAddress) await serveHealth(lifetime, flags.healthAddress, () => obstacle);
  const settings = {
    identity: `${hostname()}_${randomBytes(4).toString('hex')}`,
    policies: flags.mountPolicies,
    driverName: flags.driverName,
    image: flags.serverImage,
    imagePullPolicy: flags.serverImagePullPolicy,
    serviceAccount: flags.serverServiceAccount,
    logLevel: log.level,
  };
  await operate(kube, settings, () => (obstacle = undefined));
}
