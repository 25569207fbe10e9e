/**
 * The requests that we owe an answer. Once the kernel has handed one over, even SIGKILL waits for that answer, so
 * we look after those whose process is dying. Programs expect no EINTR from file I/O, so other signals change nothing.
 */
import type { Clock, Timer } from '../base/clock.js';
import { threadStatus } from '../linux/threads.js';
import { OPCODES } from './protocol.js';
import type { Request } from './request.js';

const WATCH_EVERY_MS = 250;
/** For a caller that cannot be killed because it is exiting already, or whose signals we cannot see. */
const PATIENCE_MS = 20_000;

export class PendingRequests {
  private readonly requests = new Map<bigint, Request>();
  private timer: Timer | undefined;

  constructor(
    private readonly clock: Clock,
    /** Answers a request ahead of its handler. */
    private readonly letGo: (request: Request) => void,
  ) {}

  get size(): number {
    return this.requests.size;
  }

  add(request: Request): void {
    this.requests.set(request.unique, request);
    this.watch();
  }

  /** False if it has been answered already. */
  remove(request: Request): boolean {
    return this.requests.delete(request.unique);
  }

  interrupt(unique: bigint): void {
    const request = this.requests.get(unique);
    if (!request) return;
    request.interruptedAt = this.clock.now();
    // Any signal ends the wait for a lock.
    if (request.opcode === OPCODES.SETLKW) request.abort();
  }

  abortAll(): void {
    this.timer?.cancel();
    for (const request of this.requests.values()) request.abort();
    this.requests.clear();
  }

  /** The kernel interrupts a request once at most, and not at all for a process that is exiting, so we poll. */
  private watch(): void {
    this.timer ??= this.clock.after(WATCH_EVERY_MS, () => {
      this.timer = undefined;
      const now = this.clock.now();
      for (const request of this.requests.values()) {
        if (now - request.arrivedAt < WATCH_EVERY_MS || !isForsaken(request, now)) continue;
        request.abort();
        this.letGo(request);
      }
      if (this.requests.size > 0) this.watch();
    });
  }
}

function isForsaken({ thread, opcode, arrivedAt, interruptedAt }: Request, now: number): boolean {
  // Failing a write that the kernel makes in the background would drop its data.
  if (interruptedAt === undefined && opcode === OPCODES.WRITE) return false;
  const status = threadStatus(thread);
  if (!status) return interruptedAt !== undefined && now - interruptedAt >= PATIENCE_MS;
  return status.doomed || (status.exiting && opcode === OPCODES.FLUSH && now - arrivedAt >= PATIENCE_MS);
}
