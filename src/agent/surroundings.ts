/** What the node plugin and the controller read from the API. An API that is away holds up only what cannot do without. */
import { MooringError } from '../base/error.js';
import { quoted, suggestion } from '../base/text.js';
import { settlesWithin, within } from '../base/wait.js';
import { Informer, type Kube } from '../kube/informer.js';
import { keyOf } from '../kube/objects.js';
import {
  EXPORTS,
  HANDLE_LABEL,
  handleKey,
  type NfsMountPolicy,
  type NfsServer,
  POLICIES,
  SERVERS,
} from '../kube/resources.js';
import { parsePath } from '../nfs/location.js';
import { type KnownServer, MANAGED_SHARE, type Policy, type Surroundings } from '../volume/servers.js';

const PATIENCE_MS = 3000;

export class ClusterSurroundings implements Surroundings {
  private readonly servers: Informer<NfsServer>;
  private readonly policies: Informer<NfsMountPolicy> | undefined;
  private readonly inNamespace: ((namespace: string) => ReadonlySet<string>) | undefined;

  constructor(
    private readonly kube: Kube,
    withPolicies: boolean,
  ) {
    this.servers = new Informer(kube, SERVERS);
    this.policies = withPolicies ? new Informer(kube, POLICIES) : undefined;
    this.inNamespace = this.policies?.index(({ metadata }) => metadata.namespace);
  }

  get synced(): Promise<unknown> {
    return Promise.all([this.servers.synced, this.policies?.synced]);
  }

  /** Calls back when a server or a policy has changed in a way that matters to mounts. */
  onChange(listener: () => void): void {
    this.servers.onChange((_, now, before) => {
      if (now?.metadata.generation !== before?.metadata.generation || now?.status?.address !== before?.status?.address)
        listener();
    });
    this.policies?.onChange((_, now, before) => {
      if (now?.status?.inForce !== before?.status?.inForce) listener();
    });
  }

  async server(name: string): Promise<KnownServer> {
    if (!(await settlesWithin(this.kube.clock, PATIENCE_MS, this.servers.synced))) {
      throw new MooringError('ETIMEDOUT', `cannot look up the NfsServer ${name}: the Kubernetes API does not answer`);
    }
    const server = this.servers.get(name);
    if (!server)
      throw new MooringError('ENXIO', `there is no NfsServer ${quoted(name)}${suggestion(name, this.servers.keys())}`);
    const { addresses, share = '', mountOptions = [], managed } = server.spec;
    const hosts = addresses ?? (server.status?.address ? [server.status.address] : undefined);
    if (!hosts)
      throw new MooringError('ENOTCONN', `the NfsServer ${name} has no address yet; see kubectl describe nfsserver`);
    const leaving = server.metadata.deletionTimestamp !== undefined;
    return {
      hosts,
      path: managed ? MANAGED_SHARE : parsePath(share),
      mountOptions,
      managed: managed !== undefined,
      leaving,
    };
  }

  async namespaceOf(volumeId: string): Promise<string | undefined> {
    const { api, clock } = this.kube;
    const selection = { labelSelector: `${HANDLE_LABEL}=${handleKey(volumeId)}` };
    const listing = within(
      clock,
      PATIENCE_MS,
      () => new Error('late'),
      () => api.list(EXPORTS, selection, true),
    );
    const { items = [] } = (await listing.catch(() => undefined)) ?? {};
    const namespaces = new Set(items.flatMap(({ spec }) => spec.claim?.namespace ?? []));
    // PersistentVolumes of one handle share a mount, which one namespace must not change for another.
    return namespaces.size === 1 ? [...namespaces][0] : undefined;
  }

  /** The operator has decided which policy is in force, if any, and users cannot write that. */
  policy(namespace: string): Policy | undefined {
    for (const key of this.inNamespace?.(namespace) ?? []) {
      const policy = this.policies?.get(key);
      if (policy?.status?.inForce)
        return { options: policy.status.inForce, source: `NfsMountPolicy ${keyOf(policy.metadata)}` };
    }
    return undefined;
  }
}
