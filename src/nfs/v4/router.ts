/** Sends each call to the server that has its file system, and follows one that has moved (RFC 8881 section 11.14). */
import { errnoOf, messageOf, MooringError } from '../../base/error.js';
import { abortable, sleep } from '../../base/wait.js';
import { ROOT } from '../../rpc/credentials.js';
import type { Environment } from '../../rpc/environment.js';
import { nameOf } from '../../rpc/transport.js';
import type { Handle } from '../client.js';
import { GETATTR_PLACE, placeIn } from './attributes.js';
import { GETFH, putfh, type Results } from './compound.js';
import { placeOf } from './handles.js';
import type { Lease } from './lease.js';
import { type Address, type Destination, destinationsIn, GETATTR_LOCATIONS, vetted } from './locations.js';
import * as v4 from './nfs4.gen.js';
import type { Routes } from './routes.js';
import { type Request, retryPauseMs } from './session.js';

/** How often one call may be sent on, by migrations or by referrals. */
export const MAX_HOPS = 8;
const MAX_PLACES = 1024;
const SURVEY_EVERY_MS = 1000;

export function tooManyHops(): MooringError {
  return new MooringError('ELOOP', `the servers have sent us on more than ${MAX_HOPS} times`);
}

export class Router {
  /** A handle from each file system that we have had state in. */
  private readonly samples = new Map<string, Handle>();
  private readonly following = new Map<string, Promise<boolean>>();
  private readonly surveyed = new Set<Lease>();
  /** Why the last move could not be followed. Every call meets the same failure, and it is logged once. */
  private complaint: string | undefined;

  constructor(
    private readonly env: Environment,
    readonly routes: Routes,
  ) {}

  /** NFS4ERR_MOVED in the results is about another file system than that of `handle`, as at a referral. */
  async send(handle: Handle, request: Request): Promise<Results> {
    const { routes } = this;
    const { caller } = request;
    for (let hops = 0; hops <= MAX_HOPS; hops++) {
      const lease = routes.of(handle);
      if (routes.isUnplaced(handle)) await this.place(lease, handle, request);
      const results = await this.call(lease, request);
      const done = request.once !== undefined && results.succeeded(request.once);
      if (results.status !== v4.NFS4ERR_MOVED || done) return results;
      if (!(await abortable(this.follow(lease, handle), caller.signal))) return results;
      // Two servers may each point at the other until the move is complete.
      if (hops > 0) await sleep(this.env.clock, retryPauseMs(hops - 1), caller.signal);
    }
    throw tooManyHops();
  }

  async call(lease: Lease, request: Request): Promise<Results> {
    const results = await lease.send(request.riders ? { ...request, riders: lease.riders } : request);
    results.origin = this.routes.originOf(lease);
    return results;
  }

  /** Asks where the file system is that `path` leads to. In version 4.0, the renewal tells the server who has asked. */
  async locate(lease: Lease, caller: Request['caller'], path: v4.nfs_argop4[]): Promise<Destination[]> {
    const build: Request['build'] = ({ renewal }) => [...path, GETATTR_LOCATIONS, ...renewal];
    const results = await lease.send({ label: 'FS_LOCATIONS', caller, once: v4.OP_GETATTR, uncached: true, build });
    return destinationsIn(results, lease.endpoint);
  }

  vet(lease: Lease, address: Address): Promise<Address> {
    const source = lease.rpc.status().source?.replace(/^\[|\]?:\d+$/g, '') ?? '';
    return vetted(address, lease.endpoint.family, source);
  }

  noteState(handle: Handle): void {
    const [oldest] = this.samples.keys();
    const place = placeOf(handle);
    if (!this.samples.delete(place) && oldest !== undefined && this.samples.size >= MAX_PLACES)
      this.samples.delete(oldest);
    this.samples.set(place, handle);
  }

  /** The server says that some of our state has moved, and not which. */
  survey(lease: Lease): void {
    if (this.surveyed.has(lease)) return;
    this.surveyed.add(lease);
    void Promise.allSettled([...this.samples.values()].map((handle) => this.follow(lease, handle)))
      .then(() => sleep(this.env.clock, SURVEY_EVERY_MS))
      .then(() => this.surveyed.delete(lease));
  }

  /** False if the file system is still with `source`. However many calls meet the move, it is followed once. */
  private follow(source: Lease, handle: Handle): Promise<boolean> {
    if (this.routes.of(handle) !== source) return Promise.resolve(true);
    const place = placeOf(handle);
    const complain = (error: unknown): never => {
      if (messageOf(error) !== this.complaint) this.env.log.warn((this.complaint = messageOf(error)));
      throw error;
    };
    const following =
      this.following.get(place) ??
      this.migrate(source, handle)
        .catch(complain)
        .finally(() => this.following.delete(place));
    this.following.set(place, following);
    return following;
  }

  private async migrate(source: Lease, handle: Handle): Promise<boolean> {
    const caller = { identity: ROOT };
    const probe = await source.send({ label: 'GETFH', caller, build: () => [putfh(handle), GETFH] });
    if (probe.status !== v4.NFS4ERR_MOVED) return false;
    const target = await this.choose(source, await this.locate(source, caller, [putfh(handle)]));
    if (target === source) return true;
    // What the source granted before the move must be on record, to be looked for at the target.
    await source.quiet();
    if (!this.routes.admit(target)) return true;
    target.expect(handle);
    this.routes.move(placeOf(handle), target);
    source.holdings.moved(placeOf(handle), target);
    source.review();
    this.env.log.info(`a file system has moved from ${nameOf(source.endpoint)} to ${nameOf(target.endpoint)}`);
    target.wake();
    return true;
  }

  /** The first that answers. If none does, the first is waited for like any server that is down. */
  private async choose(source: Lease, destinations: readonly Destination[]): Promise<Lease> {
    const { routes } = this;
    const { name, verifier, version, periodMs } = source.standing.facts;
    const tried: Lease[] = [];
    let [chosen, failure]: [Lease | undefined, unknown] = [undefined, undefined];
    for (const destination of destinations) {
      try {
        const address = await this.vet(source, destination).catch((error: unknown) => {
          // The files are in use, so a name server that is down must be waited for like the server itself.
          if (errnoOf(error) === 'EHOSTUNREACH' && destinations.length === 1) return destination;
          throw error;
        });
        const lease = routes.find(address, name) ?? routes.candidate(address, name);
        // The target knows the state that has moved by the identity that we had at the source.
        if (!lease.version) lease.standing.update({ name, verifier, version, periodMs });
        tried.push(lease);
        if (destinations.length === 1 || (lease !== source && (await lease.answers()))) chosen = lease;
        if (chosen) break;
      } catch (error) {
        failure ??= error;
      }
    }
    chosen ??= tried[0];
    for (const lease of tried) if (lease !== chosen) routes.dismiss(lease);
    if (!chosen) throw new MooringError('EIO', `the file system has moved, but ${messageOf(failure)}`, failure);
    return chosen;
  }

  /** Learns what the new server calls the file system, and how long its leases are. */
  private async place(lease: Lease, handle: Handle, { caller }: Request): Promise<void> {
    const results = await lease.send({ label: 'GETATTR', caller, build: () => [putfh(handle), GETATTR_PLACE] });
    if (results.status !== v4.NFS4_OK || this.routes.of(handle) !== lease) return;
    const { fsid, leaseSeconds } = placeIn(results);
    if (leaseSeconds) lease.setPeriod(leaseSeconds * 1000);
    this.routes.move(placeOf(handle), lease, fsid);
  }
}
