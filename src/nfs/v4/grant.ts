/** A stateid, with the incarnation that it is good in. */
import type * as v4 from './nfs4.gen.js';
import type { Incarnation } from './standing.js';

export interface Grant {
  readonly stateid: v4.stateid4;
  readonly incarnation: string;
}

export type SavedGrant = readonly [other: string, incarnation: string];

/**
 * Sequence number 0 stands for the latest (RFC 8881 section 8.2.2), so calls in flight cannot outdate each other. In
 * version 4.0, `Owners` puts the real one in.
 */
export function grantOf({ other }: v4.stateid4, { id }: Incarnation): Grant {
  return { stateid: { seqid: 0, other: Buffer.from(other) }, incarnation: id };
}

export function savedGrant(grant: Grant | undefined): SavedGrant | undefined {
  return grant && [grant.stateid.other.toString('hex'), grant.incarnation];
}

export function restoredGrant(saved: SavedGrant | undefined): Grant | undefined {
  return saved && { stateid: { seqid: 0, other: Buffer.from(saved[0], 'hex') }, incarnation: saved[1] };
}
