import { isDeepStrictEqual } from 'node:util';
import { BusyMap } from '../base/busy-map.js';
import type { Timer } from '../base/clock.js';
import { errnoOf, MooringError } from '../base/error.js';
import { abortable, type Waiter } from '../base/wait.js';
import type { Step, Unanswered } from '../journal/memos.js';
import { type OperationCounters, OperationTable } from '../telemetry/counters.js';
import type { XdrReader } from '../xdr/reader.js';
import type { XdrWriter } from '../xdr/writer.js';
import { authSys, type Flavour, type Identity } from './credentials.js';
import type { Environment } from './environment.js';
import { Lanes } from './lanes.js';
import { Link } from './link.js';
import { encodeCallHeader, openReply, type Program, replyXid } from './message.js';
import { isNetworkGone } from './policy.js';
import { encodeRecord, messageIn, type OutgoingRecord } from './record.js';
import { Responder, type Service } from './service.js';
import type { Endpoint } from './transport.js';

/** A call fails once this many connections were dropped for garbage while it waited. */
const MAX_GARBLED_CONNECTIONS = 3;
const LONGEST_WATCH_INTERVAL_MS = 500;
const FIRST_REPEAT_MS = 1000;
const REPLAY = 'REPLAY';

/** What may change while the client runs. */
export interface RpcTuning {
  readonly endpoint: Endpoint;
  /** Calls fail when the network is gone, instead of waiting for it. */
  readonly fatalNetErrors: boolean;
  /** How long a call may go unanswered before its connection is replaced. It grows with each time-out. */
  readonly timeoutMs: number;
  /** How many connections the calls marked `spread` may use. By default, one. */
  readonly connections?: number;
}

export interface RpcSettings extends RpcTuning {
  readonly program: Program;
  readonly maxReplyBytes: number;
  /** For calls from the server. */
  readonly service?: Service;
  /** Is told of each new main connection, once the waiting calls have gone out on it. */
  readonly onConnected?: () => void;
  /**
   * With this, each connection takes the source port of the last: a server without sessions knows a repeated call by
   * that port and the transaction id. It is told of a new port before any call goes out from there.
   */
  readonly onSourcePort?: (port: number) => void;
  /**
   * A call that is sent for the second time is repeated until it is answered. A server without sessions drops a copy of
   * a call that it is still working on, and the answer to the first goes to a connection that is gone.
   */
  readonly repeats?: () => boolean;
}

export interface RpcCall {
  readonly procedure: number;
  /** The row of counters. */
  readonly label: string;
  readonly identity: Identity;
  readonly encode: (writer: XdrWriter) => void;
  readonly maxBytes?: number;
  /** When the caller began to wait, if before now. */
  readonly queuedAt?: number;
  /** May withdraw the call if it has not been sent. One that has goes on, since the server may be acting on it. */
  readonly waiter?: Waiter;
  /** The time at which the call fails, sent or not. It may change while the call waits. */
  readonly giveUpAt?: () => number;
  /** Fail with the connection, instead of waiting for another. */
  readonly failFast?: boolean;
  /** May use any connection. Only for calls that the server need not know again, such as READ and WRITE. */
  readonly spread?: boolean;
  /** Is given the call before it is sent, and the reply before anyone else. */
  readonly step?: Step;
  /** Like a step's `sending`, without a copy of the data. */
  readonly onEncoded?: (record: OutgoingRecord) => void;
  /** Is asked each time the call is about to go out. A promise keeps it back until that settles, and may fail it. */
  readonly hold?: () => Promise<void> | undefined;
}

/** A failure of which it is certain that the server never saw the call. */
export class UnsentError extends MooringError {}

type Handling = Omit<RpcCall, 'procedure' | 'identity' | 'encode'>;

interface Pending {
  readonly xid: number;
  readonly call: Handling;
  readonly record: OutgoingRecord;
  readonly counters: OperationCounters;
  readonly queuedAt: number;
  readonly resolve: (results: XdrReader) => void;
  readonly reject: (error: unknown) => void;
  sentAt?: number;
  /** Where it was last sent. */
  link?: Link;
  timeouts: number;
  garbled: number;
  held?: boolean;
  /** The pause before it is repeated. */
  repeatMs?: number;
  repeatAt?: number;
  unsubscribe?: () => void;
}

export interface RpcStatus {
  readonly connected: boolean;
  readonly connections: number;
  readonly source: string | undefined;
  readonly trouble: string | undefined;
  readonly silentMs: number;
  /** By TCP's own measure. */
  readonly networkRoundTripMs: number;
  readonly callsPending: number;
  readonly operations: Record<string, OperationCounters>;
}

/** Many calls in flight to one program. After a reconnect, unanswered calls go out again byte for byte. */
export class RpcClient {
  readonly counters = new OperationTable();
  private readonly pending = new BusyMap<number, Pending>();
  private readonly link: Link;
  private readonly lanes: Lanes;
  private readonly responder: Responder;
  private readonly flavour: Flavour;
  private xid: number;
  /** Since when we have been waiting for any answer at all. */
  private silentSince: number | undefined;
  private networkGone = false;
  private watchdog: Timer | undefined;
  private closed: MooringError | undefined;

  constructor(
    private readonly env: Environment,
    private settings: RpcSettings,
  ) {
    this.flavour = authSys(env.hostname);
    this.xid = env.random(4).readUInt32BE();
    this.link = new Link(env, settings.endpoint, settings.maxReplyBytes, {
      hasWork: () => this.pending.size > 0,
      connected: this.connected.bind(this),
      record: this.receive.bind(this),
      left: () => {
        this.lanes.close();
      },
      failed: this.connectionFailed.bind(this),
    });
    this.lanes = new Lanes(env, this.link, settings.maxReplyBytes, {
      record: this.receive.bind(this),
      lost: (lane) => {
        for (const pending of this.pending.values()) if (pending.link === lane) this.transmit(pending, this.link);
      },
    });
    this.responder = new Responder(settings.service);
  }

  call(call: RpcCall): Promise<XdrReader> {
    const xid = (this.xid = (this.xid + 1) >>> 0);
    return this.submit(call, xid, (writer) => {
      encodeCallHeader(writer, xid, this.settings.program, call.procedure, this.flavour(call.identity));
      call.encode(writer);
    });
  }

  /** Sends an earlier process's call again, byte for byte, so that the server answers from its cache. */
  replay({ call, answered }: Unanswered, handling: Pick<Handling, 'waiter' | 'hold' | 'giveUpAt'>): Promise<XdrReader> {
    const step = { sending: () => undefined, recall: () => undefined, answered };
    return this.submit({ ...handling, label: REPLAY, step }, call.readUInt32BE(), (writer) => {
      writer.fixedOpaque(call, call.length);
    });
  }

  /** The port that an earlier process used, before its calls are replayed. */
  preferSourcePort(port: number | undefined): void {
    this.link.wishes.sourcePort = port;
  }

  /** The results in a reply that a step has kept. */
  recall(step: Step | undefined): XdrReader | undefined {
    const reply = step?.recall();
    return reply && openReply(reply, this.settings.program);
  }

  private submit(call: Handling, xid: number, encode: (writer: XdrWriter) => void): Promise<XdrReader> {
    return new Promise((resolve, reject) => {
      if (this.closed) throw this.closed;
      const record = encodeRecord(encode);
      if (record.bytes > (call.maxBytes ?? Infinity)) {
        throw new UnsentError(
          'EMSGSIZE',
          `a ${call.label} call of ${record.bytes} bytes is more than the server accepts`,
        );
      }
      call.step?.sending(messageIn(record));
      call.onEncoded?.(record);
      const counters = this.counters.of(call.label);
      counters.calls++;
      const queuedAt = call.queuedAt ?? this.env.clock.now();
      const pending: Pending = { xid, call, record, counters, queuedAt, resolve, reject, timeouts: 0, garbled: 0 };
      this.pending.set(xid, pending);
      this.silentSince ??= this.env.clock.now();
      this.watch();
      const { endpoint, connections = 1 } = this.settings;
      if (!this.link.connection) this.awaitConnection(pending);
      else this.transmit(pending, call.spread ? this.lanes.next(endpoint, connections) : this.link);
    });
  }

  /** How long the server has left us without an answer. */
  get silentMs(): number {
    return this.silentSince === undefined ? 0 : this.env.clock.now() - this.silentSince;
  }

  retune({ endpoint, fatalNetErrors, timeoutMs, connections }: RpcTuning): void {
    const moved = !isDeepStrictEqual(endpoint, this.settings.endpoint);
    this.settings = { ...this.settings, endpoint, fatalNetErrors, timeoutMs, connections };
    if (moved) this.link.restart(endpoint);
  }

  /** Fails the calls that nobody waits for, sent or not, so that none of them reaches the server later. */
  purge(): void {
    const forsaken = [...this.pending.values()].filter(({ call }) => call.waiter?.signal?.aborted);
    for (const pending of forsaken) this.fail(pending, new MooringError('EIO', 'the call was given up'));
    if (forsaken.length > 0) this.link.restart();
  }

  status(): RpcStatus {
    const { connection, connections, source, trouble } = this.link;
    const operations = this.counters.snapshot();
    return {
      connected: connection !== undefined,
      connections,
      source,
      trouble,
      silentMs: this.silentMs,
      networkRoundTripMs: connection?.roundTripMs() ?? 0,
      callsPending: this.pending.size,
      operations,
    };
  }

  close(): void {
    this.closed = new MooringError('ENOTCONN', 'the client is closed');
    this.link.close();
    this.watchdog?.cancel();
    for (const pending of this.pending.values()) this.fail(pending, this.closed);
  }

  private awaitConnection(pending: Pending): void {
    const signal = pending.call.waiter?.signal;
    const withdraw = (): void => {
      this.fail(pending, new UnsentError(errnoOf(signal?.reason), 'the call was withdrawn', signal?.reason));
    };
    if (signal?.aborted) {
      withdraw();
      return;
    }
    signal?.addEventListener('abort', withdraw);
    pending.unsubscribe = () => signal?.removeEventListener('abort', withdraw);
    // Finding no route costs nothing, and the call is to fail at once unless the network is back.
    if (this.networkGone) this.link.hurry();
    else this.link.wake();
  }

  private connected(): void {
    const { onSourcePort, onConnected } = this.settings;
    const port = this.link.connection?.sourcePort;
    if (onSourcePort && port !== undefined && port !== this.link.wishes.sourcePort) {
      this.preferSourcePort(port);
      onSourcePort(port);
    }
    for (const pending of this.pending.values()) this.transmit(pending, this.link);
    onConnected?.();
  }

  private transmit(pending: Pending, link: Link): void {
    const { connection } = link;
    if (!connection || this.isHeld(pending)) return;
    pending.link = link;
    const now = this.env.clock.now();
    if ((pending.sentAt !== undefined || pending.call.label === REPLAY) && this.settings.repeats?.())
      pending.repeatAt = now + (pending.repeatMs = FIRST_REPEAT_MS);
    if (pending.sentAt === undefined) pending.counters.queueMs += now - pending.queuedAt;
    else pending.counters.retransmissions++;
    pending.unsubscribe?.();
    pending.sentAt = now;
    pending.counters.bytesSent += pending.record.bytes;
    connection.send(pending.record.buffers);
  }

  private isHeld(pending: Pending): boolean {
    if (pending.held) return true;
    const hold = pending.call.hold?.();
    if (!hold) return false;
    pending.held = true;
    abortable(hold, pending.sentAt === undefined ? pending.call.waiter?.signal : undefined).then(
      () => {
        pending.held = false;
        if (this.pending.has(pending.xid)) this.transmit(pending, this.link);
      },
      (error: unknown) => {
        if (this.pending.has(pending.xid)) this.fail(pending, error);
      },
    );
    return true;
  }

  private repeat(pending: Pending, now: number): void {
    const { link, repeatAt = Infinity, repeatMs = 0 } = pending;
    if (now < repeatAt || pending.held || !link?.connection) return;
    pending.repeatAt = now + (pending.repeatMs = repeatMs * 2);
    pending.counters.retransmissions++;
    link.connection.send(pending.record.buffers);
  }

  private receive(record: Buffer, link: Link): void {
    const xid = replyXid(record);
    if (xid === undefined) {
      if (link.connection) this.responder.take(record, link.connection);
      return;
    }
    const pending = this.pending.get(xid);
    if (pending?.sentAt === undefined) return;
    link.confirm();
    pending.call.step?.answered(record);
    pending.counters.replies++;
    pending.counters.bytesReceived += record.length;
    pending.counters.roundTripMs += this.env.clock.now() - pending.sentAt;
    try {
      pending.resolve(openReply(record, this.settings.program));
      this.pending.delete(pending.xid);
    } catch (error) {
      this.fail(pending, error);
    }
    this.silentSince = this.pending.size > 0 ? this.env.clock.now() : undefined;
  }

  private fail(pending: Pending, error: unknown): void {
    this.pending.delete(pending.xid);
    pending.unsubscribe?.();
    pending.counters.errors++;
    pending.reject(error);
  }

  private connectionFailed(error: unknown): void {
    const garbled = errnoOf(error) === 'EBADMSG';
    this.networkGone = this.settings.fatalNetErrors && isNetworkGone(error);
    for (const pending of this.pending.values()) {
      if (garbled) pending.garbled++;
      if (this.networkGone || pending.call.failFast || pending.garbled >= MAX_GARBLED_CONNECTIONS)
        this.fail(pending, error);
    }
  }

  /** One timer for all calls, running only while there are some. */
  private watch(): void {
    this.watchdog ??= this.env.clock.after(Math.min(this.settings.timeoutMs / 2, LONGEST_WATCH_INTERVAL_MS), () => {
      this.watchdog = undefined;
      this.expire(this.env.clock.now());
      if (this.silentMs >= LONGEST_WATCH_INTERVAL_MS) this.checkRoute();
      if (this.pending.size > 0) this.watch();
    });
  }

  private checkRoute(): void {
    const { connection } = this.link;
    connection?.checkRoute().catch((error: unknown) => {
      if (this.link.connection === connection && isNetworkGone(error)) this.link.fail(error);
    });
  }

  private expire(now: number): void {
    let silence: MooringError | undefined;
    for (const pending of this.pending.values()) {
      this.repeat(pending, now);
      const waitedMs = this.link.connection && !pending.held ? now - (pending.sentAt ?? now) : 0;
      const overdue = waitedMs >= this.settings.timeoutMs * (pending.timeouts + 1);
      const givenUp = now >= (pending.call.giveUpAt?.() ?? Infinity);
      if (!overdue && !givenUp) continue;
      pending.timeouts++;
      pending.counters.timeouts++;
      const error = new MooringError('ETIMEDOUT', `the server did not answer a ${pending.call.label} call in time`);
      if (givenUp) this.fail(pending, error);
      if (this.link.connection) silence = error;
    }
    // A call may be sent again only on a new connection (RFC 8881 section 2.9.2).
    if (silence) this.link.fail(silence);
  }
}
