import { setMaxListeners } from 'node:events';
import { systemClock } from '../base/clock.js';
import { Api } from '../kube/api.js';
import { findCredentials } from '../kube/credentials.js';
import type { Kube } from '../kube/informer.js';
import type { Logger } from '../telemetry/log.js';
import type { Lifetime } from './lifetime.js';

export async function connectToKube(lifetime: Lifetime, log: Logger, role: string, namespace: string): Promise<Kube> {
  const api = new Api(await findCredentials(), `mooring-${role}`);
  const ending = new AbortController();
  setMaxListeners(0, ending.signal);
  void lifetime.untilSignal().then(() => {
    ending.abort();
  });
  return { api, namespace, clock: systemClock, log, signal: ending.signal };
}
