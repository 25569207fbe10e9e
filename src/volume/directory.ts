import { errnoOf, MooringError, tolerate } from '../base/error.js';
import { quoted } from '../base/text.js';
import type * as nfs from '../nfs/client.js';
import { type Bytes, LISTING_START, textOf } from '../nfs/client.js';
import { ROOT } from '../rpc/credentials.js';

const MAX_FILE_BYTES = 64 * 1024;
const AS_ROOT: nfs.Caller = { identity: ROOT };

/** A directory on a share, worked on through the client library. Nothing here follows a symbolic link. */
export class Directory {
  private caller = AS_ROOT;

  constructor(
    private readonly client: nfs.NfsClient,
    private readonly found: nfs.Found,
  ) {}

  get attributes(): nfs.Attributes {
    return this.found.attributes;
  }

  find(name: Bytes): Promise<nfs.Found | undefined> {
    return tolerate(this.client.lookup(this.caller, this.found.handle, name), 'ENOENT');
  }

  enter(found: nfs.Found): Directory {
    return new Directory(this.client, found);
  }

  /** Undefined if there is no such name, or it is not a directory. */
  async child(name: Bytes): Promise<Directory | undefined> {
    const found = await this.find(name);
    return found?.attributes.type === 'directory' ? this.enter(found) : undefined;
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

  async change(changes: nfs.AttributeChanges): Promise<void> {
    await this.client.setattr(this.caller, this.found.handle, changes);
  }

  /** For emptying it where root is squashed: from now on we act as its owner, who may always give itself access. */
  async actAsOwner(): Promise<void> {
    const { uid, gid, mode } = this.attributes;
    this.caller = { identity: { uid, gid, groups: [] } };
    if ((mode & 0o700) !== 0o700) await this.change({ mode: mode | 0o700 });
  }
}
