/** What a request must look like. A message reads on from the name of its field. */
import { z } from 'zod';
import { VolumeCapability_AccessMode_Mode as Mode } from './csi.gen.js';

/** The specification says 128 bytes for a string, and lets a plugin take more in ids and paths. */
const MAX_NAME_BYTES = 128;
const MAX_TEXT_BYTES = 16 * 1024;
const MAX_KEYS = 256;

const required = { error: 'is missing' };

function text(maxBytes: number): z.ZodString {
  return z
    .string()
    .min(1, required)
    .refine((value) => Buffer.byteLength(value) <= maxBytes, `is longer than ${maxBytes} bytes`)
    .refine((value) => !value.includes('\0'), 'contains a NUL');
}

const volumeId = text(MAX_TEXT_BYTES);
const path = text(4095).startsWith('/', 'must be an absolute path');
const map = z
  .record(z.string(), z.string())
  .refine((keys) => Object.keys(keys).length <= MAX_KEYS, `has more than ${MAX_KEYS} keys`);
const bytes = z.bigint().nonnegative('must not be negative');

/** Well formed, though perhaps not one that we offer. */
const capability = z
  .object(
    {
      block: z.object({}).optional(),
      mount: z.object({ fsType: z.string(), mountFlags: z.array(z.string()) }).optional(),
      accessMode: z.object(
        { mode: z.enum(Mode, 'is not known').refine((mode) => mode > Mode.UNKNOWN, required) },
        required,
      ),
    },
    required,
  )
  .refine(({ block, mount }) => block ?? mount, 'has no access type');
const capabilities = z.array(capability).min(1, required).max(MAX_KEYS, `has more than ${MAX_KEYS} items`);

export type Capability = z.infer<typeof capability>;

export const NO_BLOCK = 'asks for a block device, and an NFS volume is a file system';
const mountCapability = capability.refine(({ block }) => !block, NO_BLOCK);

export const CREATE = z.object({
  name: text(MAX_NAME_BYTES),
  capacityRange: z.object({ requiredBytes: bytes, limitBytes: bytes }).optional(),
  volumeCapabilities: capabilities.refine((all) => all.every(({ block }) => !block), NO_BLOCK),
  parameters: map,
  secrets: map,
  volumeContentSource: z.undefined('is not supported: volumes cannot be cloned or restored').optional(),
  mutableParameters: map.refine((keys) => Object.keys(keys).length === 0, 'are not supported'),
});
export const DELETE = z.object({ volumeId, secrets: map });
export const VALIDATE = z.object({ volumeId, volumeCapabilities: capabilities, volumeContext: map, secrets: map });

export const STAGE = z.object({
  volumeId,
  stagingTargetPath: path,
  volumeCapability: mountCapability,
  volumeContext: map,
});
export const UNSTAGE = z.object({ volumeId, stagingTargetPath: path });
export const PUBLISH = z.object({
  volumeId,
  targetPath: path,
  volumeCapability: mountCapability,
  // Its absence has a status code of its own.
  stagingTargetPath: z.literal('').or(path),
  readonly: z.boolean(),
  volumeContext: map,
});
export const UNPUBLISH = z.object({ volumeId, targetPath: path });
export const STATS = z.object({ volumeId, volumePath: text(4095) });
export const HEALTH = z.object({ volumeId, volumePublishPath: z.literal('').or(path) });
