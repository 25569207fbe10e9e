/**
 * Volume ids. DeleteVolume is given nothing else, so an id says where the volume is and how to get there:
 *
 *     mooring:1#SERVER#SHARE#SUBDIR#NAME#ONDELETE#OPTIONS
 *
 * For a volume on an NfsServer, SERVER is `@` and its name, and SHARE is empty.
 */
import { MooringError } from '../base/error.js';
import { parseHost, parsePath } from '../nfs/location.js';
import { type Home, parseServerName } from './servers.js';

const PREFIX = 'mooring:';
const VERSION = '1';
const FIELDS = 7;

export const ON_DELETE = ['delete', 'retain', 'archive'] as const;
export type OnDelete = (typeof ON_DELETE)[number];

/** The directory, beside the volumes, that holds our records of them. */
export const RECORDS = '.mooring';

export interface Volume {
  readonly share: Home;
  /** From the share down to the volume. Never empty. */
  readonly subDir: readonly string[];
  /** The name that it was created under, which is the PersistentVolume's. */
  readonly name: string;
  readonly onDelete: OnDelete;
  /** The mount options without which the server cannot be reached. */
  readonly options: string;
}

function escaped(text: string, special: RegExp): string {
  return text.replace(special, (found) => `%${found.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** A volume's name as one plain file name, whatever it contains. */
export function fileNameOf(name: string): string {
  return escaped(name, /^[.\s]|\s$|[%/$\p{Cc}]/gu);
}

export function parseSubDir(text: string): string[] {
  const names = parsePath(text);
  if (names.length === 0) throw new MooringError('EINVAL', "it is empty, which would make the share's root a volume");
  // In any letter case, since some servers ignore it.
  if (names.some((name) => name.toLowerCase() === RECORDS)) {
    throw new MooringError('EINVAL', `the name ${RECORDS} is kept for the driver's own records`);
  }
  return names;
}

export function formatVolumeId({ share, subDir, name, onDelete, options }: Volume): string {
  const path = subDir.join('/');
  const home = 'name' in share ? [`@${share.name}`, ''] : [share.host, share.path.join('/')];
  const fields = [...home, path === fileNameOf(name) ? '' : path, name, onDelete, options];
  return [PREFIX + VERSION, ...fields.map((field) => escaped(field, /[%#]/g))].join('#');
}

/** Undefined for text that we cannot have issued. */
export function parseVolumeId(id: string): Volume | undefined {
  const version = /^mooring:(\d+)#/.exec(id)?.[1];
  if (version === undefined) return undefined;
  if (version !== VERSION) {
    throw new MooringError('EPROTONOSUPPORT', `the volume id has format ${version}; upgrade Mooring to use it`);
  }
  const fields = id.split('#').map((field) => field.replace(/%2[35]/g, decodeURIComponent));
  const [, host = '', share = '', subDir = '', name = '', policy, options = ''] = fields;
  const onDelete = ON_DELETE.find((known) => known === policy);
  if (fields.length !== FIELDS || !onDelete || name === '') return undefined;
  try {
    const home = host.startsWith('@')
      ? parseServerName(host.slice(1))
      : { host: parseHost(host), path: parsePath(share) };
    return { share: home, subDir: parseSubDir(subDir || fileNameOf(name)), name, onDelete, options };
  } catch {
    return undefined;
  }
}
