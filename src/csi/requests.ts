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
const snapshotId = text(MAX_TEXT_BYTES);
const path = text(4095).startsWith('/', 'must be an absolute path');
const map = z
  .record(z.string(), z.string())
  .refine((keys) => Object.keys(keys).length <= MAX_KEYS, `has more than ${MAX_KEYS} keys`);
const bytes = z.bigint().nonnegative('must not be negative');

const range = z.object({ requiredBytes: bytes, limitBytes: bytes }, required);
const mount = z.object({
  fsType: z.string(),
  mountFlags: z.array(z.string()),
  volumeMountGroup: z.string().refine((gid) => /^\d*$/.test(gid) && Number(gid) < 2 ** 32 - 1, 'is not a numeric id'),
});

/** Well formed, though perhaps not one that we offer. */
const capability = z
  .object(
    {
      block: z.object({}).optional(),
      mount: mount.optional(),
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
  capacityRange: range.optional(),
  volumeCapabilities: capabilities.refine((all) => all.every(({ block }) => !block), NO_BLOCK),
  parameters: map,
  secrets: map,
  volumeContentSource: z
    .object({ snapshot: z.object({ snapshotId }).optional(), volume: z.object({ volumeId }).optional() })
    .refine(({ snapshot, volume }) => snapshot ?? volume, 'names neither a snapshot nor a volume')
    .optional(),
  mutableParameters: map,
});
export const DELETE = z.object({ volumeId, secrets: map });
export const VALIDATE = z.object({ volumeId, volumeCapabilities: capabilities, volumeContext: map, secrets: map });
export const GET = z.object({ volumeId });
export const LIST = z.object({ maxEntries: z.int().nonnegative('must not be negative'), startingToken: z.string() });
/** The provisioner gives no access mode here. */
export const CAPACITY = z.object({
  volumeCapabilities: z.array(z.object({ block: z.object({}).optional(), mount: mount.optional() })),
  parameters: map,
});
export const EXPAND = z.object({
  volumeId,
  capacityRange: range.refine(({ requiredBytes, limitBytes }) => requiredBytes + limitBytes > 0n, required),
  secrets: map,
});
export const MODIFY = z.object({ volumeId, mutableParameters: map, secrets: map });

export const CREATE_SNAPSHOT = z.object({
  name: text(MAX_NAME_BYTES),
  sourceVolumeId: volumeId,
  parameters: map,
  secrets: map,
});
export const ONE_SNAPSHOT = z.object({ snapshotId, secrets: map });
export const LIST_SNAPSHOTS = LIST.extend({ snapshotId: z.string(), sourceVolumeId: z.string(), secrets: map });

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
