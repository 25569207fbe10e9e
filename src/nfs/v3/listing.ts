import { errnoOf, MooringError, tolerate } from '../../base/error.js';
import { quoted } from '../../base/text.js';
import {
  type Caller,
  type Cursor,
  type DirectoryEntry,
  type DirectoryPage,
  type Handle,
  type PageRequest,
  textOf,
} from '../client.js';
import { FILE_TYPES, type Observer } from './attributes.js';
import type { Answer, Channel } from './channel.js';
import type * as v3 from './nfs3.gen.js';
import { GETATTR, MAX_PAYLOAD_BYTES, READDIR, READDIRPLUS, wire } from './procedures.js';

const USUAL: PageRequest = { bytes: 256 * 1024, full: true };
/** Unlike version 4, a server may use the cookies 0, 1 and 2. They are moved here, which nothing else is likely to hit. */
const LOW_COOKIES_AT = 0x5ca1_ab1e_0dd5_0000n;
/** A page may hold nothing but `.` or `..`, or be too small. */
const MAX_FRUITLESS_CALLS = 8;

type RawEntry = v3.entry3 & Partial<v3.entryplus3>;
type RawPage = Omit<v3.READDIR3resok, 'entries'> & { entries: RawEntry[] };

function isDots({ name }: RawEntry): boolean {
  return name.length <= 2 && /^\.\.?$/.test(name.toString('latin1'));
}

export class Lister {
  private plusRefused = false;

  constructor(
    private readonly channel: Channel,
    private readonly observer: Observer,
  ) {}

  async page(caller: Caller, directory: Handle, from: Cursor, wanted: PageRequest = USUAL): Promise<DirectoryPage> {
    const low = from.cookie - LOW_COOKIES_AT;
    let cursor = low >= 0n && low <= 2n ? { ...from, cookie: low } : from;
    let { bytes } = wanted;
    for (let calls = 0; calls < MAX_FRUITLESS_CALLS; calls++) {
      const answer = await tolerate(this.fetch(caller, directory, cursor, bytes), 'ERANGE');
      const last = answer?.results.entries.at(-1);
      if (!answer || (!answer.results.eof && (last?.cookie ?? cursor.cookie) === cursor.cookie)) {
        bytes *= 4;
        continue;
      }
      const { dir_attributes, cookieverf, entries, eof } = answer.results;
      const [named, verifier] = [entries.filter((entry) => !isDots(entry)), Buffer.from(cookieverf)];
      if (named.length === 0 && last && !eof) {
        cursor = { cookie: last.cookie, verifier };
        continue;
      }
      const { fsid } = dir_attributes ?? (await this.channel.call(caller, GETATTR, wire(directory))).results;
      return {
        entries: named.map((entry) => this.entryOf(entry, fsid, answer.askedAt, wanted.full)),
        verifier,
        end: eof,
      };
    }
    throw new MooringError('EBADMSG', 'the listing of a directory does not advance');
  }

  /** Even without attributes, programs want each entry's type, and READDIR does not give it. */
  private async fetch(caller: Caller, directory: Handle, from: Cursor, bytes: number): Promise<Answer<RawPage>> {
    const count = Math.min(bytes, MAX_PAYLOAD_BYTES);
    const place = { dir: wire(directory), cookie: from.cookie, cookieverf: from.verifier };
    if (this.channel.settings.v3.readdirPlus && !this.plusRefused) {
      try {
        return await this.channel.call(caller, READDIRPLUS, { ...place, dircount: count, maxcount: count });
      } catch (error) {
        if (errnoOf(error) !== 'ENOTSUP') throw error;
        this.plusRefused = true;
      }
    }
    return this.channel.call(caller, READDIR, { ...place, count });
  }

  private entryOf(entry: RawEntry, fileSystem: bigint, askedAt: number, full: boolean): DirectoryEntry {
    const name = entry.name.toString('latin1');
    if (name === '' || /[/\0]/.test(name))
      throw new MooringError('EBADMSG', `the server listed an impossible entry, ${quoted(textOf(name))}`);
    const cookie = entry.cookie <= 2n ? LOW_COOKIES_AT + entry.cookie : entry.cookie;
    const [raw, handle] = [entry.name_attributes, entry.name_handle?.toString('latin1')];
    if (!raw || !handle || !full) {
      const outline = {
        type: raw && FILE_TYPES[raw.type],
        fileSystem: raw?.fsid ?? fileSystem,
        fileId: raw?.fileid ?? entry.fileid,
      };
      return { name, cookie, outline, found: undefined };
    }
    const attributes = this.observer.attributes(handle, raw, askedAt);
    return { name, cookie, outline: attributes, found: { handle, attributes } };
  }
}
