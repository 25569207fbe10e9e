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

interface Hiding {
  readonly inode: Inode;
  readonly hidden: HiddenName;
  readonly mayLink: boolean;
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
    if (!this.context.meter.admits(1)) await this.context.meter.ask(caller, 1);
    const began = this.attributes.stamp();
    const made = await this.attempt([place], call);
    this.context.meter.add(made.attributes.usedBytes, 1);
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
    await this.displace(caller, place, async (victim) => {
      this.settle(caller, place, await this.attempt([place], removing), undefined);
      this.lostName(victim);
      return undefined;
    });
  }

  /** The server would drop a file that we have open, so such a file is hidden instead, until its last close. */
  async unlink(caller: Caller, place: Place): Promise<void> {
    await this.displace(caller, place, async (victim) => {
      const hiding = this.plan(caller, place, victim);
      if (!hiding) {
        await this.remove(caller, place, victim);
        this.lostName(victim);
        return undefined;
      }
      await this.move(caller, place, hiding.hidden, hiding.inode);
      this.hide(hiding);
      return hiding.inode;
    });
  }

  async rename(caller: Caller, from: Place, to: Place): Promise<void> {
    const moved = await this.names.lastSeen(caller, from.directory, from.name);
    refuseHidden(moved, from);
    await this.displace(caller, to, async (victim) => {
      const hiding = this.plan(caller, to, victim === moved ? undefined : victim);
      if (!hiding) {
        await this.move(caller, from, to, moved, victim);
        if (victim !== moved) this.lostName(victim);
        return undefined;
      }
      // A second link keeps the rename atomic. Without one, the name is missing for a moment.
      const { inode, hidden } = hiding;
      const linked = hiding.mayLink && (await this.tryLink(caller, inode, hidden));
      if (!linked) await this.move(caller, to, hidden, inode);
      try {
        await this.move(caller, from, to, moved, inode);
        if (linked) this.lostName(inode);
      } catch (error) {
        const undoer = { identity: caller.identity, memo: caller.memo };
        await (linked ? this.remove(undoer, hidden, inode) : this.move(undoer, hidden, to, inode));
        throw error;
      }
      this.hide(hiding);
      return hiding.inode;
    });
  }

  /** Removes the hidden name of a file that is no longer open. */
  async dropHidden(inode: Inode): Promise<void> {
    const { hidden } = inode;
    if (!hidden || inode.opens > 0) return;
    inode.hidden = undefined;
    try {
      await tolerate(this.remove({ identity: hidden.identity }, hidden, inode), 'ENOENT', 'ESTALE');
      this.lostName(inode);
    } catch (error) {
      this.context.log.warn({ file: textOf(hidden.name) }, `a deleted file is left on the server: ${messageOf(error)}`);
    }
    this.attributes.expire(inode);
    this.context.state.save(inode);
    this.context.state.release(hidden.directory);
  }

  /**
   * Runs `work`, which takes a name from the file that has it, if any. That file is not opened meanwhile. `work`
   * returns the file that it has hidden, if it has.
   */
  private async displace(
    caller: Caller,
    place: Place,
    work: (victim?: Inode) => Promise<Inode | undefined>,
  ): Promise<void> {
    const victim = await this.names.lastSeen(caller, place.directory, place.name);
    // The kernel tells us of a close only after the fact, so one that came just before may still be under way.
    while (victim?.settling) await abortable(victim.settling, caller.signal);
    refuseHidden(victim, place);
    const displacing = async (): Promise<void> => {
      const hidden = await work(victim);
      if (victim) this.attributes.expire(victim);
      if (hidden) await this.dropHidden(hidden);
    };
    await (victim ? victim.track('settling', displacing()) : displacing());
  }

  private async tryLink(caller: Caller, inode: Inode, place: Place): Promise<boolean> {
    const linking = this.link(caller, inode, place).then(() => true);
    return (await tolerate(linking, 'EPERM', 'EACCES', 'EMLINK', 'ENOTSUP', 'ESTALE')) ?? false;
  }

  private async remove(caller: Caller, place: Place, victim: Inode | undefined): Promise<void> {
    const removing = (): Promise<DirectoryChange> =>
      this.context.client.unlink(caller, place.directory.handle, place.name, victim && [victim.handle]);
    this.settle(caller, place, await this.attempt([place], removing), undefined);
  }

  private async move(caller: Caller, from: Place, to: Place, moved: Inode | undefined, victim?: Inode): Promise<void> {
    const affected = [moved, victim].flatMap((inode) => inode?.handle ?? []);
    const changes = await this.attempt([from, to], () =>
      this.context.client.rename(caller, from.directory.handle, from.name, to.directory.handle, to.name, affected),
    );
    this.settle(caller, from, changes.from, undefined);
    if (to.directory !== from.directory) this.attributes.edited(to.directory, changes.to);
    // Another client may have put a different file under the old name just before.
    this.names.forget(to.directory, to.name);
    if (!moved) return;
    moved.foundIn(to.directory, to.name);
    this.attributes.expire(moved);
  }

  /** Whether and how the file that loses its name is hidden. After a crash, the names no longer tell. */
  private plan({ identity, memo }: Caller, { directory }: Place, victim: Inode | undefined): Hiding | undefined {
    const { state, random } = this.context;
    const wanted = victim && victim.opens > 0 && !victim.hidden;
    const fresh = wanted && {
      node: victim.id,
      // `.nfs` and hexadecimal digits, which is what administrators' clean-up scripts know.
      name: `.nfs${victim.number.toString(16).padStart(16, '0')}${random(4).toString('hex')}`,
      // In a sticky directory, one may add a link to another's file and then not remove it.
      mayLink: !(directory.attributes.mode & STICKY) || victim.attributes.uid === identity.uid,
    };
    const plan = memo ? memo.choose('hiding', fresh) : fresh;
    if (!plan) return undefined;
    return { inode: state.inode(plan.node), hidden: { directory, name: plan.name, identity }, mayLink: plan.mayLink };
  }

  private hide({ inode, hidden }: Hiding): void {
    if (inode.hidden) return;
    this.context.state.retain(hidden.directory);
    inode.hidden = hidden;
    this.context.state.save(inode);
  }

  private lostName(inode: Inode | undefined): void {
    if (!inode) return;
    const { type, links } = inode.attributes;
    if (type === 'directory' || links === 1) this.context.meter.add(-this.context.meter.bytesOf(inode), -1);
    inode.attributes = { ...inode.attributes, links: Math.max(links - 1, 0) };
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

function refuseHidden(inode: Inode | undefined, { directory, name }: Place): void {
  if (inode?.hidden?.directory === directory && inode.hidden.name === name) {
    throw new MooringError('EBUSY', 'the file is deleted but still open');
  }
}
