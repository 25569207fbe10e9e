/**
 * What the node plugin and the keeper say to each other. They are often of different releases, so a release may add
 * fields and messages, and ignores those that it does not know. Any other change needs a new version.
 */
import { closeSync } from 'node:fs';
import { join } from 'node:path';

export const VERSION = 1;

export function socketIn(stateDir: string): string {
  return join(stateDir, 'keeper.sock');
}

/** What keeps a mount alive. */
export interface Descriptors {
  readonly fuse: number;
  readonly journal: number;
  readonly tray: number;
}

export function closeAll({ fuse, journal, tray }: Descriptors): void {
  for (const fd of [fuse, journal, tray]) closeSync(fd);
}

/** Goes either way, with the mount's descriptors. A later one replaces an earlier. */
export interface Kept {
  readonly type: 'mount';
  readonly key: string;
  /** Whether the kernel sends requests again when asked to. */
  readonly resends: boolean;
  /** The plugin's own, which the keeper does not read. */
  readonly manifest: unknown;
}

export interface Held {
  readonly kept: Kept;
  readonly descriptors: Descriptors;
}

/** The keeper answers `done` to each that has an id. */
export type ToKeeper = { readonly id?: number } & (
  | Kept
  | { readonly type: 'hello'; readonly version: number; readonly driver: string }
  | { readonly type: 'drop'; readonly key: string }
  | { readonly type: 'notify'; readonly key: string; readonly code: number; readonly body: string }
  /** The plugin has all the mounts, so the keeper may go. */
  | { readonly type: 'serving' }
  /** The plugin is about to go, so the keeper must stay. */
  | { readonly type: 'leaving' }
);

/** After `hello` come all the driver's mounts and `ready`, or else `refused`. */
export type ToPlugin =
  | Kept
  | { readonly type: 'ready' }
  | { readonly type: 'refused'; readonly why: string }
  | { readonly type: 'done'; readonly id: number; readonly failed?: boolean };
