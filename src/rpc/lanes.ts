import type { Environment } from './environment.js';
import { Link, type LinkUser } from './link.js';
import type { Endpoint } from './transport.js';

export interface LaneUser extends Pick<LinkUser, 'record'> {
  /** What was sent on the lane will get no reply. */
  lost(lane: Link): void;
}

/**
 * The further connections of `nconnect`. They go to the address that the main one has reached, are made only when there
 * is data to move, and end with the main one. Their failures are nobody's trouble: the main one takes their calls.
 */
export class Lanes {
  private lanes: Link[] = [];
  private turn = 0;

  constructor(
    private readonly env: Environment,
    private readonly main: Link,
    private readonly maxRecordBytes: number,
    private readonly user: LaneUser,
  ) {}

  /** The link for the next call, of `count` in all. */
  next(endpoint: Endpoint, count: number): Link {
    const address = this.main.connection?.address;
    this.turn = (this.turn + 1) % count;
    if (address === undefined || this.turn === 0) return this.main;
    while (this.lanes.length < this.turn) this.lanes.push(this.open({ ...endpoint, hosts: [address] }));
    const lane = this.lanes[this.turn - 1];
    if (lane?.connection) return lane;
    lane?.begin();
    return this.main;
  }

  close(): void {
    const { lanes } = this;
    this.lanes = [];
    for (const lane of lanes) {
      lane.close();
      this.user.lost(lane);
    }
  }

  private open(endpoint: Endpoint): Link {
    const lane: Link = new Link(this.env, endpoint, this.maxRecordBytes, {
      hasWork: () => false,
      connected: () => undefined,
      record: (record, link) => {
        this.user.record(record, link);
      },
      left: () => undefined,
      failed: () => {
        this.user.lost(lane);
      },
    });
    return lane;
  }
}
