/** Adding, removing and renaming the entries of directories. */
import { errnoOf, messageOf, MooringError, tolerate } from '../base/error.js';
import { abortable } from '../base/wait.js';
import { type Bytes, type Caller, type DirectoryChange, type Made, type NewObject, textOf } from '../nfs/client.js';
import type { AccessCache } from './access.js';
import type { AttributeCache } from './attributes.js';
import type { Context } from './context.js';
import type { HiddenName, Inode } from './inode.js';
import type { NameCache } from './names.js';

const STICKY = 0o1000;

/** An entry, present or not. */
export interface Place {
  readonly directory: Inode;
  readonly name: Bytes;
}

export class Entries {
  constructor(
    private readonly context: Context,
    private readonly attributes: AttributeCache,
    private readonly access: AccessCache,
    private readonly names: NameCache,
  ) {}

  async make(caller: Caller, place: Place, object: NewObject): Promise<Inode> {
    const { client } = this.context;
    return (await this.add(caller, place, () => client.make(caller, place.directory.handle, place.name, object))).inode;
  }

  /** Runs a call that makes a new file, and enters the result in the caches. */
  async add<T extends Made>(caller: Caller, place: Place, call: () => Promise<T>): Promise<{ made: T; inode: Inode }> {
    const began = this.attributes.stamp();
    const made = await this.attempt([place], call);
    const inode = this.attributes.enter(made, began);
    this.settle(caller, place, made.directory, inode);
    return { made, inode };
  }

  async link(caller: Caller, inode: Inode, place: Place): Promise<void> {
    const { client } = this.context;
    const linking = (): Promise<DirectoryChange> =>
      this.attributes.guard(inode, client.link(caller, inode.handle, place.directory.handle, place.name));
    this.settle(caller, place, await this.attempt([place], linking), inode);
    inode.attributes = { ...inode.attributes, links: inode.attributes.links + 1 };
    this.attributes.expire(inode);
  }

  async rmdir(caller: Caller, place: Place): Promise<void> {
    const removing = (): Promise<DirectoryChange> =>
      this.context.client.rmdir(caller, place.directory.handle, place.name);
    await this.displace(caller, place, async () => {
      this.settle(caller, place, await this.attempt([place], removing), undefined);
    });
  }

  /** The server would drop a file that we have open, so such a file is hidden instead, until its last close. */
  async unlink(caller: Caller, place: Place): Promise<void> {
    await this.displace(caller, place, async (victim) => {
      if (!victim || !needsHiding(victim)) return this.remove(caller, place);
      const hidden = this.hiddenName(caller, victim, place);
      await this.move(caller, place, hidden, victim);
      this.hide(victim, hidden);
    });
  }

  async rename(caller: Caller, from: Place, to: Place): Promise<void> {
    const moved = await this.names.lastSeen(caller, from.directory, from.name);
    refuseHidden(moved, from);
    await this.displace(caller, to, async (victim) => {
      if (!victim || victim === moved || !needsHiding(victim)) return this.move(caller, from, to, moved);
      // A second link keeps the rename atomic. Without one, the name is missing for a moment.
      const hidden = this.hiddenName(caller, victim, to);
      const linked = await this.tryLink(caller, victim, hidden);
      if (!linked) await this.move(caller, to, hidden, victim);
      try {
        await this.move(caller, from, to, moved);
      } catch (error) {
        const { identity } = caller;
        await (linked ? this.remove({ identity }, hidden) : this.move({ identity }, hidden, to, victim));
        throw error;
      }
      this.hide(victim, hidden);
    });
  }

  /** Removes the hidden name of a file that is no longer open. */
  async dropHidden(inode: Inode): Promise<void> {
    const { hidden } = inode;
    if (!hidden || inode.opens > 0) return;
    inode.hidden = undefined;
    try {
      await tolerate(this.remove({ identity: hidden.identity }, hidden), 'ENOENT', 'ESTALE');
    } catch (error) {
      this.context.log.warn({ file: textOf(hidden.name) }, `a deleted file is left on the server: ${messageOf(error)}`);
    }
    this.attributes.expire(inode);
    this.context.state.release(hidden.directory);
  }

  /** Runs `work`, which takes a name from the file that has it, if any. That file is not opened meanwhile. */
  private async displace(caller: Caller, place: Place, work: (victim?: Inode) => Promise<void>): Promise<void> {
    const victim = await this.names.lastSeen(caller, place.directory, place.name);
    if (!victim) return work();
    // The kernel tells us of a close only after the fact, so one that came just before may still be under way.
    while (victim.settling) await abortable(victim.settling, caller.signal);
    refuseHidden(victim, place);
    const displacing = async (): Promise<void> => {
      await work(victim);
      this.attributes.expire(victim);
      await this.dropHidden(victim);
    };
    await victim.track('settling', displacing());
  }

  private async tryLink(caller: Caller, inode: Inode, place: Place): Promise<boolean> {
    // In a sticky directory, one may add a link to another's file and then not remove it.
    if (place.directory.attributes.mode & STICKY && inode.attributes.uid !== caller.identity.uid) return false;
    const linking = this.link(caller, inode, place).then(() => true);
    return (await tolerate(linking, 'EPERM', 'EACCES', 'EMLINK', 'ENOTSUP', 'ESTALE')) ?? false;
  }

  private async remove(caller: Caller, place: Place): Promise<void> {
    const removing = (): Promise<DirectoryChange> =>
      this.context.client.unlink(caller, place.directory.handle, place.name);
    this.settle(caller, place, await this.attempt([place], removing), undefined);
  }

  private async move(caller: Caller, from: Place, to: Place, moved: Inode | undefined): Promise<void> {
    const changes = await this.attempt([from, to], () =>
      this.context.client.rename(caller, from.directory.handle, from.name, to.directory.handle, to.name),
    );
    this.settle(caller, from, changes.from, undefined);
    if (to.directory !== from.directory) this.attributes.edited(to.directory, changes.to);
    // Another client may have put a different file under the old name just before.
    this.names.forget(to.directory, to.name);
    if (!moved) return;
    moved.name = to.name;
    moved.parentNumber = to.directory.number;
    this.attributes.expire(moved);
  }

  /** `.nfs` and hexadecimal digits, which is what administrators' clean-up scripts know. */
  private hiddenName({ identity }: Caller, inode: Inode, { directory }: Place): HiddenName {
    const name = `.nfs${inode.number.toString(16).padStart(16, '0')}${this.context.random(4).toString('hex')}`;
    return { directory, name, identity };
  }

  private hide(inode: Inode, hidden: HiddenName): void {
    inode.hidden = hidden;
    this.context.state.retain(hidden.directory);
  }

  /** A failure may mean that our picture of the names was wrong, or leave it unknown whether they changed. */
  private async attempt<T>(places: readonly Place[], call: () => Promise<T>): Promise<T> {
    for (const { name } of places) this.names.checkLength(name);
    try {
      return await call();
    } catch (error) {
      for (const { directory, name } of places) {
        this.names.forget(directory, name);
        if (errnoOf(error) === 'ESTALE') this.attributes.expire(directory);
      }
      throw error;
    }
  }

  private settle(caller: Caller, { directory, name }: Place, change: DirectoryChange, inode: Inode | undefined): void {
    this.attributes.edited(directory, change);
    this.access.searched(caller.identity, directory);
    this.names.record(directory, name, inode);
  }
}

function needsHiding(inode: Inode): boolean {
  return inode.opens > 0 && !inode.hidden;
}

function refuseHidden(inode: Inode | undefined, { directory, name }: Place): void {
  if (inode?.hidden?.directory === directory && inode.hidden.name === name) {
    throw new MooringError('EBUSY', 'the file is deleted but still open');
  }
}
