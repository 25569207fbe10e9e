import { BoundedMap } from '../base/bounded-map.js';
import type { Clock } from '../base/clock.js';
import { threadStatus } from '../linux/threads.js';
import type { Identity } from '../rpc/credentials.js';

/** A path walk is a burst of requests, and reading /proc for each would double its cost. */
const GROUPS_VALID_MS = 50;
const CAPACITY = 4096;

export interface Who {
  readonly identity: Identity;
  /** 0 if it cannot be seen. */
  readonly process: number;
}

/** Requests carry no supplementary groups, so those come from /proc. Equal identities are one object. */
export class Identities {
  private readonly byThread = new BoundedMap<number, Who & { until: number }>(CAPACITY);
  private readonly interned = new BoundedMap<string, Identity>(CAPACITY);

  constructor(
    private readonly clock: Clock,
    /** Adds the groups that a caller has on this mount alone. */
    private readonly widened: (identity: Identity) => Identity,
  ) {}

  of(thread: number, uid: number, gid: number): Who {
    const now = this.clock.now();
    const cached = this.byThread.get(thread);
    if (cached && now < cached.until && cached.identity.uid === uid && cached.identity.gid === gid) {
      return cached;
    }
    const { groups = [], process = 0 } = threadStatus(thread) ?? {};
    const fresh = this.widened({ uid, gid, groups });
    const key = `${uid}:${gid}:${fresh.groups.join()}`;
    const identity = this.interned.get(key) ?? fresh;
    this.interned.set(key, identity);
    const who = { identity, process, until: now + GROUPS_VALID_MS };
    this.byThread.set(thread, who);
    return who;
  }
}
