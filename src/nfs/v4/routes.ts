/** The servers that one client has been led to, each with its lease, and which of them has which file system. */
import { createHash } from 'node:crypto';
import { BoundedMap } from '../../base/bounded-map.js';
import { MooringError } from '../../base/error.js';
import type { Journal } from '../../journal/journal.js';
import type { Environment } from '../../rpc/environment.js';
import { nameOf } from '../../rpc/transport.js';
import type { OperationCounters } from '../../telemetry/counters.js';
import type { ClientSettings, ClientStatus, Handle } from '../client.js';
import { Roster } from '../roster.js';
import { firstServerOf, HOME, type Origin, type Place, placeAt, placeNamed, placeOf } from './handles.js';
import { type Holdings, Lease } from './lease.js';
import type { Address } from './locations.js';

export const MAX_SERVERS = 32;
const MAX_MOVES = 1024;

interface Move {
  readonly to: string;
  /** The file system's fsid there, once we have asked. */
  readonly fsid?: string;
}

interface Saved {
  readonly servers: [id: string, address: Address][];
  readonly moves: [place: string, move: Move][];
}

export class Routes {
  readonly home: Lease;
  private readonly leases = new Map<string, Lease>();
  /** Those that are in the journals. One that we are still trying is not. */
  private readonly admitted = new Map<string, Address>();
  private moves = new Map<string, Move>();
  private readonly origins = new WeakMap<Lease, Origin>();
  private readonly journals = new Set<Journal>();
  private readonly roster = new Roster<Saved>(
    () => ({ servers: [...this.admitted], moves: [...this.moves] }),
    'routes',
  );

  constructor(
    private readonly env: Environment,
    private settings: ClientSettings,
    private readonly holdingsOf: (lease: Lease) => Holdings,
  ) {
    this.home = new Lease(env, HOME, settings, holdingsOf);
    this.leases.set(HOME, this.home);
  }

  get all(): Lease[] {
    return [...this.leases.values()];
  }

  /** A file system has left the server that the mount names, which may therefore be switched off. */
  get vacated(): boolean {
    return [...this.moves].some(([place, { to }]) => firstServerOf(place) === HOME && to !== HOME);
  }

  get silentMs(): number {
    return this.worst.rpc.silentMs;
  }

  of(handle: Handle): Lease {
    if (this.leases.size === 1) return this.home;
    const place = placeOf(handle);
    return this.leases.get(this.moves.get(place)?.to ?? firstServerOf(place)) ?? this.home;
  }

  originOf(lease: Lease): Origin {
    const known = this.origins.get(lease);
    if (known) return known;
    const places = new BoundedMap<bigint, Place>(MAX_MOVES);
    const origin: Origin = (fsid) => {
      let place = places.get(fsid);
      if (!place) {
        const [moved] = [...this.moves].find(([, move]) => move.to === lease.id && move.fsid === String(fsid)) ?? [];
        places.set(fsid, (place = moved === undefined ? placeAt(lease.id, fsid) : placeNamed(moved)));
      }
      return place;
    };
    this.origins.set(lease, origin);
    return origin;
  }

  /** With `name`, only one under which the server knows us by that name. */
  find({ hosts, port }: Address, name?: string): Lease | undefined {
    return this.all.find(({ endpoint, standing }) => {
      const same = endpoint.port === port && endpoint.hosts.some((host) => hosts.includes(host));
      return same && (name ?? standing.facts.name) === standing.facts.name;
    });
  }

  /** A lease that has yet to be admitted or dismissed. Its id is the same on every node, and so are inode numbers. */
  candidate(address: Address, name = ''): Lease {
    if (this.leases.size >= MAX_SERVERS)
      throw new MooringError('EMFILE', `referrals and migrations have led to more than ${MAX_SERVERS} servers`);
    const id = createHash('sha256')
      .update(JSON.stringify([address.hosts, address.port, name]))
      .digest('hex')
      .slice(0, 12);
    return this.leases.get(id) ?? this.add(id, address);
  }

  /** False if it has been dismissed meanwhile. */
  admit(lease: Lease): boolean {
    if (this.leases.get(lease.id) !== lease) return false;
    if (lease === this.home || this.admitted.has(lease.id)) return true;
    for (const journal of this.journals) lease.standing.roster.enter(journal);
    this.admitted.set(lease.id, { hosts: lease.endpoint.hosts, port: lease.endpoint.port });
    this.roster.save();
    return true;
  }

  dismiss(lease: Lease): void {
    if (lease === this.home || this.admitted.has(lease.id) || this.leases.get(lease.id) !== lease) return;
    this.leases.delete(lease.id);
    void lease.close();
  }

  move(place: string, lease: Lease, fsid?: bigint): void {
    if (this.moves.size >= MAX_MOVES && !this.moves.has(place))
      throw new MooringError('EMFILE', `more than ${MAX_MOVES} file systems have moved`);
    this.moves.set(place, { to: lease.id, fsid: fsid?.toString() });
    this.origins.delete(lease);
    this.roster.save();
  }

  /** It has moved, and we could not yet tell its files from those of the new server's other file systems. */
  isUnplaced(handle: Handle): boolean {
    const move = this.moves.size > 0 ? this.moves.get(placeOf(handle)) : undefined;
    return move !== undefined && move.fsid === undefined;
  }

  join(journal: Journal): void {
    this.roster.join(journal, ({ servers, moves }) => {
      this.moves = new Map(moves);
      for (const [id, address] of servers.filter(([id]) => !this.leases.has(id))) {
        const lease = this.add(id, address);
        this.admitted.set(id, address);
        for (const earlier of this.journals) lease.standing.join(earlier);
      }
    });
    this.journals.add(journal);
    for (const lease of this.all) if (lease === this.home || this.admitted.has(lease.id)) lease.standing.join(journal);
  }

  leave(journal: Journal): void {
    this.journals.delete(journal);
    this.roster.leave(journal);
    for (const lease of this.all) lease.standing.roster.leave(journal);
  }

  retune(settings: ClientSettings): void {
    this.settings = settings;
    for (const lease of this.all) lease.retune(lease === this.home ? settings : this.settingsAt(lease.endpoint));
  }

  /** The counters of all servers, and the connection that gives most cause for worry. */
  status(): Omit<ClientStatus, 'openFiles' | 'locksLost'> {
    const { worst } = this;
    const status = { ...worst.rpc.status(), version: this.home.version, recoveries: worst.recoveries };
    for (const lease of this.all.filter((each) => each !== worst)) {
      const { connections, callsPending, operations } = lease.rpc.status();
      status.recoveries += lease.recoveries;
      status.connections += connections;
      status.callsPending += callsPending;
      for (const [name, row] of Object.entries(operations)) {
        const sum = status.operations[name];
        if (!sum) status.operations[name] = row;
        else for (const key of Object.keys(row) as (keyof OperationCounters)[]) sum[key] += row[key];
      }
    }
    return status;
  }

  private get worst(): Lease {
    if (this.leases.size === 1) return this.home;
    const byUse = this.all.sort((a, b) => b.usedAt - a.usedAt);
    const [worst] = byUse.filter(({ inUse }) => inUse).sort((a, b) => b.rpc.silentMs - a.rpc.silentMs);
    return worst ?? byUse[0] ?? this.home;
  }

  private settingsAt({ hosts, port }: Address): ClientSettings {
    const { settings, home } = this;
    const versions = home.version ? [home.version] : settings.versions;
    return { ...settings, versions, endpoint: { ...settings.endpoint, hosts, port } };
  }

  private add(id: string, address: Address): Lease {
    const settings = this.settingsAt(address);
    const log = this.env.log.child({ at: nameOf(settings.endpoint) });
    const lease = new Lease({ ...this.env, log }, id, settings, this.holdingsOf);
    this.leases.set(id, lease);
    return lease;
  }
}
