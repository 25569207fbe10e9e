/** The controller's parts, wired together. */
import type { Environment } from '../rpc/environment.js';
import type { Cluster } from './cluster.js';
import { Copier } from './copy/copier.js';
import { Inventory } from './inventory.js';
import { Jobs } from './jobs.js';
import { Provisioner } from './provisioner.js';
import { Registry, type Settings } from './registry.js';
import type { Surroundings } from './servers.js';
import { Shares } from './shares.js';
import { Snapshots } from './snapshots.js';
import { Sources } from './sources.js';
import { Janitor } from './trash.js';

export interface Controller {
  readonly provisioner: Provisioner;
  readonly inventory: Inventory;
  readonly snapshots: Snapshots;
}

export function startController(
  env: Environment,
  settings: Settings,
  surroundings: Surroundings,
  cluster: Cluster,
): Controller {
  const registry = new Registry(settings, surroundings, cluster);
  const shares = new Shares(env, surroundings, cluster);
  const janitor = new Janitor(env, shares);
  const [jobs, copier, sources] = [
    new Jobs(env.clock),
    new Copier(env, cluster, janitor),
    new Sources(registry, shares),
  ];
  const works = { env, registry, shares, jobs, janitor, copier, sources };
  void janitor.run();
  return { provisioner: new Provisioner(works), inventory: new Inventory(works), snapshots: new Snapshots(works) };
}
