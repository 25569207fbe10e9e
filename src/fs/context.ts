import type { Clock } from '../base/clock.js';
import type { NfsClient, Share } from '../nfs/client.js';
import type { Logger } from '../telemetry/log.js';
import type { Allowance } from './budget.js';
import type { Groups } from './groups.js';
import type { Meter } from './meter.js';
import type { FileSystemSettings } from './settings.js';
import type { MountState } from './state.js';

export interface Traffic {
  bytesRead: number;
  /** Accepted from programs. */
  bytesWritten: number;
  /** Accepted, and then refused by the server or given up. */
  bytesLost: number;
  /** Rises whenever the server answers a call that writes back or closes. */
  progress: number;
}

/** What the parts of one mounted file system share. */
export interface Context {
  readonly client: NfsClient;
  readonly share: Share;
  settings: FileSystemSettings;
  readonly state: MountState;
  readonly allowance: Allowance;
  readonly meter: Meter;
  readonly groups: Groups;
  readonly traffic: Traffic;
  readonly clock: Clock;
  readonly random: (bytes: number) => Buffer;
  readonly log: Logger;
}
