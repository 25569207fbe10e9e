import type { Journal } from '../journal/journal.js';
import type { Unanswered } from '../journal/memos.js';
import type { Environment } from '../rpc/environment.js';

/** Makes names that no earlier process with the same identity has used. */
export function nameSource({ random }: Pick<Environment, 'random'>): () => string {
  const prefix = random(6).toString('base64url');
  let count = 0;
  return () => `${prefix}.${(++count).toString(36)}`;
}

interface Copy<T> {
  /** A crash may come between the writes to two journals, so the later copy must be known. */
  readonly serial: number;
  readonly value: T;
}

/** The journals of the mounts that share a client, each with a copy of what the client must remember of itself. */
export class Roster<T> {
  private readonly journals = new Set<Journal>();
  private serial = 0;

  constructor(
    private readonly current: () => T,
    private readonly key = '',
  ) {}

  /** Calls `adopt` if the journal has a later copy than ours. */
  join(journal: Journal, adopt: (saved: T) => void): void {
    const shelf = journal.shelf<Copy<T>>('client');
    const copy = shelf.get(this.key);
    this.journals.add(journal);
    if (!copy) shelf.set(this.key, { serial: this.serial, value: this.current() });
    if (!copy || (copy.serial <= this.serial && this.journals.size > 1)) return;
    this.serial = copy.serial;
    adopt(copy.value);
  }

  /** Joins with our copy, whatever the journal has. */
  enter(journal: Journal): void {
    this.journals.add(journal);
    journal.shelf<Copy<T>>('client').set(this.key, { serial: this.serial, value: this.current() });
  }

  leave(journal: Journal): void {
    this.journals.delete(journal);
  }

  save(): void {
    const copy = { serial: ++this.serial, value: this.current() };
    for (const journal of this.journals) journal.shelf<Copy<T>>('client').set(this.key, copy);
  }

  unanswered(): Unanswered[] {
    return [...this.journals].flatMap(({ memos }) => memos.unanswered());
  }
}
