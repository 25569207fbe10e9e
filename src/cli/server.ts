import { Ganesha } from '../server/ganesha.js';
import { type ServerSettings, Supervisor } from '../server/supervisor.js';
import type { Logger } from '../telemetry/log.js';
import { serveHealth } from './health.js';
import { connectToKube } from './kube.js';
import type { Lifetime } from './lifetime.js';

export interface ServerFlags extends ServerSettings {
  readonly namespace: string;
  readonly healthAddress?: string;
}

export async function runServer(lifetime: Lifetime, log: Logger, flags: ServerFlags): Promise<void> {
  const kube = await connectToKube(lifetime, log, 'server', flags.namespace);
  let obstacle: string | undefined = 'NFS-Ganesha is starting';
  if (flags.healthAddress) await serveHealth(lifetime, flags.healthAddress, () => obstacle);
  const ganesha = new Ganesha(log);
  lifetime.atEnd(() => ganesha.stop());
  const serve = async (): Promise<void> => {
    await Supervisor.start(kube, flags, ganesha);
    obstacle = undefined;
    log.info('the NFS server is serving');
    await ganesha.ended;
  };
  await Promise.race([serve(), lifetime.untilSignal()]);
}
