/**
 * Resolving names. The kernel asks for each one every time, because only we can tell who may search a directory,
 * so the cache is here.
 */
import { BoundedMap } from '../base/bounded-map.js';
import { MooringError, tolerate } from '../base/error.js';
import type { Bytes, Caller, Found, Handle } from '../nfs/client.js';
import type { AccessCache } from './access.js';
import type { AttributeCache, Stamp } from './attributes.js';
import type { Context } from './context.js';
import type { Inode } from './inode.js';

const MAX_NAMES = 32_768;

interface Entry {
  readonly generation: number;
  /** Missing for a name that does not exist. */
  readonly handle: Handle | undefined;
}

/** Takes one result of a call that read a directory. */
export type Learner = (name: Bytes, found: Found | undefined) => Inode | undefined;

/** What a lookup is for, as far as can be told. Asking costs little, but not nothing. */
export interface Purpose {
  /** The caller fails if the name exists, so we need the server's word that it still does. */
  collides(cached: Inode): Promise<boolean>;
  /** If the name is missing, the server is next asked to create it exclusively. */
  creates(): Promise<boolean>;
  /** If the name is a file's, that file is opened next. */
  opens(): Promise<boolean>;
}

export class NameCache {
  private readonly entries = new BoundedMap<string, Entry>(MAX_NAMES);

  constructor(
    private readonly context: Context,
    private readonly attributes: AttributeCache,
    private readonly access: AccessCache,
  ) {}

  /** Undefined if there is no such name. */
  async lookup(caller: Caller, directory: Inode, name: Bytes, purpose: Purpose): Promise<Inode | undefined> {
    const { attributes, access } = this;
    directory.lookups++;
    let silent = false;
    if (this.trusted(directory, name) && !attributes.isFresh(directory)) {
      silent = !(await attributes.softly(caller, (patient) => access.refresh(patient, directory)));
    }
    const entry = this.trusted(directory, name);
    if (!entry && (await purpose.creates())) return undefined;
    if (!entry || !access.maySearch(caller.identity, directory)) return this.ask(caller, directory, name);
    if (entry.handle === undefined) return undefined;
    const inode = this.context.state.known(entry.handle);
    if (!inode) return this.ask(caller, directory, name);
    inode.foundIn(directory, name);
    if (silent) return inode;
    if (!attributes.isFresh(inode) && this.context.client.isDelegated?.(inode.handle))
      await attributes.refresh(caller, inode);
    if (attributes.isFresh(inode) ? !(await purpose.collides(inode)) : await this.openRenews(inode, purpose))
      return inode;
    const renewed = await attributes.softly(caller, (patient) => this.ask(patient, directory, name));
    return renewed ? renewed.result : inode;
  }

  /** Looks up on the server, whatever is cached. */
  async ask(caller: Caller, directory: Inode, name: Bytes): Promise<Inode | undefined> {
    this.checkLength(name);
    const { generation } = directory;
    const learn = this.learner(directory);
    const asking = this.context.client.lookup(caller, directory.handle, name);
    const found = await tolerate(this.attributes.guard(directory, asking), 'ENOENT');
    if (directory.generation === generation) this.access.searched(caller.identity, directory);
    return learn(name, found);
  }

  /** What the kernel was last told of a name, which is what it means when it removes or renames it. */
  async lastSeen(caller: Caller, directory: Inode, name: Bytes): Promise<Inode | undefined> {
    const handle = this.entries.get(key(directory, name))?.handle;
    return (handle === undefined ? undefined : this.context.state.known(handle)) ?? this.ask(caller, directory, name);
  }

  /** Make it before the call, or say how things stood then. Names are cached only if the directory has not changed since. */
  learner(
    directory: Inode,
    began: Stamp = this.attributes.stamp(),
    { generation, edits }: Pick<Inode, 'generation' | 'edits'> = directory,
  ): Learner {
    return (name, found) => {
      const inode = found && this.attributes.enter(found, began);
      if (directory.generation === generation && directory.edits === edits) this.record(directory, name, inode);
      else this.forget(directory, name);
      return inode;
    };
  }

  record(directory: Inode, name: Bytes, inode: Inode | undefined): void {
    this.entries.set(key(directory, name), { generation: directory.generation, handle: inode?.handle });
    inode?.foundIn(directory, name);
  }

  forget(directory: Inode, name: Bytes): void {
    this.entries.delete(key(directory, name));
  }

  sweep(): void {
    this.entries.age();
  }

  checkLength(name: Bytes): void {
    if (name.length > this.context.share.maxNameBytes) throw new MooringError('ENAMETOOLONG', 'the name is too long');
  }

  /** An open brings new attributes, and has the name looked up again if they show a change. */
  private async openRenews({ attributes, freshUntil }: Inode, purpose: Purpose): Promise<boolean> {
    const merelyOld = freshUntil > 0;
    return attributes.type === 'file' && merelyOld && this.context.settings.closeToOpen && purpose.opens();
  }

  private trusted(directory: Inode, name: Bytes): Entry | undefined {
    const entry = this.entries.get(key(directory, name));
    if (entry?.generation !== directory.generation) return undefined;
    const { lookupCache } = this.context.settings;
    return lookupCache === 'all' || (lookupCache === 'positive' && entry.handle !== undefined) ? entry : undefined;
  }
}

function key(directory: Inode, name: Bytes): string {
  return `${directory.id}/${name}`;
}
