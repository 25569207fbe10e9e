import type { Timer } from '../base/clock.js';
import { Informer, type Kube } from '../kube/informer.js';
import { type Lease, LEASES } from '../kube/objects.js';
import { reportOf, reportText, ROLE_LABEL, SILENCE_LIMIT_MS, type VolumeReport } from '../kube/presence.js';
import { sameJson } from '../kube/writes.js';

export interface Sighting extends VolumeReport {
  readonly node: string;
  /** The node has stopped reporting, so this is only what it last said. */
  readonly silent: boolean;
}

interface Member {
  readonly node: string;
  volumes: Record<string, VolumeReport>;
  silent: boolean;
  timer?: Timer;
}

/** What the nodes say of their volumes, by the key of each volume's handle. A heartbeat alone changes nothing here. */
export class Fleet {
  readonly synced: Promise<void>;
  private readonly members = new Map<string, Member>();
  private readonly byVolume = new Map<string, Set<Member>>();

  constructor(
    private readonly kube: Kube,
    private readonly onChange: (volumeKey: string) => void,
  ) {
    const leases = new Informer(kube, LEASES, { namespace: kube.namespace, labelSelector: `${ROLE_LABEL}=node` });
    leases.onChange(this.heard.bind(this));
    this.synced = leases.synced;
  }

  sightings(volumeKey: string): Sighting[] {
    return [...(this.byVolume.get(volumeKey) ?? [])].flatMap(({ node, silent, volumes }) => {
      const report = volumes[volumeKey];
      return report ? [{ ...report, node, silent }] : [];
    });
  }

  /** After the API was away, silence says nothing about the nodes. */
  forgive(): void {
    for (const member of this.members.values()) if (!member.silent) this.expect(member);
  }

  private heard(key: string, now: Lease | undefined, before: Lease | undefined): void {
    const member = this.members.get(key) ?? { node: now?.spec?.holderIdentity ?? key, volumes: {}, silent: false };
    this.members.set(key, member);
    if (reportText(now) !== reportText(before)) this.update(member, reportOf(now)?.volumes ?? {});
    if (!now) {
      member.timer?.cancel();
      this.members.delete(key);
    } else if (now.spec?.renewTime !== before?.spec?.renewTime) {
      // At first sight we have only the node's own clock to go by, which is trusted only when it is far behind.
      const ageMs = before ? 0 : Date.now() - Date.parse(now.spec?.renewTime ?? '');
      this.setSilent(member, ageMs > 3 * SILENCE_LIMIT_MS);
      this.expect(member);
    }
  }

  private expect(member: Member): void {
    member.timer?.cancel();
    member.timer = this.kube.clock.after(SILENCE_LIMIT_MS, () => {
      this.setSilent(member, true);
    });
  }

  private setSilent(member: Member, silent: boolean): void {
    if (member.silent === silent) return;
    member.silent = silent;
    for (const key of Object.keys(member.volumes)) this.onChange(key);
  }

  private update(member: Member, volumes: Member['volumes']): void {
    const before = member.volumes;
    member.volumes = volumes;
    for (const key of new Set([...Object.keys(before), ...Object.keys(volumes)])) {
      const members = this.byVolume.get(key) ?? new Set();
      if (volumes[key]) this.byVolume.set(key, members.add(member));
      else if (members.delete(member) && members.size === 0) this.byVolume.delete(key);
      if (!sameJson(before[key], volumes[key])) this.onChange(key);
    }
  }
}
