/** What the main thread knows of a mount. The keeper holds it beside the descriptors, for the next process. */
import { MooringError } from '../base/error.js';
import { DEFAULTS } from './option-table.js';
import type { MountSpec } from './spec.js';

const FORMAT = 1;

export interface Manifest {
  readonly path: string;
  /** `MAJOR:MINOR`, by which the mount table knows it and its bind mounts. */
  readonly device?: string;
  readonly spec: MountSpec;
  /** The name of its NFS client. */
  readonly client: string;
  /** Whatever its maker wants back. */
  readonly note?: unknown;
}

export function savedManifest(manifest: Manifest): unknown {
  return { format: FORMAT, ...manifest };
}

/** Options that are newer than the manifest have their defaults. */
export function restoredManifest(saved: unknown): Manifest {
  const { format, ...manifest } = saved as Manifest & { format: unknown };
  if (format !== FORMAT) {
    throw new MooringError(
      'EPROTO',
      `the saved state has format ${String(format)}, and this release reads only ${FORMAT}`,
    );
  }
  return { ...manifest, spec: { ...manifest.spec, choices: { ...DEFAULTS, ...manifest.spec.choices } } };
}
