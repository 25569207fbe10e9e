import { MooringError } from '../base/error.js';
import type { Memo, Memos } from '../journal/memos.js';
import type { Bytes, Caller } from '../nfs/client.js';
import type { Identity } from '../rpc/credentials.js';
import type { Identities, Who } from './identities.js';
import { IN_HEADER_BYTES, type Operation, uniqueIn } from './protocol.js';

/** One request from the kernel, and the caller behind it. */
export class Request implements Caller {
  readonly opcode: number;
  readonly unique: bigint;
  /** The same when it comes again after a crash, unlike `unique`. */
  readonly id: number;
  readonly nodeId: number;
  /** 0 if the caller is outside our pid namespace, or is the kernel. */
  thread: number;
  /** When the kernel said that the caller has a signal. */
  interruptedAt: number | undefined;
  /** Takes back what the reply would have handed to the kernel, if it cannot be delivered. */
  undo: (() => void) | undefined;
  /** It waits only because a dying process does, and is hurried instead of failed. */
  background = false;
  /** An answer from memory, if this caller should get one while the server is silent. */
  fallback: (() => Reply | undefined) | undefined;
  private readonly uid: number;
  private readonly gid: number;
  private known: Who | undefined;
  private notes: Memo | undefined;
  private controller: AbortController | undefined;

  constructor(
    message: Buffer,
    readonly arrivedAt: number,
    private readonly identities: Identities,
    private readonly memos: Memos,
  ) {
    this.opcode = message.readUInt32LE(4);
    this.unique = message.readBigUInt64LE(8);
    this.id = uniqueIn(message);
    this.nodeId = numberAt(message, 16);
    this.uid = message.readUInt32LE(24);
    this.gid = message.readUInt32LE(28);
    this.thread = message.readUInt32LE(32);
  }

  get identity(): Identity {
    return this.who.identity;
  }

  get process(): number {
    return this.who.process;
  }

  private get who(): Who {
    return (this.known ??= this.identities.of(this.thread, this.uid, this.gid));
  }

  get memo(): Memo {
    return (this.notes ??= this.memos.of(this.id));
  }

  /** Its handler has ended, and it has been answered. */
  finish(): void {
    this.notes?.erase();
  }

  get signal(): AbortSignal {
    return (this.controller ??= new AbortController()).signal;
  }

  /** Ends what it waits for. A call that has been sent runs its course. */
  abort(): void {
    (this.controller ??= new AbortController()).abort(new MooringError('EINTR', 'interrupted'));
  }
}

export type Reply = readonly Buffer[];

/** `body` is overwritten when the handler first yields. */
export type Handler = (request: Request, body: Buffer) => Reply | Promise<Reply>;
export type Handlers = Partial<Record<Operation, Handler>>;

export function bodyOf(message: Buffer): Buffer {
  return message.subarray(IN_HEADER_BYTES);
}

/** A 64-bit field. One beyond 2^53 is rounded, and is past every limit that it is then checked against. */
export function numberAt(body: Buffer, offset: number): number {
  return body.readUInt32LE(offset) + body.readUInt32LE(offset + 4) * 2 ** 32;
}

export function nameAt(body: Buffer, offset: number): Bytes {
  return body.toString('latin1', offset, body.indexOf(0, offset));
}
