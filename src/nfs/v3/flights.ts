/**
 * The WRITE calls of one file that are on their way. A server may still be working on those of a process that has died,
 * and one of them must not land after a newer write. There is no session to end, so each is sent again as the same call:
 * the server's cache then answers only once the first has finished.
 */
import type { Clock } from '../../base/clock.js';
import { sleep, type Waiter } from '../../base/wait.js';
import type { Shelf } from '../../journal/journal.js';
import type { OutgoingRecord } from '../../rpc/record.js';
import { padded } from '../../xdr/limits.js';
import type { Channel, Handling } from './channel.js';

/** Servers know a call by its length and a checksum of its first 256 bytes of arguments. */
const KEPT_DATA_BYTES = 256;
const RECORD_MARK_BYTES = 4;
/** What a call is given to finish if it cannot be sent again as it was. */
const SETTLING_MS = 2000;

export interface Flight {
  /** The key of the open file. */
  readonly file: string;
  readonly offset: number;
  readonly count: number;
  /** The call, up to and with the start of its data. Missing if it may have gone by another connection. */
  readonly head: string | undefined;
}

export class Flights {
  private readonly settledAt: number;
  private readonly fences = new Map<string, Promise<void>>();

  constructor(
    private readonly channel: Channel,
    private readonly shelf: Shelf<Flight>,
    private readonly file: string,
    private readonly inherited = new Map<string, Flight>(),
  ) {
    this.settledAt = this.clock.now() + SETTLING_MS;
  }

  /** Keeps a note of the call that `send` makes until it has ended. */
  async during<T>(
    name: string,
    offset: number,
    count: number,
    send: (noted: Handling['onEncoded']) => Promise<T>,
  ): Promise<T> {
    try {
      return await send(({ buffers, bytes }: OutgoingRecord) => {
        const length = RECORD_MARK_BYTES + bytes - padded(count) + Math.min(count, KEPT_DATA_BYTES);
        const single = (this.channel.settings.connections ?? 1) === 1;
        const head = single ? Buffer.concat(buffers, length).toString('base64', RECORD_MARK_BYTES) : undefined;
        this.shelf.set(name, { file: this.file, offset, count, head });
      });
    } finally {
      this.shelf.delete(name);
    }
  }

  get pending(): boolean {
    return this.inherited.size > 0;
  }

  /** Waits for the earlier process's calls that `data` overlaps. It supplies the bytes of theirs that were not kept. */
  async fence(waiter: Waiter, offset: number, data: Buffer, hold: Handling['hold']): Promise<void> {
    for (const [name, flight] of this.inherited) {
      const at = flight.offset - offset;
      if (at >= data.length || at + flight.count <= 0) continue;
      const covered = at >= 0 && at + flight.count <= data.length;
      const fence =
        this.fences.get(name) ??
        this.finish(name, flight, covered ? data.subarray(at, at + flight.count) : undefined, hold);
      this.fences.set(name, fence);
      await this.channel.patiently(waiter, fence);
    }
  }

  /** When the file is closed. */
  forget(): void {
    for (const name of this.inherited.keys()) this.shelf.delete(name);
  }

  private get clock(): Clock {
    return this.channel.env.clock;
  }

  private async finish(
    name: string,
    { head, count }: Flight,
    data: Buffer | undefined,
    hold: Handling['hold'],
  ): Promise<void> {
    try {
      if (head !== undefined && data) {
        const call = Buffer.concat([
          Buffer.from(head, 'base64'),
          data.subarray(KEPT_DATA_BYTES),
          Buffer.alloc(padded(count) - count),
        ]);
        await this.channel.rpc.replay({ call, answered: () => undefined }, { hold, giveUpAt: this.channel.deadline() });
      } else {
        await sleep(this.clock, Math.max(this.settledAt - this.clock.now(), 0));
      }
      this.inherited.delete(name);
      this.shelf.delete(name);
    } finally {
      this.fences.delete(name);
    }
  }
}
