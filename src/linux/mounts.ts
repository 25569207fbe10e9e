/** The kernel's mount table. Nothing here looks into a mount, which could wait on a server or on ourselves. */
import { openSync, readFileSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { systemClock } from '../base/clock.js';
import { tolerate } from '../base/error.js';
import { hasNews, mount, umount } from './libc.js';

export const MOUNT_FLAGS = {
  ro: 0x1,
  nosuid: 0x2,
  nodev: 0x4,
  noexec: 0x8,
  noatime: 0x400,
  nodiratime: 0x800,
  strictatime: 0x1000000,
} as const;
export type MountFlag = keyof typeof MOUNT_FLAGS;

const TABLE = '/proc/self/mountinfo';
/** The kernel tells of each change to the table, but not when a directory above a mount point is renamed. */
const TRUST_TABLE_MS = 100;

const MS_REMOUNT = 0x20;
const MS_BIND = 0x1000;
const MNT_DETACH = 2;
const UMOUNT_NOFOLLOW = 8;

export interface MountEntry {
  /** `MAJOR:MINOR`, shared by a file system's mount and all its bind mounts. */
  readonly device: string;
  /** The directory of the file system that shows at `path`. */
  readonly root: string;
  readonly path: string;
  readonly flags: readonly string[];
  readonly type: string;
  readonly source: string;
}

export function flagBits(flags: readonly string[]): number {
  return Object.entries(MOUNT_FLAGS).reduce((bits, [name, bit]) => (flags.includes(name) ? bits | bit : bits), 0);
}

/** The format is in proc_pid_mountinfo(5). */
export function parseMountTable(text: string): MountEntry[] {
  const unescaped = (field: string): string =>
    field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => {
      const fields = line.split(' ').map(unescaped);
      const [, , device = '', root = '', path = '', flags = ''] = fields;
      const [type = '', source = ''] = fields.slice(fields.indexOf('-', 6) + 1);
      return { device, root, path, flags: flags.split(','), type, source };
    });
}

/** The entries at `path`, lowest first. A node has thousands of others, so only lines that spell it are parsed. */
export function entriesAt(text: string, path: string): MountEntry[] {
  const spelt = ` ${path.replace(/[ \t\n\\]/g, (char) => `\\${char.charCodeAt(0).toString(8).padStart(3, '0')}`)} `;
  const entries: MountEntry[] = [];
  for (let at, end = 0; end >= 0 && (at = text.indexOf(spelt, end)) >= 0;) {
    end = text.indexOf('\n', at);
    entries.push(...parseMountTable(text.slice(text.lastIndexOf('\n', at) + 1, end < 0 ? undefined : end)));
  }
  return entries.filter((entry) => entry.path === path);
}

let watched: number | undefined;
let latest: { text: string; at: number } | undefined;

/** The kernel gives a page at a time and waits for no file system, so a pool thread would only add a hop for each. */
function tableText(): string {
  watched ??= openSync(TABLE, 'r');
  const at = systemClock.now();
  if (hasNews(watched) || (latest && at - latest.at > TRUST_TABLE_MS)) latest = undefined;
  latest ??= { text: readFileSync(TABLE, 'utf8'), at };
  return latest.text;
}

export function mountTable(): MountEntry[] {
  return parseMountTable(tableText());
}

/** The path as the mount table would spell it. Its last name is not looked at. */
export async function tablePath(path: string): Promise<string> {
  const absolute = resolve(path);
  const parent = await tolerate(realpath(dirname(absolute)), 'ENOENT', 'ENOTDIR');
  return parent === undefined ? absolute : join(parent, basename(absolute));
}

/** The mounts at a path from `tablePath`, lowest first. */
export function mountsAt(path: string): MountEntry[] {
  return entriesAt(tableText(), path);
}

export function mountAt(path: string): MountEntry | undefined {
  return mountsAt(path).at(-1);
}

/** Takes a mount out of the tree at once, busy or not. Its file system lives on while anything uses it. */
export function detach(path: string): Promise<void> {
  return umount(path, MNT_DETACH | UMOUNT_NOFOLLOW);
}

export function remount({ path, flags }: MountEntry): Promise<void> {
  return mount('', path, '', MS_REMOUNT | flagBits(flags), '');
}

export async function bind(from: MountEntry, target: string, readOnly: boolean): Promise<void> {
  await mount(from.path, target, '', MS_BIND, '');
  if (!readOnly) return;
  try {
    // A remount clears the flags that it does not repeat.
    await mount('', target, '', MS_REMOUNT | MS_BIND | flagBits([...from.flags, 'ro']), '');
  } catch (error) {
    await detach(target);
    throw error;
  }
}
