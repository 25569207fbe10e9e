import type { Timer } from '../base/clock.js';
import { errnoOf, messageOf } from '../base/error.js';
import { backoffMs } from '../base/wait.js';
import type { Environment } from './environment.js';
import { RecordReader } from './record.js';
import type { Connection, Endpoint, Receiver, Wishes } from './transport.js';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 3000;

type State =
  | { kind: 'idle' }
  | { kind: 'connecting'; attempt: AbortController }
  | { kind: 'connected'; connection: Connection }
  | { kind: 'pausing'; timer: Timer }
  | { kind: 'closed' };

export interface LinkUser {
  /** Whether there is anything to connect for. */
  hasWork(): boolean;
  connected(): void;
  /** Throws if the record shows that the stream is garbled. */
  record(record: Buffer, link: Link): void;
  /** A connection has ended, for whatever reason. */
  left(): void;
  /** A connection, or an attempt at one, failed. */
  failed(error: unknown): void;
}

/** Keeps a connection to one endpoint for as long as there is work, reconnecting with back-off. */
export class Link {
  /** Our address on the latest connection. */
  source: string | undefined;
  /** What last went wrong, until the server answers again. */
  trouble: string | undefined;
  connections = 0;
  /** For the next connection. We stay with an address that answers, so a repaired one causes no second move. */
  readonly wishes: Wishes = {};
  private state: State = { kind: 'idle' };
  private failures = 0;

  constructor(
    private readonly env: Environment,
    private endpoint: Endpoint,
    private readonly maxRecordBytes: number,
    private readonly user: LinkUser,
  ) {}

  get connection(): Connection | undefined {
    return this.state.kind === 'connected' ? this.state.connection : undefined;
  }

  wake(): void {
    if (this.user.hasWork()) this.begin();
  }

  /** Connects, work or no work, unless the back-off forbids it. */
  begin(): void {
    if (this.state.kind === 'idle') void this.connect();
  }

  /** Connects at once, without waiting for the back-off to end. */
  hurry(): void {
    if (this.state.kind === 'pausing') this.enter({ kind: 'idle' });
    this.wake();
  }

  /** Leaves the present connection, with all that it has not yet delivered, for a new one. */
  restart(endpoint: Endpoint = this.endpoint): void {
    if (this.state.kind === 'closed') return;
    this.endpoint = endpoint;
    this.enter({ kind: 'idle' });
    this.wake();
  }

  /** The server answered a call. Merely accepting a connection does not end the back-off. */
  confirm(): void {
    if (this.failures > 1) this.env.log.info('the server answers again');
    this.failures = 0;
    this.wishes.shun = false;
    this.trouble = undefined;
  }

  /** Gives up on the present connection or attempt. */
  fail(error: unknown): void {
    this.trouble = messageOf(error);
    // An address that takes connections and then says nothing, or drops them, must not keep us from the others.
    if (errnoOf(error) === 'ETIMEDOUT' || this.failures > 0) this.wishes.shun = true;
    // Servers close idle connections, so one failure is no news, and the first retry is immediate.
    const level = this.failures === 1 && this.connections > 0 ? 'warn' : 'debug';
    this.env.log[level]({ errno: errnoOf(error) }, `no connection to the server: ${this.trouble}`);
    const jitter = 0.75 + this.env.random(1).readUInt8() / 1024;
    const pauseMs = this.failures && backoffMs(this.failures - 1, FIRST_PAUSE_MS, LONGEST_PAUSE_MS) * jitter;
    this.failures++;
    const timer = this.env.clock.after(pauseMs, () => {
      this.enter({ kind: 'idle' });
      this.wake();
    });
    this.enter({ kind: 'pausing', timer });
    this.user.failed(error);
  }

  close(): void {
    this.enter({ kind: 'closed' });
  }

  private enter(next: State): void {
    const previous = this.state;
    this.state = next;
    if (previous.kind === 'connected') previous.connection.close();
    else if (previous.kind === 'pausing') previous.timer.cancel();
    else if (previous.kind === 'connecting' && next.kind !== 'connected') previous.attempt.abort();
    if (previous.kind === 'connected') this.user.left();
  }

  private async connect(): Promise<void> {
    const attempt = new AbortController();
    this.enter({ kind: 'connecting', attempt });
    let connection: Connection | undefined;
    const fail = (error: unknown): void => {
      if (connection ? this.connection === connection : !attempt.signal.aborted) this.fail(error);
    };
    try {
      connection = await this.env.transport(this.endpoint, this.receiver(fail), attempt.signal, this.wishes);
    } catch (error) {
      fail(error);
      return;
    }
    if (attempt.signal.aborted) {
      connection.close();
      return;
    }
    this.enter({ kind: 'connected', connection });
    this.source = connection.source;
    if ((this.wishes.address ?? connection.address) !== connection.address)
      this.env.log.warn(`now using the server's address ${connection.address}`);
    this.wishes.address = connection.address;
    this.wishes.shun = false;
    this.connections++;
    this.user.connected();
  }

  private receiver(lost: (error: unknown) => void): Receiver {
    const records = new RecordReader(this.maxRecordBytes, (record) => {
      this.user.record(record, this);
    });
    return {
      nextBuffer: () => records.nextBuffer(),
      received(count) {
        try {
          records.received(count);
        } catch (error) {
          lost(error);
        }
      },
      lost,
    };
  }
}
