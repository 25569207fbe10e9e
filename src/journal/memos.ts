/**
 * What a request has decided and done so far. When it arrives again after a crash, its handler runs again from the
 * start, and finds here the choices that it made and the answers that it got.
 */
import type { Shelf } from './journal.js';

/** One call that must not take effect twice. */
export interface Step {
  sending(call: Buffer): void;
  answered(reply: Buffer): void;
  /** The reply that an earlier process got, or that was fetched for it. Only the first use gives it. */
  recall(): Buffer | undefined;
}

/** A call that an earlier process sent, or was about to send. */
export interface Unanswered {
  readonly call: Buffer;
  readonly answered: (reply: Buffer) => void;
}

interface Entry {
  readonly call?: string;
  readonly reply?: string;
  readonly choice?: unknown;
}

export class Memo {
  private count = 0;

  constructor(
    private readonly mount: string,
    private readonly request: string,
    private readonly shelf: Shelf<Entry>,
    private readonly keys: Set<string>,
  ) {}

  /** A name that no other request has, and that is the same each time this one runs. */
  newName(): string {
    return `${this.mount}.${this.request}.${++this.count}`;
  }

  /** Rises with each crash that comes just after we have begun on the request. */
  get marks(): number {
    return Number(this.shelf.get(`${this.request} marks`)?.choice ?? 0);
  }

  set marks(choice: number) {
    if (choice > 0) this.put(`${this.request} marks`, { choice });
    else this.shelf.delete(`${this.request} marks`);
  }

  /** Keeps the first choice that was made under a name. */
  choose<T>(name: string, choice: T): T {
    const earlier = this.shelf.get(`${this.request} ${name}`);
    if (earlier) return earlier.choice as T;
    this.put(`${this.request} ${name}`, { choice });
    return choice;
  }

  /** Steps are told apart by their order. */
  step(label: string): Step {
    const key = `${this.request} ${label} ${++this.count}`;
    let recalled = false;
    return {
      sending: (call) => {
        this.put(key, { call: call.toString('base64') });
      },
      answered: (reply) => {
        this.put(key, { reply: reply.toString('base64') });
      },
      recall: () => {
        const reply = recalled ? undefined : this.shelf.get(key)?.reply;
        recalled = true;
        return reply === undefined ? undefined : Buffer.from(reply, 'base64');
      },
    };
  }

  /** Once the request has been answered. */
  erase(): void {
    for (const key of this.keys) this.shelf.delete(key);
  }

  private put(key: string, entry: Entry): void {
    this.keys.add(key);
    this.shelf.set(key, entry);
  }
}

export class Memos {
  /** The keys of each request that an earlier process left, and that has not come again yet. */
  private readonly unclaimed = new Map<string, Set<string>>();
  private readonly inherited: string[];

  constructor(
    private readonly mount: string,
    private readonly shelf: Shelf<Entry>,
  ) {
    this.inherited = shelf.keys();
    for (const key of this.inherited) {
      const request = key.slice(0, key.indexOf(' '));
      this.unclaimed.set(request, (this.unclaimed.get(request) ?? new Set<string>()).add(key));
    }
  }

  of(id: number): Memo {
    const request = id.toString(36);
    const keys = this.unclaimed.get(request) ?? new Set<string>();
    this.unclaimed.delete(request);
    return new Memo(this.mount, request, this.shelf, keys);
  }

  /** Every request that will come again has come. The others were answered, or their callers are gone. */
  sweep(): void {
    for (const keys of this.unclaimed.values()) for (const key of keys) this.shelf.delete(key);
    this.unclaimed.clear();
  }

  /** Ask before any new call is made, which would be taken for one of these. */
  unanswered(): Unanswered[] {
    return this.inherited.flatMap((key) => {
      const call = this.shelf.get(key)?.call;
      if (call === undefined) return [];
      const answered = (reply: Buffer): void => {
        if (this.shelf.get(key)) this.shelf.set(key, { reply: reply.toString('base64') });
      };
      return [{ call: Buffer.from(call, 'base64'), answered }];
    });
  }
}
