import type { Timer } from '../../base/clock.js';
import { messageOf, MooringError } from '../../base/error.js';
import { abortable, settlesWithin, sleep, type Waiter } from '../../base/wait.js';
import type { RpcClient } from '../../rpc/client.js';
import { ROOT } from '../../rpc/credentials.js';
import type { Environment } from '../../rpc/environment.js';
import { isNetworkGone } from '../../rpc/policy.js';
import type { ClientSettings, Version } from '../client.js';
import { callCompound, type CompoundOptions, labelOf, type Results } from './compound.js';
import * as v4 from './nfs4.gen.js';
import { type Incarnation, type Request, retryPauseMs, Session, WANTED_CHANNEL } from './session.js';
import { statusOf } from './status.js';

const MINOR_VERSIONS: Record<Version, number> = { '4.1': 1, '4.2': 2 };
/** Until the server has said how long its lease is. */
const ASSUMED_LEASE_MS = 10_000;
/** Renewals also show whether the server of an idle client is there. */
const LONGEST_QUIET_MS = 5000;
/** How soon a caller that waits for a session notices that the mount has become soft. */
const POLICY_CHECK_MS = 1000;
const FAREWELL_MS = 2000;

/** We offer no callbacks, but the call has no way to say so. */
const BACK_CHANNEL: v4.channel_attrs4 = {
  ...WANTED_CHANNEL,
  ca_maxrequestsize: 4096,
  ca_maxresponsesize: 4096,
  ca_maxresponsesize_cached: 0,
  ca_maxoperations: 2,
  ca_maxrequests: 1,
};
const CALLBACK_PROGRAM = 0x40000000;

/** Sends a request in the session that is being set up, which nobody else can use yet. */
export type Reclaimer = (request: Request) => Promise<Results>;

type Contact = Pick<CompoundOptions, 'failFast' | 'waiter'>;

/** Our standing with the server: a client id, a session, and their renewal and replacement. */
export class Lease {
  version: Version | undefined;
  recoveries = 0;
  private periodMs = ASSUMED_LEASE_MS;
  private readonly owner: v4.client_owner4;
  private incarnation: Incarnation | undefined;
  /** The incarnation in which the last reclaim finished. */
  private reclaimed: Incarnation | undefined;
  private session: Session | undefined;
  private pending: Promise<Session> | undefined;
  private renewal: Timer | undefined;
  private readonly closing = new AbortController();

  constructor(
    private readonly env: Environment,
    private readonly rpc: RpcClient,
    private settings: ClientSettings,
    private readonly reclaim: (send: Reclaimer) => Promise<void>,
  ) {
    // Random, because two clients with one owner evict each other, and host names repeat among pods and clusters.
    const co_ownerid = Buffer.from(`mooring/${env.hostname}/${env.random(16).toString('hex')}`);
    this.owner = { co_verifier: env.random(v4.NFS4_VERIFIER_SIZE), co_ownerid };
  }

  async connect(waiter: Waiter): Promise<void> {
    if (!this.session) await abortable(this.replace(this.firstSession.bind(this)), waiter.signal);
  }

  retune(settings: ClientSettings): void {
    this.settings = settings;
  }

  setPeriod(periodMs: number): void {
    this.periodMs = Math.max(periodMs, 1000);
    this.scheduleRenewal();
  }

  /** Sends a request, across as many sessions as it takes. */
  async send(request: Request): Promise<Results> {
    for (let attempt = 0; ; attempt++) {
      const session = this.session?.retired === false ? this.session : await this.awaitSession(request.caller);
      const results = await session.send(request);
      if (results) return results;
      if (attempt > 0) await sleep(this.env.clock, retryPauseMs(attempt), request.caller.signal);
    }
  }

  /** For the operations that came with 4.2. An older server could not even decode them. */
  requireMinorVersion2(): void {
    if (this.version !== '4.2') throw new MooringError('ENOTSUP', 'this needs NFS version 4.2');
  }

  isCurrent(incarnation: Incarnation): boolean {
    return incarnation === this.incarnation && !incarnation.revoked;
  }

  async close(): Promise<void> {
    this.closing.abort(new MooringError('ENOTCONN', 'the client is closed'));
    this.renewal?.cancel();
    this.session?.retire();
    await settlesWithin(this.env.clock, FAREWELL_MS, this.farewell());
  }

  private async farewell(): Promise<void> {
    await this.pending?.catch(() => undefined);
    if (this.session) await this.destroy(this.session, { failFast: true });
    if (!this.incarnation) return;
    const { clientId, minorVersion } = this.incarnation;
    await this.alone(
      minorVersion,
      { op: v4.OP_DESTROY_CLIENTID, args: { dca_clientid: clientId } },
      { failFast: true },
    );
  }

  private async awaitSession({ signal }: Waiter): Promise<Session> {
    this.closing.signal.throwIfAborted();
    const { clock } = this.env;
    const session = abortable(this.replace(this.recover.bind(this)), signal);
    const began = clock.now();
    for (;;) {
      const leftMs = began + (this.settings.giveUpAfterMs ?? Infinity) - clock.now();
      if (await settlesWithin(clock, Math.max(Math.min(leftMs, POLICY_CHECK_MS), 0), session)) return session;
      if (leftMs <= POLICY_CHECK_MS)
        throw new MooringError('ETIMEDOUT', 'the server did not give us a session in time');
    }
  }

  /** However many callers find the session gone, one replacement is made. */
  private replace(make: () => Promise<Session>): Promise<Session> {
    this.pending ??= make()
      .then((session) => {
        this.session = session;
        this.scheduleRenewal();
        return session;
      })
      .finally(() => (this.pending = undefined));
    return this.pending;
  }

  private async firstSession(): Promise<Session> {
    for (const version of this.settings.versions) {
      try {
        const session = await this.establish(MINOR_VERSIONS[version], { failFast: true, waiter: this.closing });
        this.version = version;
        return session;
      } catch (error) {
        if (statusOf(error) !== v4.NFS4ERR_MINOR_VERS_MISMATCH) throw error;
      }
    }
    const tried = this.settings.versions.join(' or ');
    throw new MooringError('EPROTONOSUPPORT', `the server does not offer NFS version ${tried}; enable it there`);
  }

  private async recover(): Promise<Session> {
    const old = this.session;
    if (!old) throw new MooringError('ENOTCONN', 'the client has not connected');
    for (let attempt = 0; ; attempt++) {
      try {
        const session = await this.establish(old.incarnation.minorVersion, { waiter: this.closing });
        if (session.incarnation === old.incarnation) void this.destroy(old, {}).catch(() => undefined);
        return session;
      } catch (error) {
        this.closing.signal.throwIfAborted();
        // It gets this far only where the policy makes it fatal. The next call tries again.
        if (isNetworkGone(error)) throw error;
        this.env.log[attempt === 0 ? 'warn' : 'debug'](`cannot get a new session yet: ${messageOf(error)}`);
        await sleep(this.env.clock, retryPauseMs(attempt), this.closing.signal);
      }
    }
  }

  private async establish(minorVersion: number, contact: Contact): Promise<Session> {
    const incarnation = await this.identify(minorVersion, contact);
    const session = await this.createSession(incarnation, contact);
    if (this.reclaimed === incarnation) return session;
    const send: Reclaimer = async (request) => {
      const results = await session.send(request);
      if (!results) throw new MooringError('EIO', 'the server dropped the session that it had just made');
      return results;
    };
    try {
      await this.reclaim(send);
      const done = await send({
        label: 'RECLAIM_COMPLETE',
        caller: { identity: ROOT, signal: this.closing.signal },
        build: () => [{ op: v4.OP_RECLAIM_COMPLETE, args: { rca_one_fs: false } }],
      });
      if (done.status !== v4.NFS4ERR_COMPLETE_ALREADY) done.of(v4.OP_RECLAIM_COMPLETE);
    } catch (error) {
      void this.destroy(session, contact).catch(() => undefined);
      throw error;
    }
    if (this.reclaimed) {
      this.recoveries++;
      this.env.log.warn('the server had forgotten this client, after a restart or an expired lease; recovered');
    }
    this.reclaimed = incarnation;
    return session;
  }

  /** Learns whether the server still knows us (RFC 8881 section 18.35). */
  private async identify(minorVersion: number, contact: Contact): Promise<Incarnation> {
    if (this.incarnation?.revoked) {
      // A new verifier makes the server drop what is left, so that we and it agree on what we hold: nothing.
      this.owner.co_verifier = this.env.random(v4.NFS4_VERIFIER_SIZE);
      this.incarnation = undefined;
    }
    const args: v4.EXCHANGE_ID4args = {
      eia_clientowner: this.owner,
      eia_flags: v4.EXCHGID4_FLAG_USE_NON_PNFS,
      eia_state_protect: v4.SP4_NONE,
      eia_client_impl_id: [],
    };
    const reply = (await this.alone(minorVersion, { op: v4.OP_EXCHANGE_ID, args }, contact)).of(v4.OP_EXCHANGE_ID);
    const known = (reply.eir_flags & v4.EXCHGID4_FLAG_CONFIRMED_R) !== 0;
    if (!known || reply.eir_clientid !== this.incarnation?.clientId) {
      this.incarnation = { clientId: reply.eir_clientid, minorVersion, sequence: reply.eir_sequenceid, revoked: false };
    }
    return this.incarnation;
  }

  private async createSession(incarnation: Incarnation, contact: Contact): Promise<Session> {
    const args: v4.CREATE_SESSION4args = {
      csa_clientid: incarnation.clientId,
      csa_sequence: incarnation.sequence,
      csa_flags: 0,
      csa_fore_chan_attrs: WANTED_CHANNEL,
      csa_back_chan_attrs: BACK_CHANNEL,
      csa_cb_program: CALLBACK_PROGRAM,
      csa_sec_parms: [v4.CB_AUTH_NONE],
    };
    const results = await this.alone(incarnation.minorVersion, { op: v4.OP_CREATE_SESSION, args }, contact);
    if (results.status === v4.NFS4ERR_SEQ_MISORDERED || results.status === v4.NFS4ERR_EXPIRED)
      incarnation.revoked = true;
    const granted = results.of(v4.OP_CREATE_SESSION);
    incarnation.sequence = (incarnation.sequence + 1) >>> 0;
    return new Session(this.rpc, this.env.clock, () => this.settings.giveUpAfterMs ?? Infinity, incarnation, granted);
  }

  private async destroy(session: Session, contact: Contact): Promise<void> {
    await session.drained();
    const operation: v4.nfs_argop4 = { op: v4.OP_DESTROY_SESSION, args: { dsa_sessionid: session.id } };
    await this.alone(session.incarnation.minorVersion, operation, contact);
  }

  /** For the operations that go outside a session. */
  private async alone(minorVersion: number, operation: v4.nfs_argop4, contact: Contact): Promise<Results> {
    const label = labelOf(operation.op);
    for (let attempt = 0; ; attempt++) {
      const results = await callCompound(this.rpc, minorVersion, [operation], { label, identity: ROOT, ...contact });
      if (results.status !== v4.NFS4ERR_DELAY) return results;
      await sleep(this.env.clock, retryPauseMs(attempt), this.closing.signal);
    }
  }

  /** Any call renews the lease. A third of its length leaves time for a renewal to be lost and made again. */
  private scheduleRenewal(lastAt: number = this.session?.lastAnsweredAt ?? 0): void {
    this.renewal?.cancel();
    if (this.closing.signal.aborted) return;
    const { clock } = this.env;
    this.renewal = clock.after(
      Math.max(lastAt + Math.min(this.periodMs / 3, LONGEST_QUIET_MS) - clock.now(), 0),
      () => {
        if ((this.session?.lastAnsweredAt ?? 0) > lastAt) this.scheduleRenewal();
        else void this.renew();
      },
    );
  }

  private async renew(): Promise<void> {
    try {
      await this.send({ label: 'SEQUENCE', caller: { identity: ROOT, signal: this.closing.signal }, build: () => [] });
    } catch (error) {
      this.env.log.debug(`cannot renew the lease: ${messageOf(error)}`);
    }
    this.scheduleRenewal(this.env.clock.now());
  }
}
