/** The node plugin's reports. They change only when a volume's state does, not with each figure in a message. */
import { mountTable } from '../linux/mounts.js';
import type { Kube } from '../kube/informer.js';
import { LEASES, NODES, ownedBy } from '../kube/objects.js';
import { leaseName, Presence, type Report, reportOf, type VolumeReport } from '../kube/presence.js';
import { handleKey } from '../kube/resources.js';
import { sleep } from '../base/wait.js';
import { usedPercent } from '../mount/health.js';
import { type Mount, MOUNT_TYPE } from '../mount/mount.js';
import type { Mounter } from '../mount/mounter.js';
import { LOSS_SHOWN_MS, MOUNT_LOST } from '../telemetry/health.js';
import type { Stager } from '../volume/stager.js';
import type { ClusterSurroundings } from './surroundings.js';
import { figureToReport } from './usage-report.js';

const USAGE_STEP_PERCENT = 5;
const FIND_NAMESPACES_EVERY_MS = 10_000;
/** Long enough for the operator to hear what a volume held when it was unstaged. */
const UNSTAGED_SHOWN_MS = 25_000;

function describe({ latest, health, device }: Mount, before: VolumeReport | undefined): VolumeReport | undefined {
  if (!latest) return undefined;
  const percent = usedPercent(latest);
  const steady = Math.abs((percent ?? 0) - (before?.usedPercent ?? Infinity)) < USAGE_STEP_PERCENT;
  return {
    device,
    recovery: latest.recovery,
    fatalNetErrors: latest.fatalNetErrors.value,
    fatalNetErrorsSource: latest.fatalNetErrors.source,
    usedPercent: steady ? before?.usedPercent : percent,
    used: figureToReport(latest.used, before?.used),
    problems: health.problems.map(
      (problem) => before?.problems.find(({ reason }) => reason === problem.reason) ?? problem,
    ),
  };
}

export class NodeAgent {
  private readonly presence: Presence;
  private reported: Report['volumes'] = {};
  /** Mounts that could not be carried over a restart, and that pods still have. */
  private lost: Report['volumes'] = {};
  private readonly unstaged = new Map<string, { report: VolumeReport; until: number }>();

  constructor(
    private readonly kube: Kube,
    private readonly nodeName: string,
    private readonly mounter: Mounter,
    private readonly stager: Stager,
  ) {
    this.presence = new Presence(kube, 'node', nodeName, async () => {
      this.lost =
        reportOf(await kube.api.get(LEASES, { name: leaseName('node', nodeName), namespace: kube.namespace }))
          ?.volumes ?? {};
      this.report();
      const node = await kube.api.get(NODES, { name: nodeName });
      return node ? ownedBy(NODES, node) : [];
    });
  }

  async run(surroundings: ClusterSurroundings): Promise<void> {
    const { kube, stager } = this;
    stager.onUnstaged = this.recordEnd.bind(this);
    this.mounter.onJudged = this.report.bind(this);
    void this.presence.run();
    // Not sooner: an inherited mount would lose its policy while only the servers are known.
    void surroundings.synced.then(() => {
      surroundings.onChange(() => void stager.refresh());
      return stager.refresh();
    });
    while (!kube.signal.aborted) {
      await sleep(kube.clock, FIND_NAMESPACES_EVERY_MS, kube.signal).catch(() => undefined);
      await stager.findNamespaces();
    }
  }

  private recordEnd(volumeId: string, mount: Mount, lostBytes: number): void {
    const [key, last] = [handleKey(volumeId), describe(mount, undefined)];
    // An earlier loss stays on show.
    if (!last || (lostBytes === 0 && this.unstaged.get(key)?.report.problems.length)) return;
    const message = `${lostBytes} bytes were given up at unmount, since the server did not answer; the node plugin's log on ${this.nodeName} names the files`;
    const problems = lostBytes > 0 ? [{ reason: 'WritesLost', message }] : [];
    this.unstaged.set(key, {
      report: { ...last, device: undefined, used: figureToReport(mount.usedInTheEnd, undefined), problems },
      until: this.kube.clock.now() + (lostBytes > 0 ? LOSS_SHOWN_MS : UNSTAGED_SHOWN_MS),
    });
  }

  private stillInUse(volumes: Report['volumes']): Report['volumes'] {
    const unserved = Object.entries(volumes).filter(([, { device }]) => device && !this.mounter.serving(device));
    const table = unserved.length > 0 ? mountTable() : [];
    const present = new Set<string | undefined>(
      table.filter(({ type }) => type === MOUNT_TYPE).map(({ device }) => device),
    );
    return Object.fromEntries(unserved.filter(([, { device }]) => present.has(device)));
  }

  private report(): void {
    this.lost = this.stillInUse({ ...this.reported, ...this.lost });

    const volumes: Report['volumes'] = {};
    const add = (key: string, report: VolumeReport): void => {
      const known = volumes[key];
      const problems = report.problems.filter(
        ({ reason }) => !known?.problems.some((other) => other.reason === reason),
      );
      volumes[key] = known ? { ...known, problems: [...known.problems, ...problems] } : report;
    };
    for (const [key, old] of Object.entries(this.lost)) add(key, { ...old, problems: [MOUNT_LOST] });
    for (const [volumeId, mount] of this.stager.volumes()) {
      const report = describe(mount, this.reported[handleKey(volumeId)]);
      if (report) add(handleKey(volumeId), report);
    }
    for (const [key, { report, until }] of this.unstaged) {
      if (this.kube.clock.now() < until) add(key, report);
      else this.unstaged.delete(key);
    }
    this.presence.report((this.reported = volumes));
  }
}
