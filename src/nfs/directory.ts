import { errnoOf, MooringError, tolerate } from '../base/error.js';
import { quoted } from '../base/text.js';
import type { Waiter } from '../base/wait.js';
import { ROOT } from '../rpc/credentials.js';
import type * as nfs from './client.js';
import { type Bytes, callerOf, LISTING_START, textOf } from './client.js';

const MAX_FILE_BYTES = 64 * 1024;

export interface Entry extends nfs.Found {
  readonly name: Bytes;
}

export function ownerOf({ uid, gid }: Pick<nfs.Attributes, 'uid' | 'gid'>): nfs.Caller {
  return { identity: { uid, gid, groups: [] } };
}

/** Who can read it even where root is squashed: anyone, or else its owner, or else its group. */
export function readerOf({ type, mode, uid, gid }: nfs.Attributes): nfs.Caller {
  const needed = type === 'directory' ? 0o5 : 0o4;
  if ((mode & needed) === needed) return { identity: ROOT };
  return ownerOf({ uid: ((mode >> 6) & needed) === needed ? uid : 0, gid });
}

/** A directory on a share, worked on through the client library. Nothing here follows a symbolic link. */
export class Directory {
  caller: nfs.Caller;

  constructor(
    readonly client: nfs.NfsClient,
    readonly found: nfs.Found,
    private readonly waiter: Waiter = {},
  ) {
    this.caller = callerOf(ROOT, waiter);
  }

  get attributes(): nfs.Attributes {
    return this.found.attributes;
  }

  /** The same directory, worked on as someone else. What is entered from it is worked on as root again. */
  as({ identity }: nfs.Caller): Directory {
    const view = this.enter(this.found);
    view.caller = callerOf(identity, this.waiter);
    return view;
  }

  /** What is mounted on the server is another file system, and may be another export. */
  isForeign({ attributes }: nfs.Found): boolean {
    return attributes.type === 'directory' && attributes.fileSystem !== this.attributes.fileSystem;
  }

  find(name: Bytes): Promise<nfs.Found | undefined> {
    return tolerate(this.client.lookup(this.caller, this.found.handle, name), 'ENOENT');
  }

  enter(found: nfs.Found): Directory {
    return new Directory(this.client, found, this.waiter);
  }

  /** Undefined if there is no such name, or it is not a directory. */
  async child(name: Bytes): Promise<Directory | undefined> {
    const found = await this.find(name);
    return found?.attributes.type === 'directory' ? this.enter(found) : undefined;
  }

  async below([name, ...rest]: readonly Bytes[]): Promise<Directory | undefined> {
    return name === undefined ? this : (await this.child(name))?.below(rest);
  }

  /** Looks first, since the path is mostly there. */
  async ensureAll([name, ...rest]: readonly Bytes[], mode: number): Promise<Directory> {
    if (name === undefined) return this;
    return ((await this.child(name)) ?? (await this.ensure(name, mode)).directory).ensureAll(rest, mode);
  }

  async ensure(name: Bytes, mode: number): Promise<{ directory: Directory; made: boolean }> {
    const making = this.client.make(this.caller, this.found.handle, name, { type: 'directory', mode });
    let made: nfs.Found | undefined;
    let refusal: unknown;
    try {
      made = await making;
    } catch (error) {
      // Servers differ on whether they look at the name or at our permission first.
      if (!['EEXIST', 'EACCES', 'EPERM'].includes(errnoOf(error))) throw error;
      refusal = error;
    }
    const found = made ?? (await this.find(name));
    if (!found) throw refusal;
    const { type } = found.attributes;
    if (type !== 'directory')
      throw new MooringError('ENOTDIR', `${quoted(textOf(name))} is a ${type}, not a directory`);
    return { directory: this.enter(found), made: made !== undefined };
  }

  async *pages(): AsyncGenerator<readonly nfs.DirectoryEntry[]> {
    for (let cursor = LISTING_START; ;) {
      const { entries, verifier, end } = await this.client.readdir(this.caller, this.found.handle, cursor);
      yield entries;
      const cookie = entries.at(-1)?.cookie;
      if (end || cookie === undefined) return;
      cursor = { cookie, verifier };
    }
  }

  /** With their attributes. One that is removed meanwhile may be left out. */
  async *entries(): AsyncGenerator<Entry> {
    for await (const page of this.pages()) {
      for (const { name, found: listed } of page) {
        const found = listed ?? (await this.find(name));
        if (found) yield { name, ...found };
      }
    }
  }

  async names(): Promise<Bytes[]> {
    const names: Bytes[] = [];
    for await (const page of this.pages()) names.push(...page.map(({ name }) => name));
    return names;
  }

  async read(name: Bytes): Promise<string | undefined> {
    const found = await this.find(name);
    if (!found) return undefined;
    const { file } = await this.client.open(this.caller, found.handle, 'read');
    try {
      let content = Buffer.alloc(0);
      while (content.length < MAX_FILE_BYTES) {
        const { data, end } = await file.read({}, content.length, MAX_FILE_BYTES - content.length);
        content = Buffer.concat([content, data]);
        if (end) break;
      }
      return content.toString();
    } finally {
      await file.close();
    }
  }

  /** Fails with EEXIST if the name is taken. */
  async write(name: Bytes, text: string): Promise<void> {
    const { file } = await this.client.create(this.caller, this.found.handle, name, 'write', 0o644);
    try {
      const data = Buffer.from(text);
      for (let done = 0; done < data.length;) done += (await file.write({}, done, data.subarray(done), true)).count;
    } finally {
      await file.close();
    }
  }

  async unlink(name: Bytes): Promise<void> {
    await tolerate(this.client.unlink(this.caller, this.found.handle, name), 'ENOENT');
  }

  /** False if it is not empty. */
  async rmdir(name: Bytes): Promise<boolean> {
    const removing = tolerate(this.client.rmdir(this.caller, this.found.handle, name), 'ENOENT').then(() => true);
    return (await tolerate(removing, 'ENOTEMPTY', 'EEXIST')) ?? false;
  }

  async rename(name: Bytes, to: Directory, newName: Bytes): Promise<void> {
    await this.client.rename(this.caller, this.found.handle, name, to.found.handle, newName);
  }

  /** False if `name` is gone. Of several who rename one entry only one succeeds, which makes this a compare-and-swap. */
  async swap(name: Bytes, newName: Bytes): Promise<boolean> {
    const renaming = this.rename(name, this, newName).then(() => true);
    return (await tolerate(renaming, 'ENOENT')) ?? false;
  }

  async change(changes: nfs.AttributeChanges): Promise<void> {
    await this.client.setattr(this.caller, this.found.handle, changes);
  }

  /** For emptying it where root is squashed: from now on we act as its owner, who may always give itself access. */
  async actAsOwner(): Promise<void> {
    const { mode } = this.attributes;
    this.caller = callerOf(ownerOf(this.attributes).identity, this.waiter);
    if ((mode & 0o700) !== 0o700) await this.change({ mode: mode | 0o700 });
  }
}
