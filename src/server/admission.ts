/** Which addresses a managed server admits: those that node plugins and controllers report as their own. */
import { readFile } from 'node:fs/promises';
import type { Clock } from '../base/clock.js';
import type { Lease } from '../kube/objects.js';
import { reportOf, ROLE_LABEL } from '../kube/presence.js';

/** A node's address that is missing for a moment must not turn its writes into errors. */
const NODE_GRACE_MS = 600_000;

export function reportedAddresses(leases: readonly Lease[], role: string): string[] {
  const ofRole = leases.filter(({ metadata }) => metadata.labels?.[ROLE_LABEL] === role);
  return [...new Set(ofRole.flatMap((lease) => reportOf(lease)?.addresses ?? []))].sort();
}

/** Our own node reaches us from there, and may not have had that address before our pod was made. */
export async function gateways(): Promise<string[]> {
  const routes = (await readFile('/proc/net/route', 'utf8')).split('\n').map((line) => line.split('\t'));
  return routes.flatMap(([, destination, gateway = '']) =>
    destination === '00000000' && gateway !== destination ? [Buffer.from(gateway, 'hex').reverse().join('.')] : [],
  );
}

export class NodeAddresses {
  private readonly missingSince = new Map<string, number>();

  constructor(private readonly clock: Clock) {}

  /** Those that are `present`, and those of `before` that have not been gone for long. */
  next(before: readonly string[], present: readonly string[]): string[] {
    const now = this.clock.now();
    const all = new Set(present);
    for (const address of present) this.missingSince.delete(address);
    for (const address of before.filter((known) => !all.has(known))) {
      const since = this.missingSince.get(address) ?? now;
      if (now - since < NODE_GRACE_MS) all.add(address);
      this.missingSince.set(address, since);
    }
    for (const address of this.missingSince.keys()) if (!all.has(address)) this.missingSince.delete(address);
    return [...all].sort();
  }
}
