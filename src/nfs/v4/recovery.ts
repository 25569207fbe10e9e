/** What opens and locks need to get their state back, in a session that nobody else can use yet. */
import { putfh } from './compound.js';
import { type Grant, grantOf } from './grant.js';
import { placeOf } from './handles.js';
import type { Reclaimer } from './lease.js';
import * as v4 from './nfs4.gen.js';
import type { Open } from './opens.js';
import type { Incarnation } from './standing.js';

/** Each of these shows that a 4.0 server has found the stateid of a READ. */
const FOUND: readonly v4.nfsstat4[] = [v4.NFS4_OK, v4.NFS4ERR_OPENMODE, v4.NFS4ERR_ACCESS, v4.NFS4ERR_OLD_STATEID];

export class Recovery {
  private readonly places: ReadonlySet<string>;

  constructor(
    readonly send: Reclaimer,
    private readonly incarnation: Incarnation,
    arrivals: readonly string[],
  ) {
    this.places = new Set(arrivals.map(placeOf));
  }

  /** The grant as it now stands, if its file system has moved here and brought it along (RFC 8881 section 11.14.2). */
  async transferred({ handle, identity, owners }: Open, { stateid }: Grant): Promise<Grant | undefined> {
    if (!this.places.has(placeOf(handle)) || (owners && !owners.saved.open.stateid)) return undefined;
    const op = owners ? v4.OP_READ : v4.OP_TEST_STATEID;
    const build = (): v4.nfs_argop4[] =>
      op === v4.OP_READ
        ? [putfh(handle), { op, args: { stateid, offset: 0n, count: 0 } }]
        : [{ op, args: { ts_stateids: [stateid] } }];
    const results = await this.send({ label: 'TEST_STATEID', caller: { identity }, owners, build });
    const tested = results.find(v4.OP_TEST_STATEID);
    const found = owners
      ? FOUND.includes(results.status)
      : tested?.status === v4.NFS4_OK && tested.ok[0] === v4.NFS4_OK;
    if (!found) return undefined;
    if (owners) owners.saved.incarnation = this.incarnation.id;
    return grantOf(stateid, this.incarnation);
  }
}
