import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { BoundedMap } from '../base/bounded-map.js';
import { systemClock } from '../base/clock.js';
import { messageOf, MooringError } from '../base/error.js';
import { settlesWithin } from '../base/wait.js';

/** How long a name server may take when we know an earlier answer. */
const PATIENCE_MS = 1000;

const lastKnown = new BoundedMap<string, LookupAddress[]>(1024);
/** A look-up cannot be cancelled, and holds one of the few threads that there are for them. */
const pending = new Map<string, Promise<LookupAddress[]>>();

/** Asks afresh each time. While DNS fails, the last answer stands: the server may well be there still. */
export async function resolve(host: string, family: 0 | 4 | 6): Promise<LookupAddress[]> {
  const key = `${family} ${host}`;
  const asking = pending.get(key) ?? lookup(host, { all: true, family }).finally(() => pending.delete(key));
  pending.set(key, asking);
  const earlier = lastKnown.get(key);
  if (earlier && !(await settlesWithin(systemClock, PATIENCE_MS, asking))) return earlier;
  try {
    const addresses = await asking;
    lastKnown.set(key, addresses);
    return addresses;
  } catch (error) {
    if (earlier) return earlier;
    const problem = `cannot resolve the host name ${host} (${messageOf(error)}); check its spelling and DNS`;
    throw new MooringError('EHOSTUNREACH', problem, error);
  }
}
