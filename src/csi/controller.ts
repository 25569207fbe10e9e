import { messageOf, MooringError } from '../base/error.js';
import { parseOptions } from '../mount/options.js';
import type { Logger } from '../telemetry/log.js';
import type { Provisioned } from '../volume/provisioner.js';
import type { Snapshot } from '../volume/snapshot-store.js';
import type { Controller } from '../volume/works.js';
import type * as csi from './csi.gen.js';
import { type ControllerServer, ControllerServiceCapability_RPC_Type as Rpc } from './csi.gen.js';
import { pageOf } from './paging.js';
import * as requests from './requests.js';
import { type Capability, NO_BLOCK } from './requests.js';
import { clamped, constant, unary } from './unary.js';

const OFFERED = [
  ...[Rpc.CREATE_DELETE_VOLUME, Rpc.CLONE_VOLUME, Rpc.EXPAND_VOLUME, Rpc.MODIFY_VOLUME, Rpc.SINGLE_NODE_MULTI_WRITER],
  ...[Rpc.LIST_VOLUMES, Rpc.GET_VOLUME, Rpc.GET_CAPACITY],
  ...[Rpc.CREATE_DELETE_SNAPSHOT, Rpc.LIST_SNAPSHOTS, Rpc.GET_SNAPSHOT],
];

function secretOptions(secrets: Record<string, string>): string {
  return Object.entries(secrets).find(([key]) => key.toLowerCase() === 'mountoptions')?.[1] ?? '';
}

function flagsOf(capabilities: readonly Pick<Capability, 'mount'>[]): string[] {
  return [...new Set(capabilities.map(({ mount }) => mount?.mountFlags.join() ?? ''))];
}

function objectionTo(capabilities: readonly Capability[]): string | undefined {
  if (capabilities.some(({ block }) => block)) return `a capability ${NO_BLOCK}`;
  try {
    parseOptions(flagsOf(capabilities));
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

function boundsOf(range: csi.CapacityRange | undefined): { leastBytes: bigint; mostBytes: bigint } {
  const { requiredBytes: leastBytes = 0n, limitBytes: mostBytes = 0n } = range ?? {};
  if (mostBytes > 0n && leastBytes > mostBytes) {
    throw new MooringError('ERANGE', 'the required capacity is more than the limit');
  }
  return { leastBytes, mostBytes };
}

function volumeOf({ id, capacityBytes, attributes }: Provisioned, contentSource?: csi.VolumeContentSource): csi.Volume {
  return { volumeId: id, capacityBytes: clamped(capacityBytes), volumeContext: attributes, contentSource };
}

function snapshotOf({ id, source, createdAtMs, sizeBytes }: Snapshot): csi.Snapshot {
  return {
    snapshotId: id,
    sourceVolumeId: source,
    creationTime: { seconds: BigInt(Math.floor(createdAtMs / 1000)), nanos: (createdAtMs % 1000) * 1e6 },
    sizeBytes: BigInt(sizeBytes ?? 0),
    readyToUse: sizeBytes !== undefined,
  };
}

export function controllerService({ provisioner, inventory, snapshots }: Controller, log: Logger): ControllerServer {
  return {
    controllerGetCapabilities: constant({ capabilities: OFFERED.map((type) => ({ rpc: { type } })) }),

    createVolume: unary(log, requests.CREATE, async (request) => {
      const { name, capacityRange, volumeCapabilities, parameters, mutableParameters, secrets } = request;
      const { snapshot, volume } = request.volumeContentSource ?? {};
      const origin = snapshot
        ? ({ kind: 'snapshot', id: snapshot.snapshotId } as const)
        : volume && ({ kind: 'volume', id: volume.volumeId } as const);
      const mountOptions = flagsOf(volumeCapabilities);
      const order = { name, parameters, mutableParameters, mountOptions, origin, ...boundsOf(capacityRange) };
      return { volume: volumeOf(await provisioner.create(order, secretOptions(secrets)), request.volumeContentSource) };
    }),

    deleteVolume: unary(log, requests.DELETE, async ({ volumeId, secrets }) => {
      await provisioner.delete(volumeId, secretOptions(secrets));
      return {};
    }),

    validateVolumeCapabilities: unary(log, requests.VALIDATE, async (request) => {
      const { volumeId, volumeCapabilities, volumeContext, secrets } = request;
      await inventory.get(volumeId, secretOptions(secrets));
      const message = objectionTo(volumeCapabilities);
      return { confirmed: message ? undefined : { volumeContext, volumeCapabilities }, message: message ?? '' };
    }),

    controllerGetVolume: unary(log, requests.GET, async ({ volumeId }) => ({
      volume: volumeOf(await inventory.get(volumeId, '')),
      status: {},
    })),

    listVolumes: unary(log, requests.LIST, async (request) => {
      const { items, nextToken } = await pageOf(request, () => inventory.list());
      return { entries: items.map((volume) => ({ volume: volumeOf(volume) })), nextToken };
    }),

    getCapacity: unary(log, requests.CAPACITY, async ({ parameters, volumeCapabilities }) => {
      if (volumeCapabilities.some(({ block }) => block)) return { availableCapacity: 0n };
      return { availableCapacity: clamped(await inventory.availableBytes(parameters, flagsOf(volumeCapabilities))) };
    }),

    controllerExpandVolume: unary(log, requests.EXPAND, async ({ volumeId, capacityRange, secrets }) => {
      const { leastBytes, mostBytes } = boundsOf(capacityRange);
      const capacityBytes = await inventory.expand(volumeId, leastBytes, mostBytes, secretOptions(secrets));
      return { capacityBytes: clamped(capacityBytes), nodeExpansionRequired: false };
    }),

    controllerModifyVolume: unary(log, requests.MODIFY, async ({ volumeId, mutableParameters, secrets }) => {
      await inventory.modify(volumeId, mutableParameters, secretOptions(secrets));
      return {};
    }),

    createSnapshot: unary(log, requests.CREATE_SNAPSHOT, async ({ name, sourceVolumeId, parameters, secrets }) => ({
      snapshot: snapshotOf(
        await snapshots.create({ name, sourceId: sourceVolumeId, parameters }, secretOptions(secrets)),
      ),
    })),

    deleteSnapshot: unary(log, requests.ONE_SNAPSHOT, async ({ snapshotId, secrets }) => {
      await snapshots.delete(snapshotId, secretOptions(secrets));
      return {};
    }),

    getSnapshot: unary(log, requests.ONE_SNAPSHOT, async ({ snapshotId, secrets }) => {
      const [snapshot] = await snapshots.list(snapshotId, '', secretOptions(secrets));
      if (!snapshot) throw new MooringError('ENOENT', 'the snapshot does not exist');
      return { snapshot: snapshotOf(snapshot) };
    }),

    listSnapshots: unary(log, requests.LIST_SNAPSHOTS, async ({ snapshotId, sourceVolumeId, secrets, ...paging }) => {
      const listing = (): Promise<Snapshot[]> => snapshots.list(snapshotId, sourceVolumeId, secretOptions(secrets));
      const { items, nextToken } = await pageOf(paging, listing);
      return { entries: items.map((snapshot) => ({ snapshot: snapshotOf(snapshot) })), nextToken };
    }),
  };
}
