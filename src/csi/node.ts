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
import { clamped, constant, unary } from './unary.js';

const KUBERNETES = 'csi.storage.k8s.io/';
/** What kubelet says of the pod when it publishes. It is no part of the volume. */
const OF_THE_POD = /^csi\.storage\.k8s\.io\/(pod\.|serviceAccount\.|ephemeral$)/;
const READERS_ONLY = [Mode.SINGLE_NODE_READER_ONLY, Mode.MULTI_NODE_READER_ONLY];

function stagingOf({ volumeId, stagingTargetPath, volumeCapability, volumeContext }: z.infer<typeof STAGE>): Staging {
  const { mount, accessMode } = volumeCapability;
  // The file system itself, since a container runtime makes a read-only bind mount of a writable one writable again.
  const mountOptions = [...(mount?.mountFlags ?? []), ...(READERS_ONLY.includes(accessMode.mode) ? ['ro'] : [])];
  const attributes = Object.fromEntries(Object.entries(volumeContext).filter(([key]) => !OF_THE_POD.test(key)));
  return { volumeId, stagingPath: stagingTargetPath, attributes, mountOptions };
}

function usageOf(unit: Unit, { total, free, available }: Space): VolumeUsage {
  return { unit, total: clamped(total), used: clamped(total - free), available: clamped(available) };
}

/** The mount is gone either way, so the retry succeeds. */
function reportLoss(lostBytes: number): object {
  if (lostBytes === 0) return {};
  throw new MooringError('ENODATA', `${lostBytes} bytes never reached the server; the plugin's log names the files`);
}

export interface NodeSettings {
  readonly nodeId: string;
  /** We apply pods' fsGroup, so that kubelet does not walk the files to do it. */
  readonly fsGroup: boolean;
  readonly inlineVolumes?: boolean;
}

export function nodeService(stager: Stager, { nodeId, fsGroup, inlineVolumes }: NodeSettings, log: Logger): NodeServer {
  const offered = [
    Rpc.STAGE_UNSTAGE_VOLUME,
    Rpc.GET_VOLUME_STATS,
    Rpc.SINGLE_NODE_MULTI_WRITER,
    Rpc.VOLUME_CONDITION,
    Rpc.GET_VOLUME_HEALTH,
    Rpc.GET_STORAGE_HEALTH,
    ...(fsGroup ? [Rpc.VOLUME_MOUNT_GROUP] : []),
  ];
  return {
    nodeGetCapabilities: constant({ capabilities: offered.map((type) => ({ rpc: { type } })) }),
    nodeGetInfo: constant({ nodeId }),

    nodeStageVolume: unary(log, STAGE, async (request) => {
      await stager.stage(stagingOf(request));
      return {};
    }),

    nodeUnstageVolume: unary(log, UNSTAGE, async ({ volumeId, stagingTargetPath }) =>
      reportLoss(await stager.unstage(volumeId, stagingTargetPath)),
    ),

    nodePublishVolume: unary(log, PUBLISH, async (request) => {
      const { volumeCapability, volumeContext, targetPath, readonly: readOnly } = request;
      const gid = fsGroup ? volumeCapability.mount?.volumeMountGroup : undefined;
      const exclusive = volumeCapability.accessMode.mode === Mode.SINGLE_NODE_SINGLE_WRITER;
      const publishing = {
        ...stagingOf(request),
        targetPath,
        readOnly,
        exclusive,
        group: gid ? Number(gid) : undefined,
      };
      if (volumeContext[`${KUBERNETES}ephemeral`] === 'true') {
        if (!inlineVolumes)
          throw new MooringError('ENXIO', 'inline volumes are off; see the value driver.inlineVolumes');
        await stager.publishInline(publishing, volumeContext[`${KUBERNETES}pod.namespace`]);
      } else {
        if (request.stagingTargetPath === '') throw new MooringError('ENXIO', 'staging_target_path is missing');
        await stager.publish(publishing);
      }
      return {};
    }),

    nodeUnpublishVolume: unary(log, UNPUBLISH, async ({ volumeId, targetPath }) =>
      reportLoss(await stager.unpublish(volumeId, targetPath)),
    ),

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
