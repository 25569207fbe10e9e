import type { Timer } from '../../base/clock.js';
import { messageOf, MooringError } from '../../base/error.js';
import { abortable, settlesWithin, sleep, type Waiter } from '../../base/wait.js';
import { RpcClient } from '../../rpc/client.js';
import { ROOT } from '../../rpc/credentials.js';
import type { Environment } from '../../rpc/environment.js';
import { isNetworkGone } from '../../rpc/policy.js';
import type { Endpoint } from '../../rpc/transport.js';
import type { ClientSettings, Handle, Version } from '../client.js';
import { BackChannel, type Listener } from './callbacks.js';
import type { Results } from './compound.js';
import { Earshot } from './earshot.js';
import type { Contact, Handshake } from './handshake.js';
import { Handshake40 } from './handshake40.js';
import { Handshake41 } from './handshake41.js';
import * as v4 from './nfs4.gen.js';
import { Recovery } from './recovery.js';
import { type Line, MAX_MESSAGE_BYTES, type Request, retryPauseMs, type Session } from './session.js';
import { Riders } from './riders.js';
import { Session41 } from './session41.js';
import { Standing } from './standing.js';
import { statusOf } from './status.js';

export const PROGRAM = { name: 'NFS', number: v4.NFS4_PROGRAM, version: v4.NFS_V4 };
/** Renewals also show whether the server of an idle client is there. */
const LONGEST_QUIET_MS = 5000;
/** How soon a caller that waits for a session notices that the mount has become soft. */
const POLICY_CHECK_MS = 1000;
export const FAREWELL_MS = 2000;
const TRUSTED_PART = 0.75;
const QUIET_LIMIT_MS = 1000;
const PING_LIMIT_MS = 3000;

/** Sends a request in the session that is being set up, which nobody else can use yet. */
export type Reclaimer = (request: Request) => Promise<Results>;

/** The opens, locks and delegations that are held under the lease. */
export interface Holdings extends Listener {
  reclaim(recovery: Recovery): Promise<void>;
  /** Whether the lease is worth renewing. */
  needed(): boolean;
  hasLocks(): boolean;
  hasDelegations(): boolean;
  /** A recall may have gone unheard. */
  dropDelegations(): void;
  /** The server says that some of them have moved, and not which. */
  leaseMoved(): void;
  moved(place: string, to: Lease): void;
}

/** A client id and a session, and their renewal and replacement. */
export class Lease {
  readonly standing: Standing;
  readonly rpc: RpcClient;
  readonly riders: Riders;
  readonly earshot: Earshot;
  readonly holdings: Holdings;
  recoveries = 0;
  usedAt = 0;
  private calls = 0;
  /** We hold nothing at this server, which may be gone for good, so the lease is left to run out. */
  private dormant = false;
  private lapsed = false;
  private readonly backChannel: BackChannel;
  private session: Session | undefined;
  private pending: Promise<Session> | undefined;
  private renewal: Timer | undefined;
  /** An earlier process's calls and sessions have yet to be dealt with. */
  private inherited = false;
  private readonly closing = new AbortController();

  constructor(
    private readonly env: Environment,

    readonly id: string,
    private settings: ClientSettings,
    holdingsOf: (lease: Lease) => Holdings,
  ) {
    const holdings = (this.holdings = holdingsOf(this));
    this.standing = new Standing(env, id);
    this.riders = new Riders(env.clock);
    this.backChannel = new BackChannel(holdings);
    this.earshot = new Earshot(env.clock, () => {
      holdings.dropDelegations();
    });
    this.rpc = new RpcClient(env, {
      ...settings,
      program: PROGRAM,
      maxReplyBytes: MAX_MESSAGE_BYTES,
      service: this.backChannel,
      onConnected: () => {
        this.earshot.reconnected();
      },
      onSourcePort: (sourcePort) => {
        if (this.version === undefined || this.version === '4.0') this.standing.update({ sourcePort });
        // A session needs no particular port, and a fresh one never meets what the server has left of a connection.
        else this.rpc.preferSourcePort(undefined);
      },
      repeats: () => this.version === '4.0',
    });
  }

  get version(): Version | undefined {
    return this.standing.facts.version;
  }

  get endpoint(): Endpoint {
    return this.settings.endpoint;
  }

  /** Its server's silence matters to someone. */
  get inUse(): boolean {
    return !this.dormant || this.calls > 0;
  }

  /** The server revokes nothing while the lease lasts. We stop short of its end, since the clocks may differ in pace. */
  get hearsRecalls(): boolean {
    const sinceMs = this.env.clock.now() - (this.session?.renewedAt ?? 0);
    return this.earshot.clear && sinceMs < this.standing.facts.periodMs * TRUSTED_PART;
  }

  resume(littered: boolean): void {
    this.inherited = true;
    if (this.version === '4.0') this.rpc.preferSourcePort(this.standing.facts.sourcePort);
    if (littered) this.standing.update({ littered });
    this.wake();
  }

  /** Renews the lease now, if it is needed. */
  wake(): void {
    void this.renew();
  }

  review(): void {
    this.dormant = !this.holdings.needed();
    this.lapsed ||= this.dormant;
  }

  /** The file system of `handle` is about to move here. No call goes out until we have looked for its state. */
  expect(handle: Handle): void {
    this.standing.update({ arrivals: [...this.arrivals, handle] });
    this.session?.retire();
  }

  /** Gives the calls in flight a moment to be answered. */
  async quiet(): Promise<void> {
    if (this.session) await settlesWithin(this.env.clock, QUIET_LIMIT_MS, this.session.drained());
  }

  async answers(): Promise<boolean> {
    const giveUpAt = this.env.clock.now() + PING_LIMIT_MS;
    const call = { procedure: 0, label: 'NULL', identity: ROOT, encode: () => undefined, giveUpAt: () => giveUpAt };
    const [outcome] = await Promise.allSettled([this.rpc.call({ ...call, failFast: true })]);
    return outcome.status === 'fulfilled';
  }

  async connect(waiter: Waiter): Promise<void> {
    if (!this.version) await abortable(this.replace(this.firstSession.bind(this)), waiter.signal);
  }

  retune(settings: ClientSettings): void {
    this.settings = settings;
    this.rpc.retune(settings);
  }

  setPeriod(periodMs: number): void {
    if (periodMs === this.standing.facts.periodMs) return;
    this.standing.update({ periodMs });
    this.scheduleRenewal();
  }

  /** Sends a request, across as many sessions as it takes. */
  async send(request: Request): Promise<Results> {
    this.usedAt = this.env.clock.now();
    this.calls++;
    try {
      return await this.deliver(request);
    } finally {
      this.calls--;
    }
  }

  /** Resolves once any recovery is over, and with it the doubt about which stateids are still good. */
  async ready(waiter: Waiter): Promise<void> {
    while (this.session?.retired !== false) await this.awaitSession(waiter);
  }

  /** For the operations that came with 4.2. An older server could not even decode them. */
  requireMinorVersion2(): void {
    if (this.version !== '4.2') throw new MooringError('ENOTSUP', 'this needs NFS version 4.2');
  }

  isCurrent(incarnation: string): boolean {
    const current = this.standing.incarnation;
    return incarnation === current?.id && !current.revoked;
  }

  async close(): Promise<void> {
    await this.riders.hurry({});
    this.closing.abort(new MooringError('ENOTCONN', 'the client is closed'));
    this.renewal?.cancel();
    this.session?.retire();
    // A server that has never given us an id has nothing of ours, and is not waited for.
    if (this.standing.incarnation) await settlesWithin(this.env.clock, FAREWELL_MS, this.farewell());
    this.rpc.close();
  }

  private get arrivals(): readonly Handle[] {
    return this.standing.facts.arrivals ?? [];
  }

  private async deliver(request: Request): Promise<Results> {
    for (let attempt = 0; ; attempt++) {
      const session = this.session?.retired === false ? this.session : await this.awaitSession(request.caller);
      const results = await session.send(request);
      if (results) return results;
      if (attempt > 0) await sleep(this.env.clock, retryPauseMs(attempt), request.caller.signal);
    }
  }

  private async farewell(): Promise<void> {
    await this.pending?.catch(() => undefined);
    const { version, session, standing } = this;
    if (!version || !standing.incarnation) return;
    if (session) await this.handshake(version).close(session, { failFast: true });
    await this.handshake(version).leave(standing.incarnation);
  }

  private handshake(version: Version): Handshake {
    const { rpc, standing } = this;
    const line: Line = {
      server: this.id,
      rpc,
      standing,
      clock: this.env.clock,
      giveUpAfterMs: () => this.settings.giveUpAfterMs ?? Infinity,
      onStatus: (session, flags) => {
        if (flags & v4.SEQ4_STATUS_LEASE_MOVED) this.holdings.leaseMoved();
        if (session === this.session) this.earshot.reported(flags);
      },
    };
    if (version === '4.0') return new Handshake40(line, 0, this.closing);
    return new Handshake41(line, version === '4.1' ? 1 : 2, this.closing);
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
        if (this.arrivals.length > 0) session.retire();
        if (session instanceof Session41) this.earshot.began(session);
        this.scheduleRenewal();
        return session;
      })
      .finally(() => (this.pending = undefined));
    return this.pending;
  }

  private async firstSession(): Promise<Session> {
    for (const version of this.settings.versions.filter((each) => each !== '3')) {
      try {
        const session = await this.establish(this.handshake(version), { failFast: true, waiter: this.closing });
        this.standing.update({ version });
        if (version !== '4.0') this.rpc.preferSourcePort(undefined);

        return session;
      } catch (error) {
        if (statusOf(error) !== v4.NFS4ERR_MINOR_VERS_MISMATCH) throw error;
      }
    }
    const tried = this.settings.versions.join(' or ');
    throw new MooringError('EPROTONOSUPPORT', `the server does not offer NFS version ${tried}; enable it there`);
  }

  private async recover(): Promise<Session> {
    // What is being restored may ask for a session before all journals have joined.
    await Promise.resolve();
    const { session: old, version } = this;
    if (!version) throw new MooringError('ENOTCONN', 'the client has not connected');
    const handshake = this.handshake(version);
    for (let attempt = 0; ; attempt++) {
      try {
        if (this.inherited) await handshake.fence(this.standing.roster.unanswered());
        this.inherited = false;
        const session = await this.establish(handshake, { waiter: this.closing });
        if (session.incarnation === old?.incarnation) void handshake.close(old, {}).catch(() => undefined);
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

  private async establish(handshake: Handshake, contact: Contact): Promise<Session> {
    const session = await handshake.open(contact);
    if (session instanceof Session41) this.backChannel.session = session;
    const { reclaimed } = this.standing.facts;
    const { arrivals } = this;
    const fresh = reclaimed !== session.incarnation.id;
    if (!fresh && arrivals.length === 0) return session;
    const send: Reclaimer = async (request) => {
      const results = await session.send(request);
      if (!results) throw new MooringError('EIO', 'the server dropped the session that it had just made');
      return results;
    };
    try {
      await this.holdings.reclaim(new Recovery(send, session.incarnation, arrivals));
      if (fresh) await handshake.endReclaim(send);
      for (const handle of arrivals) await handshake.endReclaim(send, handle);
    } catch (error) {
      void handshake.close(session, contact).catch(() => undefined);
      throw error;
    }
    if (reclaimed && fresh && !this.lapsed) {
      this.recoveries++;
      this.env.log.warn('the server had forgotten this client, after a restart or an expired lease; recovered');
    }
    this.standing.update({ reclaimed: session.incarnation.id, arrivals: this.arrivals.slice(arrivals.length) });
    return session;
  }

  /** A third of the lease leaves time for a renewal to be lost and made again. */
  private scheduleRenewal(lastAt: number = this.session?.renewedAt ?? 0): void {
    this.renewal?.cancel();
    if (this.closing.signal.aborted) return;
    const { clock } = this.env;
    this.renewal = clock.after(
      Math.max(lastAt + Math.min(Math.max(this.standing.facts.periodMs, 1000) / 3, LONGEST_QUIET_MS) - clock.now(), 0),
      () => {
        this.review();
        this.dropLitter();
        if ((this.session?.renewedAt ?? 0) > lastAt) this.scheduleRenewal();
        else void this.renew();
      },
    );
  }

  /** The one way to be rid of locks that we cannot name is to give up everything. Files are simply opened again. */
  private dropLitter(): void {
    const { littered, periodMs } = this.standing.facts;
    // A revoked delegation that we never knew of cannot be freed, and would keep us from trusting any other.
    const stuck =
      this.env.clock.now() - (this.earshot.revokedSince ?? Infinity) > periodMs && !this.holdings.hasDelegations();
    if (!(littered || stuck) || !this.session || this.holdings.hasLocks()) return;
    this.session.incarnation.revoked = true;
    this.session.retire();
  }

  private async renew(): Promise<void> {
    this.review();
    try {
      const label = this.version === '4.0' ? 'RENEW' : 'SEQUENCE';
      const caller = { identity: ROOT, signal: this.closing.signal };
      if (!this.dormant) await this.deliver({ label, caller, build: ({ renewal }) => renewal });
      this.lapsed &&= this.dormant;
    } catch (error) {
      this.env.log.debug(`cannot renew the lease: ${messageOf(error)}`);
    }
    this.scheduleRenewal(this.env.clock.now());
  }
}
