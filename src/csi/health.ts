/** Health in the terms of CSI. It is answered from memory. */
import type { Mount } from '../mount/mount.js';
import { MOUNT_LOST, type Problem, type Reason, STATE_OF_REASON } from '../telemetry/health.js';
import {
  type NodeGetStorageHealthResponse_StorageBackendHealth as BackendHealth,
  StorageHealthErrorType as Storage,
  type VolumeCondition,
  type VolumeHealth_VolumeHealthEntry as HealthEntry,
  VolumeHealthErrorType as Volume,
} from './csi.gen.js';

const GRAVE: Partial<Record<Reason, Volume>> = {
  WritesLost: Volume.DATA_LOSS,
  MountLost: Volume.INACCESSIBLE,
  Unreachable: Volume.INACCESSIBLE,
  Stale: Volume.INACCESSIBLE,
};

function problemsOf(mount: Mount | 'dead'): readonly Problem[] {
  return mount === 'dead' ? [MOUNT_LOST] : mount.health.problems;
}

/** Up to version 1.12 of the specification. */
export function volumeCondition(mount: Mount | 'dead'): VolumeCondition {
  const problems = problemsOf(mount);
  return {
    abnormal: problems.length > 0,
    message: problems.map(({ reason, message }) => `${reason}: ${message}`).join('; ') || 'healthy',
  };
}

export function volumeHealth(mount: Mount | 'dead'): HealthEntry[] {
  return problemsOf(mount).map((problem) => ({ status: GRAVE[problem.reason] ?? Volume.DEGRADED, ...problem }));
}

/** The troubles that are a server's and not one volume's. The specification allows each reason once. */
export function storageHealth(mounts: readonly Mount[]): BackendHealth[] {
  const all = mounts
    .flatMap(problemsOf)
    .filter(({ reason }) => reason === 'Unreachable' || STATE_OF_REASON[reason] === 'Degraded');
  return [...new Set(all.map(({ reason }) => reason))].map((reason) => ({
    status: reason === 'Unreachable' ? Storage.STORAGE_UNREACHABLE : Storage.STORAGE_DEGRADED,
    reason,
    message: [...new Set(all.filter((problem) => problem.reason === reason).map(({ message }) => message))]
      .join('; ')
      .slice(0, 1000),
  }));
}
