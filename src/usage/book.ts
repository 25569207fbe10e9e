/**
 * A directory's account on the server, which all nodes share. It is a folder of empty directories whose names hold the
 * figures, so one READDIR reads it all, and one RENAME changes it atomically with no lock and no open file:
 *
 *     1,used,SERIAL,BYTES,INODES,MOVED_BYTES,MOVED_INODES,SCANNED_AT,CLAIMED_AT
 *     1,terms,SERIAL,VOLUME,CAPACITY,ENFORCED,ONDELETE
 */
import { createHash } from 'node:crypto';
import { MooringError } from '../base/error.js';
import type { Bytes } from '../nfs/client.js';
import type { Directory } from '../nfs/directory.js';
import { type Amount, NOTHING } from './scan.js';

const FORMAT = '1';
export const BOOK_MODE = 0o755;
/** A listing can miss an entry that is being renamed. */
const MAX_LOOKS = 8;

/** Where a book is: an exported directory, and the names below it, which are made when they are needed. */
export interface BookPlace {
  readonly root: readonly string[];
  readonly folder: readonly string[];
}

export interface Tally {
  readonly serial: number;
  readonly used: Amount;
  /** All that was ever added, and all that was removed, summed. It tells a scan how much changed under it. */
  readonly moved: Amount;
  /** Seconds since 1970, or 0 for never. */
  readonly scannedAt: number;
  /** When a scan that is running last said so. */
  readonly claimedAt: number;
}

export const BLANK: Tally = { serial: 0, used: NOTHING, moved: NOTHING, scannedAt: 0, claimedAt: 0 };

/** What has been changed of a volume since it was created. */
export interface Terms {
  readonly capacityBytes?: bigint;
  readonly enforced?: boolean;
  readonly onDelete?: string;
}

/** Any text as a short, plain name. */
export function digestOf(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

interface Line {
  readonly name: Bytes;
  readonly kind: string;
  readonly serial: number;
  readonly fields: readonly string[];
}

function nameOf({ serial, used, moved, scannedAt, claimedAt }: Tally): Bytes {
  const figures = [serial, used.bytes, used.inodes, moved.bytes, moved.inodes, scannedAt, claimedAt];
  return [FORMAT, 'used', ...figures.map((figure) => BigInt(Math.round(figure)))].join();
}

function tallyIn({ serial, fields }: Line): Tally {
  const [bytes = 0, inodes = 0, movedBytes = 0, movedInodes = 0, scannedAt = 0, claimedAt = 0] = fields.map(Number);
  return { serial, used: { bytes, inodes }, moved: { bytes: movedBytes, inodes: movedInodes }, scannedAt, claimedAt };
}

function termsIn({ fields: [, capacity, enforced, onDelete] }: Line): Terms {
  return {
    ...(capacity && { capacityBytes: BigInt(capacity) }),
    ...(enforced && { enforced: enforced === 'true' }),
    ...(onDelete && { onDelete }),
  };
}

export class Book {
  /** Several volumes may have one directory. `volume` is the key of the one whose terms matter. */
  constructor(
    private readonly folder: Directory,
    private readonly volume: string,
  ) {}

  /** Reads the tally, and replaces it with what `change` makes of it, if anything. That may be asked more than once. */
  async update(change: (tally: Tally) => Tally | undefined): Promise<{ tally: Tally; terms: Terms | undefined }> {
    for (let empty = 0, races = 0; empty < MAX_LOOKS && races < 1000;) {
      const lines = await this.lines();
      const [line, ...rivals] = lines.filter(({ kind }) => kind === 'used');
      if (!line) {
        empty++;
        await this.folder.ensure(nameOf(BLANK), BOOK_MODE);
        continue;
      }
      // Two nodes may have begun the book at once.
      for (const { name } of rivals) await this.folder.rmdir(name);
      const [tally, [own]] = [tallyIn(line), this.own(lines)];
      const terms = own && termsIn(own);
      const changed = change(tally);
      if (!changed) return { tally, terms };
      const next = { ...changed, serial: tally.serial + 1 };
      if (await this.folder.swap(line.name, nameOf(next))) return { tally: next, terms };
      races++;
    }
    throw new MooringError('EAGAIN', 'the account keeps changing');
  }

  async terms(): Promise<Terms> {
    const [own] = this.own(await this.lines());
    return own ? termsIn(own) : {};
  }

  /** What `changes` leaves out stays as it is. */
  async amend(changes: Terms): Promise<void> {
    const old = this.own(await this.lines());
    const before = old[0] ? termsIn(old[0]) : {};
    const fields = (['capacityBytes', 'enforced', 'onDelete'] as const).map((key) => changes[key] ?? before[key] ?? '');
    await this.folder.ensure([FORMAT, 'terms', (old[0]?.serial ?? 0) + 1, this.volume, ...fields].join(), BOOK_MODE);
    for (const { name } of old) await this.folder.rmdir(name);
  }

  /** Removes the volume's terms, and with `all` everything. */
  async erase(all: boolean): Promise<void> {
    const lines = await this.lines();
    for (const { name } of all ? lines : this.own(lines)) await this.folder.rmdir(name);
  }

  private own(lines: readonly Line[]): Line[] {
    return lines.filter(({ kind, fields }) => kind === 'terms' && fields[0] === this.volume);
  }

  /** The latest first. */
  private async lines(): Promise<Line[]> {
    const lines = (await this.folder.names()).sort().flatMap((name) => {
      const [format = '', kind = '', serial, ...fields] = name.split(',');
      if (/^\d+$/.test(format) && format !== FORMAT) {
        throw new MooringError('EPROTO', `the volume's account has format ${format}; upgrade Mooring to use it`);
      }
      const valid = /^1,(used(,\d{1,30}){7}|terms,\d+,\w+,\d*,(true|false|),\w*)$/.test(name);
      return valid ? [{ name, kind, serial: Number(serial), fields }] : [];
    });
    return lines.sort((a, b) => b.serial - a.serial);
  }
}
