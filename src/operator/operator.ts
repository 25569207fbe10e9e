import { abortable } from '../base/wait.js';
import { campaign } from '../kube/election.js';
import { Informer, type Kube } from '../kube/informer.js';
import { VOLUMES } from '../kube/objects.js';
import { ExportController } from './exports.js';
import { PolicyController } from './policies.js';
import { ServerController } from './servers.js';
import type { PodSettings } from './workload.js';

export interface OperatorSettings extends PodSettings {
  readonly identity: string;
  readonly policies: boolean;
}

/** Runs until the signal. Every replica keeps its copies current, and only the leader writes. */
export async function operate(kube: Kube, settings: OperatorSettings, onSynced: () => void): Promise<void> {
  const volumes = new Informer(kube, VOLUMES);
  const exports = new ExportController(kube, settings.driverName, volumes);
  const controllers = [
    exports,
    new ServerController(kube, settings, volumes),
    new PolicyController(kube, settings.policies),
  ];
  await abortable(Promise.all(controllers.map(({ synced }) => synced)), kube.signal).catch(() => undefined);
  onSynced();
  await campaign(kube, 'mooring-operator', settings.identity, (leading) => {
    kube.log.info(leading ? 'leading' : 'no longer leading');
    if (leading) exports.fleet.forgive();
    for (const { queue } of controllers) queue.setPaused(!leading);
  });
}
