/**
 * The requests that we owe an answer. Once the kernel has handed one over, even SIGKILL waits for that answer, so
 * we look after those whose process is dying. Programs expect no EINTR from file I/O, so other signals change nothing.
 */
import { BusyMap } from '../base/busy-map.js';
import type { Clock, Timer } from '../base/clock.js';
import { type ThreadStatus, threadStatus } from '../linux/threads.js';
import { OPCODES } from './protocol.js';
import type { Reply, Request } from './request.js';

const WATCH_EVERY_MS = 200;
const FALLBACK_AFTER_MS = 2000;
/** For a caller that cannot be killed because it is exiting already, or whose signals we cannot see. */
const PATIENCE_MS = 20_000;

/** Whether a thread is being kept from ending by a request that has waited for this long. */
export function isDying({ doomed, exiting }: ThreadStatus, opcode: number, stalledMs: number): boolean {
  return doomed || (exiting && opcode === OPCODES.FLUSH && stalledMs >= PATIENCE_MS);
}

export class PendingRequests {
  private readonly requests = new BusyMap<bigint, Request>();
  private timer: Timer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly server: { readonly silentMs: number },
    /** Answers a request ahead of its handler. Without a reply, the answer is EINTR. */
    private readonly letGo: (request: Request, reply?: Reply) => void,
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

  /** Returns them, still to be answered. */
  abortAll(): Request[] {
    this.timer?.cancel();
    for (const request of this.requests.values()) request.abort();
    return [...this.requests.values()];
  }

  /** The kernel interrupts a request once at most, and not at all for a process that is exiting, so we poll. */
  private watch(): void {
    this.timer ??= this.clock.after(WATCH_EVERY_MS, () => {
      this.timer = undefined;
      const now = this.clock.now();
      for (const request of this.requests.values()) {
        if (now - request.arrivedAt >= WATCH_EVERY_MS) this.lookAfter(request, now);
      }
      if (this.requests.size > 0) this.watch();
    });
  }

  private lookAfter(request: Request, now: number): void {
    const { thread, opcode, arrivedAt, interruptedAt, background } = request;
    const stalledMs = Math.max(now - arrivedAt, this.server.silentMs);
    const reply = stalledMs >= FALLBACK_AFTER_MS ? request.fallback?.() : undefined;
    const status = reply ? undefined : threadStatus(thread);
    const forsaken = status
      ? isDying(status, opcode, stalledMs) || (status.exiting && background)
      : interruptedAt !== undefined && now - interruptedAt >= PATIENCE_MS;
    if (!reply && !forsaken) return;
    request.abort();
    if (!background) this.letGo(request, reply);
  }
}
