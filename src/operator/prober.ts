/** Asks existing servers whether they are there, whether or not anything is mounted. A dead one holds up no other. */
import type { Timer } from '../base/clock.js';
import { messageOf } from '../base/error.js';
import type { Kube } from '../kube/informer.js';
import type { NfsServer } from '../kube/resources.js';
import { clientSettings, parseOptions } from '../mount/options.js';
import { parsePath } from '../nfs/location.js';
import { ping } from '../nfs/ping.js';
import { systemEnvironment } from '../rpc/environment.js';
import type { Readiness } from './servers.js';

const PROBE_EVERY_MS = 10_000;
/** One lost probe is no news. */
const FAILURES_TO_REPORT = 2;

interface Probe {
  readonly generation: number | undefined;
  readiness: Readiness | undefined;
  failures: number;
  timer?: Timer;
}

export class Prober {
  private readonly probes = new Map<string, Probe>();

  constructor(
    private readonly kube: Kube,
    private readonly onChange: (name: string) => void,
  ) {}

  /** The latest finding. Until there is one, the one in the server's status stands. */
  readiness(server: NfsServer): Readiness {
    const { name, generation } = server.metadata;
    let probe = this.probes.get(name);
    if (!probe || probe.generation !== generation) {
      this.forget(name);
      this.probes.set(name, (probe = { generation, readiness: undefined, failures: 0 }));
      void this.probe(server, probe);
    }
    const stored = server.status?.conditions?.find(({ type }) => type === 'Ready');
    const { status = 'Unknown', reason = 'Probing', message = '' } = probe.readiness ?? stored ?? {};
    return { status, reason, message };
  }

  forget(name: string): void {
    this.probes.get(name)?.timer?.cancel();
    this.probes.delete(name);
  }

  private async probe(server: NfsServer, probe: Probe): Promise<void> {
    const found = await this.ask(server);
    if (this.probes.get(server.metadata.name) !== probe) return;
    probe.failures = found.reason === 'Unreachable' ? probe.failures + 1 : 0;
    const doubtful = probe.readiness?.status === 'True' && probe.failures > 0 && probe.failures < FAILURES_TO_REPORT;
    if (!doubtful && found.reason !== probe.readiness?.reason) {
      probe.readiness = found;
      this.onChange(server.metadata.name);
    }
    probe.timer = this.kube.clock.after(PROBE_EVERY_MS, () => void this.probe(server, probe));
  }

  private async ask({ spec: { addresses = [], share = '', mountOptions = [] } }: NfsServer): Promise<Readiness> {
    let reason = 'InvalidSpec';
    try {
      parsePath(share);
      const settings = clientSettings(addresses, parseOptions(mountOptions).choices);
      const { endpoint } = settings;
      if (endpoint.namespace)
        return { status: 'Unknown', reason: 'NotProbed', message: 'only nodes can reach its network' };
      reason = 'Unreachable';
      const major = await ping(systemEnvironment(this.kube.log), {
        ...settings,
        endpoint: { ...endpoint, reservedPort: false },
      });
      return { status: 'True', reason: 'Reachable', message: `it answers NFS version ${major} calls` };
    } catch (error) {
      return { status: 'False', reason, message: messageOf(error) };
    }
  }
}
