/** Looking names up, across referrals (RFC 8881 section 11.5.6). */
import { errnoOf, inContext, messageOf, MooringError } from '../../base/error.js';
import { quoted } from '../../base/text.js';
import { abortable, within } from '../../base/wait.js';
import { ROOT } from '../../rpc/credentials.js';
import type { Environment } from '../../rpc/environment.js';
import { bracketed } from '../../rpc/transport.js';
import { type Bytes, type Caller, type Found, type Handle, textOf } from '../client.js';
import { foundIn, GETATTR, GETATTR_PLACE, placeIn } from './attributes.js';
import { GETFH, putfh, wire } from './compound.js';
import type { Lease } from './lease.js';
import type { Destination } from './locations.js';
import * as v4 from './nfs4.gen.js';
import { MAX_HOPS, type Router, tooManyHops } from './router.js';

const CONNECT_LIMIT_MS = 10_000;

/** What is left of one look-up's referrals, however they nest and branch. */
interface Budget {
  hops: number;
}

export class Paths {
  constructor(
    private readonly env: Environment,
    private readonly router: Router,
  ) {}

  /** From the root of a server down to a directory. */
  async walk(
    caller: Caller,
    lease: Lease,
    path: readonly Bytes[],
    budget: Budget = { hops: MAX_HOPS },
  ): Promise<Found> {
    const root: v4.nfs_argop4[] = [{ op: v4.OP_PUTROOTFH }];
    const results = await this.router.call(lease, {
      label: 'PUTROOTFH',
      caller,
      build: () => [...root, GETFH, GETATTR],
    });
    let found = results.status === v4.NFS4ERR_MOVED ? await this.refer(caller, lease, root, budget) : foundIn(results);
    for (const [depth, name] of path.entries()) {
      try {
        found = await this.lookup(caller, found.handle, name, budget);
        const { type } = found.attributes;
        if (type !== 'directory') throw new MooringError('ENOTDIR', `is a ${type}, not a directory`);
      } catch (error) {
        throw inContext(quoted(textOf(`/${path.slice(0, depth + 1).join('/')}`)), error);
      }
    }
    return found;
  }

  async lookup(caller: Caller, directory: Handle, name: Bytes, budget?: Budget): Promise<Found> {
    const { router } = this;
    const path: v4.nfs_argop4[] = [putfh(directory), { op: v4.OP_LOOKUP, args: { objname: wire(name) } }];
    const results = await router.send(directory, { label: 'LOOKUP', caller, build: () => [...path, GETFH, GETATTR] });
    if (results.status !== v4.NFS4ERR_MOVED) return foundIn(results);
    return this.refer(caller, router.routes.of(directory), path, budget ?? { hops: MAX_HOPS });
  }

  private async refer(caller: Caller, source: Lease, path: v4.nfs_argop4[], budget: Budget): Promise<Found> {
    if (budget.hops-- <= 0) throw tooManyHops();
    const { routes } = this.router;
    const destinations = await this.router.locate(source, caller, path);
    // Each replica has handles of its own, so we stay with the one that we have begun on.
    const known = (each: Destination): number => Number(routes.find(each)?.version !== undefined);
    let failure: unknown;
    for (const destination of destinations.sort((a, b) => known(b) - known(a))) {
      try {
        const lease = await abortable(this.visit(source, destination), caller.signal);
        return await this.walk(caller, lease, destination.path, budget);
      } catch (error) {
        caller.signal?.throwIfAborted();
        const where = `${bracketed(destination.hosts[0] ?? '')}:/${textOf(destination.path.join('/'))}`;
        // The name exists, and a caller that took it to be missing would try to make it.
        const errno = errnoOf(error) === 'ENOENT' ? 'EIO' : errnoOf(error);
        failure ??= new MooringError(errno, `the referral to ${quoted(where)} failed: ${messageOf(error)}`, error);
      }
    }
    this.env.log.warn(messageOf(failure));
    throw failure;
  }

  /** We come to a new server under a new name: it may be one that we know already, by another address. */
  private async visit(source: Lease, destination: Destination): Promise<Lease> {
    const { routes } = this.router;
    const lease = routes.find(destination) ?? routes.candidate(await this.router.vet(source, destination));
    const fresh = lease.version === undefined;
    try {
      const overdue = (): Error =>
        new MooringError('EHOSTUNREACH', lease.rpc.status().trouble ?? 'the server does not answer');
      if (fresh) await within(this.env.clock, CONNECT_LIMIT_MS, overdue, (signal) => this.greet(lease, { signal }));
      routes.admit(lease);
      return lease;
    } catch (error) {
      routes.dismiss(lease);
      throw error;
    }
  }

  private async greet(lease: Lease, { signal }: Pick<Caller, 'signal'>): Promise<void> {
    await lease.connect({ signal });
    const build = (): v4.nfs_argop4[] => [{ op: v4.OP_PUTROOTFH }, GETATTR_PLACE];
    const results = await lease.send({ label: 'GETATTR', caller: { identity: ROOT, signal }, build });
    const seconds = results.status === v4.NFS4_OK ? placeIn(results).leaseSeconds : undefined;
    if (seconds) lease.setPeriod(seconds * 1000);
  }
}
