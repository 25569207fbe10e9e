import type { Location } from '../nfs/location.js';
import type { AccountSpec } from '../usage/account.js';
import type { Choices } from './option-table.js';

/** All that there is to know for making a mount. It can be sent to a worker thread. */
export interface MountSpec {
  readonly location: Location;
  /** Other addresses of the same server, tried when the location's own fails. */
  readonly alternates?: readonly string[];
  readonly choices: Choices;
  /** What set `fatal_neterrors`, in words. Missing if nothing did. */
  readonly policySource?: string;
  /** Mounts of one group may share a client, and are always retuned alike. */
  readonly group?: string;
  /** Given to the mounted directory, if it has another mode. */
  readonly mode?: number;
  /** Without one, its usage is that of its file system. */
  readonly account?: AccountSpec;
  readonly forPods: boolean;
  /** What statistics call it. */
  readonly name: string;
}

export function hostsOf({ location, alternates = [] }: MountSpec): string[] {
  return [location.host, ...alternates];
}
