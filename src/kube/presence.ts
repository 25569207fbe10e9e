/**
 * How node plugins and controllers tell the rest about themselves: each keeps one Lease, with a report in an
 * annotation. So a node makes one write per heartbeat, however many volumes it has.
 */
import { networkInterfaces } from 'node:os';
import { z } from 'zod';
import { messageOf } from '../base/error.js';
import { abortable, Condition, settlesWithin } from '../base/wait.js';
import { REASONS } from '../telemetry/health.js';
import type { Kube } from './informer.js';
import { type Lease, LEASES, microTime, type OwnerReference } from './objects.js';
import { GROUP } from './resources.js';

export const ROLE_LABEL = `${GROUP}/role`;
const ANNOTATION = `${GROUP}/report`;
const HEARTBEAT_MS = 10_000;
/** After this long without a heartbeat, nothing is known of a node. */
export const SILENCE_LIMIT_MS = 4 * HEARTBEAT_MS;
/** An object's annotations may have 256 KiB. */
const MAX_REPORT_BYTES = 240 * 1024;

const VOLUME_REPORT = z.object({
  /** The file system's number in the mount table. Missing once it is unstaged. */
  device: z.string().optional(),
  recovery: z.string(),
  fatalNetErrors: z.string(),
  fatalNetErrorsSource: z.string(),
  usedPercent: z.int().optional(),
  /** What the volume itself holds, and since when, in seconds since 1970, the node has said so. */
  used: z.object({ bytes: z.number(), inodes: z.number(), since: z.int() }).optional(),
  /** A later release may know more reasons. */
  problems: z.array(z.object({ reason: z.string(), message: z.string() })),
});
export type VolumeReport = z.infer<typeof VOLUME_REPORT>;

const REPORT = z.object({
  format: z.literal(1),
  /** Those that its NFS calls may come from. */
  addresses: z.array(z.union([z.ipv4(), z.ipv6()])),
  /** By the key of their handle. */
  volumes: z.record(z.string(), VOLUME_REPORT),
});
export type Report = z.infer<typeof REPORT>;

export function reportText(lease: Lease | undefined): string | undefined {
  return lease?.metadata.annotations?.[ANNOTATION];
}

export function reportOf(lease: Lease | undefined): Report | undefined {
  try {
    return REPORT.parse(JSON.parse(reportText(lease) ?? ''));
  } catch {
    return undefined;
  }
}

export function severity(reason: string): number {
  const index = REASONS.findIndex((known) => known === reason);
  return index < 0 ? 0 : REASONS.length - index;
}

/** Which of them a server sees depends on the pod network. In IPVS mode kube-proxy gives a node every Service's too. */
function ownAddresses(): string[] {
  const all = Object.entries(networkInterfaces()).flatMap(([name, addresses = []]) =>
    name === 'kube-ipvs0' ? [] : addresses,
  );
  const usable = all.filter(({ internal, scopeid }) => !internal && !scopeid);
  return [...new Set(usable.map(({ address }) => address))].sort();
}

export function leaseName(role: string, holder: string): string {
  return `mooring-${role}-${holder}`.slice(0, 253).replace(/[.-]+$/, '');
}

export class Presence {
  private volumes: Report['volumes'] = {};
  private readonly changed = new Condition();

  constructor(
    private readonly kube: Kube,
    private readonly role: 'node' | 'controller',
    private readonly holder: string,
    /** The Lease goes when this does. */
    private readonly owner: () => Promise<OwnerReference[]>,
  ) {}

  report(volumes: Report['volumes']): void {
    // A new figure for usage can wait for the heartbeat.
    const states = (all: Report['volumes']): string =>
      JSON.stringify(all, (key, value: unknown) => (key === 'used' ? undefined : value));
    const changed = states(volumes) !== states(this.volumes);
    this.volumes = volumes;
    if (changed) this.changed.notify();
  }

  async run(): Promise<void> {
    const { api, namespace, clock, log, signal } = this.kube;
    let ownerReferences: OwnerReference[] | undefined;
    for (let failures = 0; !signal.aborted;) {
      const changed = this.changed.changed();
      try {
        ownerReferences ??= await this.owner();
        const [labels, annotations] = [{ [ROLE_LABEL]: this.role }, { [ANNOTATION]: this.text() }];
        const spec = {
          holderIdentity: this.holder,
          leaseDurationSeconds: SILENCE_LIMIT_MS / 1000,
          renewTime: microTime(),
        };
        await api.apply(LEASES, {
          metadata: { name: leaseName(this.role, this.holder), namespace, labels, annotations, ownerReferences },
          spec,
        });
        failures = 0;
      } catch (error) {
        log[failures++ === 1 ? 'warn' : 'debug'](`cannot report to the Kubernetes API: ${messageOf(error)}`);
      }
      await abortable(settlesWithin(clock, failures > 0 ? HEARTBEAT_MS / 4 : HEARTBEAT_MS, changed), signal).catch(
        () => undefined,
      );
    }
  }

  private text(): string {
    const report: Report = { format: 1, addresses: ownAddresses(), volumes: this.volumes };
    const whole = JSON.stringify(report);
    if (whole.length <= MAX_REPORT_BYTES) return whole;
    return JSON.stringify(report, (key, value: unknown) =>
      key === 'message' || key === 'fatalNetErrorsSource' ? '' : value,
    );
  }
}
