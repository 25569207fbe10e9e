/** What can show that a shared lock has not lapsed, when the lock manager's answers cannot. */
import { errnoOf } from '../../base/error.js';
import { isNetworkGone } from '../../rpc/policy.js';
import type { Channel } from './channel.js';
import type { Party } from './nlm.js';
import { COMMIT, GETATTR, wire } from './procedures.js';

/**
 * The write verifier is the same until the server restarts. One who may not write gets none, and has the file's times
 * instead: while they are the same, a lapse has done no harm.
 */
export interface Witness {
  readonly kind: 'verifier' | 'times' | 'none';
  readonly value: string;
}

function refused(error: unknown): undefined {
  if (errnoOf(error) === 'ETIMEDOUT' || errnoOf(error) === 'ENOTCONN' || isNetworkGone(error)) throw error;
}

/** With `earlier`, one that can be compared with it. */
export async function witnessOf(channel: Channel, { handle, identity }: Party, earlier?: Witness): Promise<Witness> {
  const file = wire(handle);
  if (earlier?.kind !== 'times') {
    const answer = await channel.call({ identity }, COMMIT, { file, offset: 0n, count: 1 }).catch(refused);
    if (answer) return { kind: 'verifier', value: answer.results.verf.toString('hex') };
  }
  const answer = await channel.call({ identity }, GETATTR, file).catch(refused);
  if (!answer) return { kind: 'none', value: '' };
  const { size, mtime, ctime } = answer.results;
  return { kind: 'times', value: JSON.stringify([String(size), mtime, ctime]) };
}
