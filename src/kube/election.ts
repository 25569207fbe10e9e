import type { Timer } from '../base/clock.js';
import { messageOf } from '../base/error.js';
import { sleep } from '../base/wait.js';
import type { Kube } from './informer.js';
import { LEASES, microTime } from './objects.js';

const LEASE_SECONDS = 15;
/** A leader stops this long after it last began a renewal that worked, well before another may start. */
const LEAD_MS = 10_000;
const TRY_EVERY_MS = 3000;

/** Competes for a Lease until the signal, and then gives it up. Others' clocks are never compared with ours. */
export async function campaign(
  kube: Kube,
  name: string,
  identity: string,
  onChange: (leading: boolean) => void,
): Promise<void> {
  const { api, namespace, clock, log, signal } = kube;
  let seen = { version: '', at: 0 };
  let term: Timer | undefined;
  const resign = (): void => {
    term?.cancel();
    if (term) onChange(false);
    term = undefined;
  };

  async function attempt(holderIdentity: string): Promise<boolean> {
    const spec = { holderIdentity, leaseDurationSeconds: LEASE_SECONDS, renewTime: microTime() };
    const lease = await api.get(LEASES, { name, namespace });
    if (!lease) return Boolean(await api.create(LEASES, { metadata: { name, namespace }, spec }));
    const { resourceVersion = '' } = lease.metadata;
    if (resourceVersion !== seen.version) seen = { version: resourceVersion, at: clock.now() };
    const holder = lease.spec?.holderIdentity;
    if (holder && holder !== identity && clock.now() - seen.at < LEASE_SECONDS * 1000) return false;
    return Boolean(await api.patch(LEASES, { name, namespace }, { metadata: { resourceVersion }, spec }));
  }

  while (!signal.aborted) {
    const began = clock.now();
    try {
      const leftMs = (await attempt(identity)) ? began + LEAD_MS - clock.now() : 0;
      if (leftMs > 0) {
        if (!term) onChange(true);
        term?.cancel();
        term = clock.after(leftMs, resign);
      } else {
        resign();
      }
    } catch (error) {
      log[term ? 'warn' : 'debug'](`cannot renew the leader's lease: ${messageOf(error)}`);
    }
    await sleep(clock, TRY_EVERY_MS, signal).catch(() => undefined);
  }
  if (!term) return;
  resign();
  await attempt('').catch(() => undefined);
}
