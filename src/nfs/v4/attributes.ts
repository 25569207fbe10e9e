/** Between fattr4 (RFC 8881 section 5) and the attributes of the version-neutral interface. */
import { MooringError } from '../../base/error.js';
import { XdrReader } from '../../xdr/reader.js';
import { XdrWriter } from '../../xdr/writer.js';
import type {
  AttributeChanges,
  Attributes,
  Device,
  DirectoryEntry,
  FileType,
  Found,
  Share,
  Time,
  Usage,
} from '../client.js';
import type { Results } from './compound.js';
import { handleIn, type Origin } from './handles.js';
import * as v4 from './nfs4.gen.js';

const NOBODY = 65534;
const EPOCH: Time = { seconds: 0n, nanoseconds: 0 };
const NO_DEVICE: Device = { major: 0, minor: 0 };

const FILE_TYPES: Record<v4.nfs_ftype4, FileType> = {
  [v4.NF4REG]: 'file',
  [v4.NF4DIR]: 'directory',
  [v4.NF4BLK]: 'block',
  [v4.NF4CHR]: 'character',
  [v4.NF4LNK]: 'symlink',
  [v4.NF4SOCK]: 'socket',
  [v4.NF4FIFO]: 'fifo',
  [v4.NF4ATTRDIR]: 'directory',
  [v4.NF4NAMEDATTR]: 'file',
};

const uint32 = (reader: XdrReader): number => reader.uint32();
const uint64 = (reader: XdrReader): bigint => reader.uint64();
const size = (reader: XdrReader): number => Math.min(Number(reader.uint64()), Number.MAX_SAFE_INTEGER);

function time(reader: XdrReader): Time {
  const { seconds, nseconds } = v4.decode_nfstime4(reader);
  return { seconds, nanoseconds: Math.min(nseconds, 999_999_999) };
}

function device(reader: XdrReader): Device {
  const { specdata1, specdata2 } = v4.decode_specdata4(reader);
  return { major: specdata1, minor: specdata2 };
}

/** Servers send numbers to AUTH_SYS clients unless set to map names, for which we have no database. */
function owner(reader: XdrReader): number {
  const [name = ''] = v4.decode_utf8str(reader).split('@');
  if (/^\d{1,10}$/.test(name) && Number(name) < 0xffffffff) return Number(name);
  return name === 'root' ? 0 : NOBODY;
}

const FIELDS = {
  type: [v4.FATTR4_TYPE, (reader: XdrReader): FileType => FILE_TYPES[v4.decode_nfs_ftype4(reader)]],
  change: [v4.FATTR4_CHANGE, uint64],
  size: [v4.FATTR4_SIZE, size],
  fsid: [v4.FATTR4_FSID, (reader: XdrReader): bigint => (reader.uint64() << 64n) | reader.uint64()],
  leaseSeconds: [v4.FATTR4_LEASE_TIME, uint32],
  error: [v4.FATTR4_RDATTR_ERROR, uint32],
  handle: [v4.FATTR4_FILEHANDLE, v4.decode_nfs_fh4],
  fileId: [v4.FATTR4_FILEID, uint64],
  filesAvailable: [v4.FATTR4_FILES_AVAIL, uint64],
  filesFree: [v4.FATTR4_FILES_FREE, uint64],
  filesTotal: [v4.FATTR4_FILES_TOTAL, uint64],
  maxFileBytes: [v4.FATTR4_MAXFILESIZE, size],
  maxNameBytes: [v4.FATTR4_MAXNAME, uint32],
  maxReadBytes: [v4.FATTR4_MAXREAD, size],
  maxWriteBytes: [v4.FATTR4_MAXWRITE, size],
  mode: [v4.FATTR4_MODE, (reader: XdrReader): number => reader.uint32() & 0o7777],
  links: [v4.FATTR4_NUMLINKS, uint32],
  uid: [v4.FATTR4_OWNER, owner],
  gid: [v4.FATTR4_OWNER_GROUP, owner],
  device: [v4.FATTR4_RAWDEV, device],
  bytesAvailable: [v4.FATTR4_SPACE_AVAIL, uint64],
  bytesFree: [v4.FATTR4_SPACE_FREE, uint64],
  bytesTotal: [v4.FATTR4_SPACE_TOTAL, uint64],
  usedBytes: [v4.FATTR4_SPACE_USED, size],
  atime: [v4.FATTR4_TIME_ACCESS, time],
  ctime: [v4.FATTR4_TIME_METADATA, time],
  mtime: [v4.FATTR4_TIME_MODIFY, time],
} as const;

type Field = keyof typeof FIELDS;
type Values = { [F in Field]?: ReturnType<(typeof FIELDS)[F][1]> };

const FIELD_OF_BIT = new Map(Object.entries(FIELDS).map(([field, [bit]]) => [bit as number, field as Field]));

function bitmap(bits: readonly number[]): v4.bitmap4 {
  const words = [0, 0];
  for (const bit of bits) words[bit >> 5] = ((words[bit >> 5] ?? 0) | (1 << (bit & 31))) >>> 0;
  return words;
}

function request(...fields: Field[]): v4.bitmap4 {
  return bitmap(fields.map((field) => FIELDS[field][0]));
}

function decode({ attrmask, attr_vals }: v4.fattr4): Values {
  const reader = new XdrReader(attr_vals);
  const values: Partial<Record<Field, unknown>> = {};
  attrmask.forEach((word, index) => {
    for (let rest = word | 0; rest !== 0; rest &= rest - 1) {
      const bit = index * 32 + 31 - Math.clz32(rest & -rest);
      const field = FIELD_OF_BIT.get(bit);
      // Values carry no lengths, so nothing after an unknown one can be found.
      if (!field) throw new MooringError('EBADMSG', `the server sent attribute ${bit}, which was not asked for`);
      values[field] = FIELDS[field][1](reader);
    }
  });
  return values as Values;
}

function incomplete(): MooringError {
  return new MooringError('EBADMSG', 'the server left out a required attribute');
}

/** Only the first four are required of a server. */
function attributesFrom(values: Values, origin: Origin): Attributes {
  const { type, change, size, fsid } = values;
  if (type === undefined || change === undefined || size === undefined || fsid === undefined) throw incomplete();
  const { fileSystem } = origin(fsid);
  const { fileId = 0n, mode = 0o755, links = 1, uid = NOBODY, gid = NOBODY, device = NO_DEVICE } = values;
  const { usedBytes = size, mtime = EPOCH, atime = mtime, ctime = mtime } = values;
  return { type, change, size, fileSystem, fileId, mode, links, uid, gid, device, usedBytes, atime, ctime, mtime };
}

function getattr(...fields: Field[]): v4.nfs_argop4 {
  return { op: v4.OP_GETATTR, args: { attr_request: request(...fields) } };
}

// prettier-ignore
const OF_FILE: Field[] = [
  'type', 'change', 'size', 'fsid', 'fileId', 'mode', 'links', 'uid', 'gid', 'device', 'usedBytes',
  'atime', 'ctime', 'mtime',
];

export const GETATTR = getattr(...OF_FILE);
export const GETATTR_LIMITS = getattr('leaseSeconds', 'maxFileBytes', 'maxNameBytes', 'maxReadBytes', 'maxWriteBytes');
export const GETATTR_PLACE = getattr('fsid', 'leaseSeconds');
export const GETATTR_USAGE = getattr(
  'filesAvailable',
  'filesFree',
  'filesTotal',
  'bytesAvailable',
  'bytesFree',
  'bytesTotal',
);
export const OF_OUTLINE = request('type', 'fsid', 'fileId', 'error');
export const OF_ENTRY = request(...OF_FILE, 'error', 'handle');

export function attributesIn(results: Results): Attributes {
  return attributesFrom(decode(results.of(v4.OP_GETATTR)), results.origin);
}

/** After a change that succeeded, a GETATTR that did not is no failure. */
export function attributesAfter(results: Results): Attributes | undefined {
  return results.succeeded(v4.OP_GETATTR) ? attributesIn(results) : undefined;
}

function foundFrom(handle: Buffer, values: Values, origin: Origin): Found {
  const attributes = attributesFrom(values, origin);
  return { handle: handleIn(origin(values.fsid ?? 0n).name, handle), attributes };
}

export function foundIn(results: Results): Found {
  return foundFrom(results.of(v4.OP_GETFH), decode(results.of(v4.OP_GETATTR)), results.origin);
}

/** A referral is listed with an error in place of its attributes. */
export function entryFrom(encoded: v4.fattr4, origin: Origin): Pick<DirectoryEntry, 'outline' | 'found'> {
  const values = decode(encoded);
  const { error, handle, type, fsid, fileId = 0n } = values;
  if (error || type === undefined || fsid === undefined) return { outline: undefined, found: undefined };
  if (handle === undefined) return { outline: { type, fileSystem: origin(fsid).fileSystem, fileId }, found: undefined };
  const found = foundFrom(handle, values, origin);
  return { outline: found.attributes, found };
}

export function placeIn(results: Results): { fsid: bigint; leaseSeconds: number | undefined } {
  const { fsid, leaseSeconds } = decode(results.of(v4.OP_GETATTR));
  if (fsid === undefined) throw incomplete();
  return { fsid, leaseSeconds };
}

export function usageIn(results: Results): Usage {
  const values = decode(results.of(v4.OP_GETATTR));
  const { bytesTotal = 0n, bytesFree = 0n, bytesAvailable = bytesFree } = values;
  const { filesTotal = 0n, filesFree = 0n, filesAvailable = filesFree } = values;
  return {
    bytes: { total: bytesTotal, free: bytesFree, available: bytesAvailable },
    files: { total: filesTotal, free: filesFree, available: filesAvailable },
  };
}

/** A limit that is missing, or 0, is none. */
export function limitsIn(results: Results): Omit<Share, keyof Found> & { leaseSeconds: number | undefined } {
  const values = decode(results.of(v4.OP_GETATTR));
  const limit = (value = 0): number => (value === 0 ? Number.MAX_SAFE_INTEGER : value);
  return {
    leaseSeconds: values.leaseSeconds,
    maxFileBytes: limit(values.maxFileBytes),
    maxNameBytes: Math.min(limit(values.maxNameBytes), 255),
    maxReadBytes: limit(values.maxReadBytes),
    maxWriteBytes: limit(values.maxWriteBytes),
  };
}

function settime(when: Time | 'now'): v4.settime4 {
  if (when === 'now') return { set_it: v4.SET_TO_SERVER_TIME4 };
  return { set_it: v4.SET_TO_CLIENT_TIME4, time: { seconds: when.seconds, nseconds: when.nanoseconds } };
}

export function setattrOperation(stateid: v4.stateid4, changes: AttributeChanges): v4.nfs_argop4 {
  return { op: v4.OP_SETATTR, args: { stateid, obj_attributes: encodeChanges(changes) } };
}

export function encodeChanges({ size, mode, uid, gid, atime, mtime }: AttributeChanges): v4.fattr4 {
  const writer = new XdrWriter();
  const bits: number[] = [];
  const field = (bit: number): XdrWriter => {
    bits.push(bit);
    return writer;
  };
  if (size !== undefined) field(v4.FATTR4_SIZE).uint64(BigInt(size));
  if (mode !== undefined) field(v4.FATTR4_MODE).uint32(mode);
  if (uid !== undefined) field(v4.FATTR4_OWNER).string(String(uid));
  if (gid !== undefined) field(v4.FATTR4_OWNER_GROUP).string(String(gid));
  if (atime !== undefined) v4.encode_settime4(field(v4.FATTR4_TIME_ACCESS_SET), settime(atime));
  if (mtime !== undefined) v4.encode_settime4(field(v4.FATTR4_TIME_MODIFY_SET), settime(mtime));
  return { attrmask: bitmap(bits), attr_vals: writer.toBuffer() };
}

/** The answer to CB_GETATTR, in which a server may ask for nothing else (RFC 8881 section 20.1.3). */
export function encodeOwnView(
  { change, size }: Pick<Attributes, 'change' | 'size'>,
  [wanted = 0]: v4.bitmap4,
): v4.fattr4 {
  const writer = new XdrWriter();
  const bits = [v4.FATTR4_CHANGE, v4.FATTR4_SIZE].filter((bit) => wanted & (1 << bit));
  for (const bit of bits) writer.uint64(bit === v4.FATTR4_CHANGE ? change : BigInt(size));
  return { attrmask: bitmap(bits), attr_vals: writer.toBuffer() };
}
