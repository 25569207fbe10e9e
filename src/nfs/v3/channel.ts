/**
 * The connection to the NFS service. Without sessions, all that keeps a call from being carried out twice is the server's
 * duplicate request cache (RFC 1813 section 4.5), which knows it by its transaction id and our source port.
 */
import type { Timer } from '../../base/clock.js';
import { messageOf, MooringError } from '../../base/error.js';
import { abortable, backoffMs, settlesWithin, sleep, type Waiter } from '../../base/wait.js';
import type { Journal } from '../../journal/journal.js';
import { type RpcCall, RpcClient } from '../../rpc/client.js';
import { ROOT } from '../../rpc/credentials.js';
import type { Environment } from '../../rpc/environment.js';
import type { Transport } from '../../rpc/transport.js';
import type { XdrReader } from '../../xdr/reader.js';
import type { Caller, ClientSettings } from '../client.js';
import { Roster } from '../roster.js';
import * as v3 from './nfs3.gen.js';
import { MAX_PAYLOAD_BYTES, type Procedure, PROGRAM } from './procedures.js';
import { boundIfNeeded } from './rpcbind.js';
import { statusError } from './status.js';

/** How the names of version 3 clients begin. */
export const NAME_PREFIX = 'mooring3/';
const FRAME_BYTES = 4096;
/** A call this often shows whether the server of an idle client is there. */
const LONGEST_QUIET_MS = 5000;
/** How soon a caller that waits notices that the mount has become soft. */
const POLICY_CHECK_MS = 1000;

/** What the server knows us by. Each mount that shares the client has a copy in its journal. */
interface Facts {
  readonly name: string;
  /** Part of a lock's owner, so it must outlast a pod's host name. */
  readonly callerName: string;
  readonly sourcePort?: number;
  readonly address?: string;
}

export type Handling = Pick<RpcCall, 'step' | 'spread' | 'hold' | 'onEncoded'>;

export interface Answer<Results> {
  readonly results: Results;
  /** The results are no older than this. */
  readonly askedAt: number;
}

export function retryPauseMs(attempt: number): number {
  return backoffMs(attempt, 50, 2000);
}

/** The way to the NFS port. After version 4 has been tried, its port is the best guess. */
export function nfsTransport(env: Environment, { v3: { portGiven }, versions }: ClientSettings): Transport {
  return portGiven ? env.transport : boundIfNeeded(env, PROGRAM, versions.length === 1);
}

export class Channel {
  readonly rpc: RpcClient;
  facts: Facts;
  /** Rises with each new connection, to any service: the server may have restarted. */
  epoch = 0;
  private readonly roster = new Roster<Facts>(() => this.facts);
  private readonly closer = new AbortController();
  private transport: Transport;
  private answeredAt: number | undefined;
  private heartbeat: Timer | undefined;
  /** An earlier process's calls have yet to be answered. */
  private inherited = false;
  private fencing: Promise<void> | undefined;

  constructor(
    readonly env: Environment,
    public settings: ClientSettings,
  ) {
    this.facts = { name: `${NAME_PREFIX}${env.hostname}/${env.random(16).toString('hex')}`, callerName: env.hostname };
    this.transport = nfsTransport(env, settings);
    const transport: Transport = async (endpoint, receiver, signal, wishes) => {
      const address = wishes?.address ?? this.facts.address;
      const connection = await this.transport(endpoint, receiver, signal, { ...wishes, address });
      this.epoch++;
      if (connection.address !== this.facts.address) this.update({ address: connection.address });
      return connection;
    };
    this.rpc = new RpcClient(
      { ...env, transport },
      {
        ...settings,
        program: PROGRAM,
        maxReplyBytes: MAX_PAYLOAD_BYTES + FRAME_BYTES,
        repeats: () => true,
        onSourcePort: (sourcePort) => {
          this.update({ sourcePort });
        },
      },
    );
  }

  get closing(): AbortSignal {
    return this.closer.signal;
  }

  /** For the other services, which should be reached at the address that serves NFS. */
  beside(transport: Transport): Environment {
    return {
      ...this.env,
      transport: (endpoint, receiver, signal, wishes) =>
        transport(endpoint, receiver, signal, {
          ...wishes,
          address: wishes?.shun ? wishes.address : this.facts.address,
        }),
    };
  }

  join(journal: Journal): void {
    this.roster.join(journal, (facts) => {
      this.facts = facts;
      this.rpc.preferSourcePort(facts.sourcePort);
    });
  }

  leave(journal: Journal): void {
    this.roster.leave(journal);
  }

  resume(): void {
    this.inherited = true;
    this.answeredAt = -Infinity;
    void this.beat();
  }

  async connect(waiter: Waiter): Promise<void> {
    if (this.connected) return;
    await abortable(this.ping(waiter, true), waiter.signal);
    this.scheduleBeat();
  }

  /** Whether the server has ever answered. */
  get connected(): boolean {
    return this.answeredAt !== undefined;
  }

  retune(settings: ClientSettings): void {
    const {
      endpoint,
      v3: { portGiven },
    } = this.settings;
    if (settings.endpoint.port !== endpoint.port || settings.v3.portGiven !== portGiven)
      this.transport = nfsTransport(this.env, settings);
    this.settings = settings;
    this.rpc.retune(settings);
  }

  /** When a call that begins now fails, on a soft mount. */
  deadline(): () => number {
    const began = this.env.clock.now();
    return () => began + (this.settings.giveUpAfterMs ?? Infinity);
  }

  /** Waits for work that goes on without the waiter, as long as a call would. */
  async patiently<T>(waiter: Waiter, work: Promise<T>): Promise<T> {
    const { clock } = this.env;
    const [result, giveUpAt] = [abortable(work, waiter.signal), this.deadline()];
    while (!(await settlesWithin(clock, Math.min(giveUpAt() - clock.now(), POLICY_CHECK_MS), result))) {
      if (clock.now() >= giveUpAt()) throw new MooringError('ETIMEDOUT', 'the server did not answer in time');
    }
    return result;
  }

  async ping(waiter: Waiter, failFast = false): Promise<void> {
    const call = { procedure: v3.NFSPROC3_NULL, label: 'NULL', identity: ROOT, encode: () => undefined };
    await this.rpc.call({ ...call, waiter, failFast, giveUpAt: this.deadline() });
    this.answeredAt = this.env.clock.now();
  }

  /** Waits out JUKEBOX, and throws any other failure. */
  async call<Args, Results>(
    caller: Caller,
    { number, label, encode, decode }: Procedure<Args, Results>,
    args: Args,
    handling: Handling = {},
  ): Promise<Answer<Results>> {
    if (this.inherited) await this.patiently(caller, this.fence());
    const { clock } = this.env;
    const send = async (): Promise<XdrReader> => {
      const reader = await this.rpc.call({
        ...handling,
        procedure: number,
        label,
        identity: caller.identity,
        encode: (writer) => {
          encode(writer, args);
        },
        waiter: caller,
        giveUpAt: this.deadline(),
      });
      this.answeredAt = clock.now();
      return reader;
    };
    for (let attempt = 0; ; attempt++) {
      const recalled = this.rpc.recall(handling.step);
      const askedAt = recalled ? -Infinity : clock.now();
      const reader = recalled ?? (await send());
      const status = reader.uint32();
      if (status === v3.NFS3_OK) return { results: decode(reader), askedAt };
      if (status !== v3.NFS3ERR_JUKEBOX) throw statusError(status);
      // The next try has a new transaction id, or the cache would repeat this answer (RFC 1813 section 2.6).
      await sleep(clock, retryPauseMs(attempt), caller.signal);
    }
  }

  close(): void {
    this.closer.abort(new MooringError('ENOTCONN', 'the client is closed'));
    this.heartbeat?.cancel();
    this.rpc.close();
  }

  private update(changes: Partial<Facts>): void {
    this.facts = { ...this.facts, ...changes };
    this.roster.save();
  }

  /** Gets the answers that an earlier process was waiting for, before new calls push them out of the server's cache. */
  private fence(): Promise<void> {
    const replayAll = async (): Promise<void> => {
      const waiter = { signal: this.closing };
      const outcomes = await Promise.allSettled(
        this.roster.unanswered().map((call) => this.rpc.replay(call, { waiter })),
      );
      // A refusal is an answer too. What is left met a network that is gone, and the next call tries again.
      const failure = outcomes.find((outcome) => outcome.status === 'rejected');
      if (failure && this.roster.unanswered().length > 0) throw failure.reason;
      this.inherited = false;
    };
    return (this.fencing ??= replayAll().finally(() => (this.fencing = undefined)));
  }

  private scheduleBeat(): void {
    this.heartbeat?.cancel();
    if (!this.closing.aborted) this.heartbeat = this.env.clock.after(LONGEST_QUIET_MS, () => void this.beat());
  }

  private async beat(): Promise<void> {
    try {
      if (this.inherited) await this.fence();
      if (this.env.clock.now() - (this.answeredAt ?? 0) >= LONGEST_QUIET_MS / 2)
        await this.ping({ signal: this.closing });
    } catch (error) {
      this.env.log.debug(`the server does not answer: ${messageOf(error)}`);
    }
    this.scheduleBeat();
  }
}
