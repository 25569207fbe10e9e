/** Decides which NfsMountPolicy of a namespace is in force. Nodes act on its status alone. */
import { Informer, type Kube } from '../kube/informer.js';
import { WorkQueue } from '../kube/queue.js';
import { type Condition, condition, type NfsMountPolicy, POLICIES } from '../kube/resources.js';
import { ensureStatus } from '../kube/writes.js';

/** The schema allows only fixed words and numbers, so no other option can get in. */
export function optionsOf({ fatalNetErrors, recovery, timeo, retrans, softreval }: NfsMountPolicy['spec']): string {
  const valued = Object.entries({ fatal_neterrors: fatalNetErrors, timeo, retrans });
  return [
    recovery,
    softreval === undefined ? undefined : softreval ? 'softreval' : 'nosoftreval',
    ...valued.map(([name, value]) => (value === undefined ? undefined : `${name}=${value}`)),
  ]
    .filter(Boolean)
    .join();
}

function seniority({ metadata }: NfsMountPolicy): string {
  return `${metadata.creationTimestamp ?? ''} ${metadata.name}`;
}

export class PolicyController {
  /** Its keys are namespaces. */
  readonly queue: WorkQueue;
  readonly synced: Promise<unknown>;
  private readonly policies: Informer<NfsMountPolicy>;
  private readonly inNamespace: (namespace: string) => ReadonlySet<string>;

  constructor(
    private readonly kube: Kube,
    private readonly enabled: boolean,
  ) {
    this.queue = new WorkQueue(kube, this.reconcile.bind(this));
    this.policies = new Informer(kube, POLICIES);
    this.inNamespace = this.policies.index(({ metadata }) => metadata.namespace);
    this.policies.onChange((_, now, before) => {
      this.queue.add((now ?? before)?.metadata.namespace ?? '');
    });
    this.synced = this.policies.synced;
  }

  private async reconcile(namespace: string): Promise<undefined> {
    const all = [...this.inNamespace(namespace)].flatMap((key) => this.policies.get(key) ?? []);
    all.sort((a, b) => (seniority(a) < seniority(b) ? -1 : 1));
    // The others step down first, so that two are never in force.
    for (const policy of all.toReversed()) {
      const verdict = this.verdictOn(policy, all[0] ?? policy);
      await ensureStatus(this.kube, POLICIES, this.policies, policy, {
        observedGeneration: policy.metadata.generation,
        conditions: [condition(policy, { type: 'InForce', ...verdict })],
        inForce: verdict.status === 'True' ? optionsOf(policy.spec) : '',
      });
    }
  }

  private verdictOn(policy: NfsMountPolicy, oldest: NfsMountPolicy): Pick<Condition, 'status' | 'reason' | 'message'> {
    if (!this.enabled)
      return { status: 'False', reason: 'PoliciesDisabled', message: 'the administrator has switched policies off' };
    if (policy === oldest) return { status: 'True', reason: 'Applied', message: '' };
    return { status: 'False', reason: 'Superseded', message: `the older policy ${oldest.metadata.name} is in force` };
  }
}
