import { messageOf, MooringError } from '../base/error.js';
import { parseOptions } from '../mount/options.js';
import type { Logger } from '../telemetry/log.js';
import type { Provisioner } from '../volume/provisioner.js';
import { type ControllerServer, ControllerServiceCapability_RPC_Type as Rpc } from './csi.gen.js';
import { type Capability, CREATE, DELETE, NO_BLOCK, VALIDATE } from './requests.js';
import { constant, unary } from './unary.js';

function secretOptions(secrets: Record<string, string>): string {
  return Object.entries(secrets).find(([key]) => key.toLowerCase() === 'mountoptions')?.[1] ?? '';
}

function flagsOf(capabilities: readonly Capability[]): string[] {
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

export function controllerService(provisioner: Provisioner, log: Logger): ControllerServer {
  return {
    controllerGetCapabilities: constant({
      capabilities: [Rpc.CREATE_DELETE_VOLUME, Rpc.SINGLE_NODE_MULTI_WRITER].map((type) => ({ rpc: { type } })),
    }),

    createVolume: unary(log, CREATE, async ({ name, capacityRange, volumeCapabilities, parameters, secrets }) => {
      const { requiredBytes: leastBytes = 0n, limitBytes: mostBytes = 0n } = capacityRange ?? {};
      if (mostBytes > 0n && leastBytes > mostBytes) {
        throw new MooringError('ERANGE', 'the required capacity is more than the limit');
      }
      const order = { name, parameters, mountOptions: flagsOf(volumeCapabilities), leastBytes, mostBytes };
      const { id, capacityBytes, attributes } = await provisioner.create(order, secretOptions(secrets));
      return { volume: { volumeId: id, capacityBytes, volumeContext: attributes } };
    }),

    deleteVolume: unary(log, DELETE, async ({ volumeId, secrets }) => {
      await provisioner.delete(volumeId, secretOptions(secrets));
      return {};
    }),

    validateVolumeCapabilities: unary(
      log,
      VALIDATE,
      async ({ volumeId, volumeCapabilities, volumeContext, secrets }) => {
        if (!(await provisioner.exists(volumeId, secretOptions(secrets)))) {
          throw new MooringError('ENOENT', 'the volume does not exist, or was not created by this driver');
        }
        const message = objectionTo(volumeCapabilities);
        return { confirmed: message ? undefined : { volumeContext, volumeCapabilities }, message: message ?? '' };
      },
    ),
  };
}
