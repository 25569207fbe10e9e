/** What the server knows us by. Each mount that shares the client has a copy in its journal. */
import type { Journal } from '../../journal/journal.js';
import type { Environment } from '../../rpc/environment.js';
import type { Handle, Version } from '../client.js';
import { Roster } from '../roster.js';
import { NFS4_VERIFIER_SIZE } from './nfs4.gen.js';

/** Until the server has said how long its lease is. */
const ASSUMED_LEASE_MS = 10_000;

/** One life of our client id on the server. Stateids are good only within the one that issued them. */
export interface Incarnation {
  /** Our own name for it, since a server that restarts may give the same client id again. */
  readonly id: string;
  readonly clientId: bigint;
  /** The sequence number for its next CREATE_SESSION. */
  sequence: number;
  revoked: boolean;
}

interface Facts {
  name: string;
  verifier: string;
  version?: Version;
  periodMs: number;
  /** The incarnation in which the last reclaim finished. */
  reclaimed?: string;
  /** Those that the server may still have. */
  sessions: string[];
  /** Version 4.0 knows a repeated call by it. */
  sourcePort?: number;
  /** A handle from each file system that has moved here, until we have looked for its state. */
  arrivals?: Handle[];
  /** The server holds opens or locks of ours that we have no record of. */
  littered: boolean;
}

interface Saved extends Facts {
  incarnation?: Omit<Incarnation, 'clientId'> & { clientId: string };
}

export class Standing {
  facts: Readonly<Facts>;
  incarnation: Incarnation | undefined;
  readonly roster: Roster<Saved>;

  constructor(
    private readonly env: Environment,
    server: string,
  ) {
    const current = (): Saved => ({
      ...this.facts,
      incarnation: this.incarnation && { ...this.incarnation, clientId: String(this.incarnation.clientId) },
    });
    this.roster = new Roster(current, server);
    // Random, because two clients with one owner evict each other, and host names repeat among pods and clusters.
    const name = `mooring/${env.hostname}/${env.random(16).toString('hex')}`;
    this.facts = { name, verifier: this.newVerifier(), periodMs: ASSUMED_LEASE_MS, sessions: [], littered: false };
  }

  join(journal: Journal): void {
    this.roster.join(journal, ({ incarnation, ...facts }) => {
      this.facts = facts;
      this.incarnation = incarnation && { ...incarnation, clientId: BigInt(incarnation.clientId) };
    });
  }

  /** Also saves the incarnation as it now is. */
  update(changes: Partial<Facts>): void {
    this.facts = { ...this.facts, ...changes };
    this.roster.save();
  }

  /** The server does not know us, or no longer. */
  begin(clientId: bigint, sequence = 0): Incarnation {
    const incarnation = { id: this.env.random(6).toString('hex'), clientId, sequence, revoked: false };
    this.incarnation = incarnation;
    this.update({ sessions: [] });
    return incarnation;
  }

  /** A new verifier makes the server drop what is left, so that we and it agree on what we hold: nothing. */
  disown(): void {
    this.incarnation = undefined;
    this.update({ verifier: this.newVerifier(), littered: false });
  }

  private newVerifier(): string {
    return this.env.random(NFS4_VERIFIER_SIZE).toString('hex');
  }
}
