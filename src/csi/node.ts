import type { z } from 'zod';
import { MooringError, tolerate } from '../base/error.js';
import type { Space } from '../nfs/client.js';
import type { Logger } from '../telemetry/log.js';
import type { Stager } from '../volume/stager.js';
import type { Staging } from '../volume/staging.js';
import {
  type NodeServer,
  NodeServiceCapability_RPC_Type as Rpc,
  VolumeCapability_AccessMode_Mode as Mode,
  type VolumeUsage,
  VolumeUsage_Unit as Unit,
} from './csi.gen.js';
import { storageHealth, volumeCondition, volumeHealth } from './health.js';
import { HEALTH, PUBLISH, STAGE, STATS, UNPUBLISH, UNSTAGE } from './requests.js';
import { constant, unary } from './unary.js';

const MAX_INT64 = 2n ** 63n - 1n;
const READERS_ONLY = [Mode.SINGLE_NODE_READER_ONLY, Mode.MULTI_NODE_READER_ONLY];

function stagingOf({ volumeId, stagingTargetPath, volumeCapability, volumeContext }: z.infer<typeof STAGE>): Staging {
  const { mount, accessMode } = volumeCapability;
  // The file system itself, since a container runtime makes a read-only bind mount of a writable one writable again.
  const mountOptions = [...(mount?.mountFlags ?? []), ...(READERS_ONLY.includes(accessMode.mode) ? ['ro'] : [])];
  return { volumeId, stagingPath: stagingTargetPath, attributes: volumeContext, mountOptions };
}

function usageOf(unit: Unit, { total, free, available }: Space): VolumeUsage {
  const clamped = (count: bigint): bigint => (count < 0n ? 0n : count > MAX_INT64 ? MAX_INT64 : count);
  return { unit, total: clamped(total), used: clamped(total - free), available: clamped(available) };
}

export function nodeService(stager: Stager, nodeId: string, log: Logger): NodeServer {
  const offered = [
    Rpc.STAGE_UNSTAGE_VOLUME,
    Rpc.GET_VOLUME_STATS,
    Rpc.SINGLE_NODE_MULTI_WRITER,
    Rpc.VOLUME_CONDITION,
    Rpc.GET_VOLUME_HEALTH,
    Rpc.GET_STORAGE_HEALTH,
  ];
  return {
    nodeGetCapabilities: constant({ capabilities: offered.map((type) => ({ rpc: { type } })) }),
    nodeGetInfo: constant({ nodeId }),

    nodeStageVolume: unary(log, STAGE, async (request) => {
      await stager.stage(stagingOf(request));
      return {};
    }),

    // The volume is unstaged either way, so the retry succeeds.
    nodeUnstageVolume: unary(log, UNSTAGE, async ({ volumeId, stagingTargetPath }) => {
      const lostBytes = await stager.unstage(volumeId, stagingTargetPath);
      if (lostBytes === 0) return {};
      throw new MooringError(
        'ENODATA',
        `${lostBytes} bytes never reached the server; the plugin's log names the files`,
      );
    }),

    nodePublishVolume: unary(log, PUBLISH, async (request) => {
      if (request.stagingTargetPath === '') throw new MooringError('ENXIO', 'staging_target_path is missing');
      const { mode } = request.volumeCapability.accessMode;
      await stager.publish({
        ...stagingOf(request),
        targetPath: request.targetPath,
        readOnly: request.readonly,
        exclusive: mode === Mode.SINGLE_NODE_SINGLE_WRITER,
      });
      return {};
    }),

    nodeUnpublishVolume: unary(log, UNPUBLISH, async ({ volumeId, targetPath }) => {
      await stager.unpublish(volumeId, targetPath);
      return {};
    }),

    nodeGetVolumeStats: unary(log, STATS, async ({ volumeId, volumePath }) => {
      const mount = await stager.find(volumeId, volumePath);
      const space = mount === 'dead' ? undefined : await mount.usage();
      const usage = space ? [usageOf(Unit.BYTES, space.bytes), usageOf(Unit.INODES, space.files)] : [];
      return { usage, volumeCondition: volumeCondition(mount) };
    }),

    nodeGetVolumeHealth: unary(log, HEALTH, async ({ volumeId, volumePublishPath }) => {
      const published =
        volumePublishPath === '' ? undefined : await tolerate(stager.find(volumeId, volumePublishPath), 'ENOENT');
      return {
        volumeHealth: { volumeId, healthStatuses: volumeHealth(published ?? (await stager.find(volumeId, undefined))) },
      };
    }),

    nodeGetStorageHealth(_, done): void {
      done(null, { backendHealth: storageHealth(stager.volumes().map(([, mount]) => mount)) });
    },
  };
}
