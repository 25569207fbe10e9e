import { constants } from 'node:os';
import { returnBuffer } from '../base/buffers.js';
import type { Clock } from '../base/clock.js';
import { type Errno, errnoOf, messageOf, MooringError } from '../base/error.js';
import { deferred, sleep } from '../base/wait.js';
import type { FileSystem } from '../fs/file-system.js';
import { ROOT_ID } from '../fs/state.js';
import { isNetworkGone } from '../rpc/policy.js';
import type { Logger } from '../telemetry/log.js';
import type { Device, Listener } from './device.js';
import { fileHandlers } from './file-handlers.js';
import { Identities } from './identities.js';
import { type FuseSettings, initOut, offersResend } from './init.js';
import { inodeHandlers } from './inode-handlers.js';
import { Kernel } from './kernel.js';
import { nameHandlers } from './name-handlers.js';
import { PendingRequests } from './pending.js';
import { OPCODES, type Operation } from './protocol.js';
import { bodyOf, type Handler, type Handlers, numberAt, type Reply, Request } from './request.js';
import { Retries } from './retries.js';
import { type Casualty, onTrial } from './suspects.js';
import { xattrHandlers } from './xattr-handlers.js';

const OPERATIONS = new Map(Object.entries(OPCODES).map(([name, opcode]) => [opcode as number, name as Operation]));
/** Troubles of the protocol or the connection, for which file I/O has only EIO. */
const NOT_FOR_FILES: readonly Errno[] = [
  'EBADMSG',
  'EPROTO',
  'EPROTONOSUPPORT',
  'EMSGSIZE',
  'ENOTCONN',
  'ECONNRESET',
  'ENETDOWN',
  'ENETUNREACH',
];

/** Serves one file system to the kernel. */
export class FuseSession {
  private readonly greeting = deferred<boolean>();
  private readonly ending = deferred();
  private readonly handlers: Handlers;
  private readonly identities: Identities;
  private stopping = false;
  private quietUntil = 0;
  private casualty: Casualty = 'process';
  private readonly retries: Retries;
  private readonly pending: PendingRequests;

  constructor(
    private readonly env: { readonly clock: Clock; readonly log: Logger },
    private readonly device: Device,
    private readonly fs: FileSystem,
    public settings: FuseSettings,
  ) {
    const kernel = new Kernel(fs, device);
    const retries = (this.retries = new Retries(env.clock, fs));
    this.handlers = {
      ...nameHandlers(fs, kernel, retries),
      ...inodeHandlers(fs, settings.forPods),
      ...fileHandlers(fs, kernel, retries),
      ...xattrHandlers(fs),
    };
    this.identities = new Identities(env.clock, (identity) => fs.groups.widened(identity));
    this.pending = new PendingRequests(env.clock, fs, (request, reply) =>
      this.answer(request, reply ? undefined : 'EINTR', reply ?? []),
    );
  }

  /** Resolves when the file system is unmounted, or we have stopped. */
  get ended(): Promise<void> {
    return this.ending.promise;
  }

  get requestsPending(): number {
    return this.pending.size;
  }

  /** Resolves when the kernel and we have agreed on the protocol, with whether it is to send requests again. */
  async start(mayResend: boolean): Promise<boolean> {
    this.device.listen(this.listener());
    return (this.device.resends = (await this.greeting.promise) && mayResend);
  }

  /** In place of `start`, for a mount that an earlier process served. */
  resume(resends: boolean, after: Casualty): Promise<void> {
    this.casualty = after;
    this.greeting.resolve(resends);
    this.device.resends = resends;
    this.retries.doubtAll();
    return this.device.resume(this.listener());
  }

  /** Takes no more requests, and gives those in hand a moment. The next process serves the rest. */
  async handOver(patienceMs: number): Promise<void> {
    const { clock } = this.env;
    await this.device.pause();
    for (const end = clock.now() + patienceMs; this.pending.size > 0 && clock.now() < end;) await sleep(clock, 2);
  }

  /** Fails every request from now on. */
  stop(): void {
    this.stopping = true;
    for (const request of this.pending.abortAll()) this.answer(request, 'ENOTCONN', []);
    this.greeting.promise.catch(() => undefined);
    this.greeting.reject(new MooringError('ENODEV', 'the mount ended before it began'));
    this.ending.resolve();
  }

  /** For a thread that is ending and cannot wait. */
  halt(): void {
    this.device.stop();
  }

  private listener(): Listener {
    return {
      request: this.receive.bind(this),
      accepted: this.carryOut.bind(this),
      caughtUp: () => {
        this.fs.state.journal.memos.sweep();
      },
      ended: this.stop.bind(this),
    };
  }

  private requestIn(message: Buffer): Request {
    return new Request(message, this.env.clock.now(), this.identities, this.fs.state.journal.memos);
  }

  private async carryOut(message: Buffer): Promise<void> {
    const request = this.requestIn(message);
    // So that it waits for nothing.
    request.abort();
    try {
      await this.handlers.WRITE?.(request, bodyOf(message));
    } catch (error) {
      this.env.log.error({ nodeId: request.nodeId }, `a write to a mapped file was lost: ${messageOf(error)}`);
    }
  }

  private receive(message: Buffer, again: boolean): void {
    const request = this.requestIn(message);
    const { state } = this.fs;
    const body = bodyOf(message);
    switch (request.opcode) {
      case OPCODES.INIT:
        this.greet(request, body);
        break;
      case OPCODES.INTERRUPT:
        this.pending.interrupt(body.readBigUInt64LE(0));
        break;
      case OPCODES.FORGET:
        state.forget(request.nodeId, numberAt(body, 0));
        break;
      case OPCODES.BATCH_FORGET:
        for (let at = 8; at < body.length; at += 16) state.forget(numberAt(body, at), numberAt(body, at + 8));
        break;
      default:
        void this.serve(request, body, again);
    }
  }

  private greet({ unique }: Request, body: Buffer): void {
    try {
      this.device.send(unique, 0, [initOut(body, this.settings)]);
      this.greeting.resolve(offersResend(body));
    } catch (error) {
      this.greeting.reject(error);
    }
  }

  private async serve(request: Request, body: Buffer, again: boolean): Promise<void> {
    const operation = OPERATIONS.get(request.opcode);
    const handler = operation && this.handlers[operation];
    this.pending.add(request);
    try {
      // The kernel remembers ENOSYS, and from then on falls back or refuses by itself.
      if (!handler) this.answer(request, 'ENOSYS', []);
      else if (this.stopping) this.answer(request, 'ENOTCONN', []);
      else if (
        !this.answer(request, undefined, await (again ? this.retry(handler, request, body) : handler(request, body)))
      )
        request.undo?.();
    } catch (error) {
      request.undo?.();
      await this.refuse(request, operation, error);
    }
    request.finish();
  }

  private retry(handler: Handler, request: Request, borrowed: Buffer): Promise<Reply> {
    const body = Buffer.from(borrowed);
    return onTrial(this.env.clock, request.memo, this.casualty, async () => handler(request, body));
  }

  private async refuse(request: Request, operation: Operation | undefined, error: unknown): Promise<void> {
    const reply = errnoOf(error) === 'ETIMEDOUT' || isNetworkGone(error) ? request.fallback?.() : undefined;
    // The kernel walks the path once more after ESTALE, and should find the root mended.
    if (errnoOf(error) === 'ESTALE' && request.nodeId === ROOT_ID) await this.fs.root.mend();
    this.answer(request, reply ? undefined : this.errnoFor(error, operation), reply ?? []);
  }

  private errnoFor(error: unknown, operation: Operation | undefined): Errno {
    if (!(error instanceof MooringError)) {
      this.env.log.error({ operation, err: error }, 'a request failed unexpectedly');
      return 'EIO';
    }
    const errno = errnoOf(error);
    const shown = errno === 'ETIMEDOUT' ? this.settings.timeoutErrno : NOT_FOR_FILES.includes(errno) ? 'EIO' : errno;
    // A program that retries at once would fill the log.
    if (shown === 'EIO' && this.env.clock.now() >= this.quietUntil) {
      this.quietUntil = this.env.clock.now() + 1000;
      this.env.log.warn({ operation }, messageOf(error));
    }
    return shown;
  }

  private answer(request: Request, errno: Errno | undefined, reply: Reply): boolean {
    if (!this.pending.remove(request)) return false;
    const { log, clock } = this.env;
    this.retries.answered(request, errno);
    if (log.isLevelEnabled('trace')) {
      const { opcode, nodeId, thread, arrivedAt } = request;
      const tookMs = Number((clock.now() - arrivedAt).toFixed(2));
      log.trace({ nodeId, thread, errno, tookMs }, OPERATIONS.get(opcode) ?? `opcode ${opcode}`);
    }
    const delivered = this.device.send(request.unique, errno ? -constants.errno[errno] : 0, reply);
    // Nothing else keeps a view of a reply that has brought file data.
    if (request.opcode === OPCODES.READ) for (const part of reply) returnBuffer(part);
    return delivered;
  }
}
