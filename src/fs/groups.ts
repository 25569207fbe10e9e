/**
 * Pods' fsGroup, with no walk over the files. A volume's group is that of its top directory, which is setgid. The first
 * fsGroup becomes that group. A later one stands for it on this mount, much as on an id-mapped mount.
 */
import { errnoOf, messageOf, MooringError } from '../base/error.js';
import type { Journal, Shelf } from '../journal/journal.js';
import type { AttributeChanges, Attributes, Caller } from '../nfs/client.js';
import type { Identity } from '../rpc/credentials.js';

const SETGID = 0o2000;

/** What an fsGroup makes of the top directory's mode. */
export function withGroupAccess(mode: number): number {
  return mode | SETGID | 0o70;
}

interface Mapping {
  /** The volume's group, as the server has it. */
  readonly stored: number;
  /** The latest pod's fsGroup. */
  readonly shown: number;
  /** All the fsGroups that the mount has been published with. */
  readonly members: readonly number[];
}

export interface Top {
  readonly attributes: Attributes;
  /** The driver made it, so its owner is whoever root is squashed to, or whom the class names. */
  readonly provisioned: boolean;
  change(caller: Caller, changes: AttributeChanges): Promise<Attributes | undefined>;
}

export class Groups {
  private mapping: Mapping | undefined;
  private readonly saved: Shelf<Mapping>;

  constructor(journal: Journal) {
    this.saved = journal.shelf('groups');
    this.mapping = this.saved.get('');
  }

  /** Returns why the server would not give the volume a group, if so. A pod starts all the same. */
  async admit(gid: number, top: Top, mayChange: boolean, signal: AbortSignal): Promise<string | undefined> {
    const { mode, gid: present } = top.attributes;
    const hasGroup = (mode & SETGID) !== 0 && present !== 0;
    if (!hasGroup && !mayChange) return undefined;
    const stored = hasGroup ? present : gid;
    // A server that squashes the caller may also take the change, and make another.
    const changeAs = async (uid: number, changes: Pick<AttributeChanges, 'gid' | 'mode'>): Promise<void> => {
      const now = await top.change({ identity: { uid, gid: stored, groups: [stored] }, signal }, changes);
      if (now && (now.gid !== stored || now.mode !== (changes.mode ?? now.mode))) {
        throw new MooringError('EPERM', 'the export squashes the change');
      }
    };
    // An owner may give a file to a group that it is in, where a squashed root may not.
    const change = (changes: AttributeChanges): Promise<void> =>
      changeAs(0, changes).catch((error: unknown) => {
        if (!top.provisioned || !['EPERM', 'EACCES'].includes(errnoOf(error))) throw error;
        return changeAs(top.attributes.uid, changes);
      });
    let refusal: string | undefined;
    try {
      if (stored !== present) await change({ gid });
      if (mayChange && withGroupAccess(mode) !== mode) await change({ mode: withGroupAccess(mode) });
    } catch (error) {
      if (!['EPERM', 'EACCES', 'EROFS', 'EINVAL', 'ENOTSUP', 'EDQUOT'].includes(errnoOf(error))) throw error;
      refusal = messageOf(error);
      if (!hasGroup) return refusal;
    }
    const members = [...new Set([...(this.mapping?.members ?? []), gid])];
    this.saved.set('', (this.mapping = { stored, shown: gid, members }));
    return refusal;
  }

  /** The volume's group goes first, since only 16 are sent. */
  widened(identity: Identity): Identity {
    if (!this.mapping) return identity;
    const { stored, members } = this.mapping;
    const own = [identity.gid, ...identity.groups];
    if (own.includes(stored) || !members.some((gid) => own.includes(gid))) return identity;
    return { ...identity, groups: [stored, ...identity.groups] };
  }

  shown(gid: number): number {
    return gid === this.mapping?.stored ? this.mapping.shown : gid;
  }

  stored(gid: number): number {
    return gid === this.mapping?.shown ? this.mapping.stored : gid;
  }
}
