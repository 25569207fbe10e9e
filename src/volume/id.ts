/**
 * Volume ids. DeleteVolume is given nothing else, so an id says where the volume is and how to get there:
 *
 *     mooring:1#SERVER#SHARE#SUBDIR#NAME#ONDELETE#OPTIONS
 *
 * For a volume on an NfsServer, SERVER is `@` and its name, and SHARE is empty.
 */
import { MooringError } from '../base/error.js';
import { parseHost, parsePath } from '../nfs/location.js';
import { RECORDS } from '../usage/scan.js';
import { type Home, parseServerName } from './servers.js';
import { STORES } from './store.js';

const KIND = 'mooring';
const VERSION = '1';
const FIELDS = 6;

export const ON_DELETE = ['delete', 'retain', 'archive'] as const;
export type OnDelete = (typeof ON_DELETE)[number];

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
  const kept = names
    .map((name) => name.toLowerCase())
    .find((name, depth) => name === RECORDS || (depth === 0 && STORES.includes(name)));
  if (kept) throw new MooringError('EINVAL', `the name ${kept} is kept for the driver's own records`);
  return names;
}

export function joinFields(kind: string, fields: readonly string[]): string {
  return [`${kind}:${VERSION}`, ...fields.map((field) => escaped(field, /[%#]/g))].join('#');
}

/** Undefined if the id is not of this kind. */
export function fieldsIn(kind: string, id: string): string[] | undefined {
  const [, its, version] = /^([a-z-]+):(\d+)#/.exec(id) ?? [];
  if (its !== kind) return undefined;
  if (version !== VERSION) {
    throw new MooringError('EPROTONOSUPPORT', `the id has format ${version ?? ''}; upgrade Mooring to use it`);
  }
  return id
    .split('#')
    .slice(1)
    .map((field) => field.replace(/%2[35]/g, decodeURIComponent));
}

export function homeFields(home: Home): string[] {
  return 'name' in home ? [`@${home.name}`, ''] : [home.host, home.path.join('/')];
}

export function unlessInvalid<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch {
    return undefined;
  }
}

export function homeIn(host: string, share: string): Home | undefined {
  return unlessInvalid(() =>
    host.startsWith('@') ? parseServerName(host.slice(1)) : { host: parseHost(host), path: parsePath(share) },
  );
}

export function formatVolumeId({ share, subDir, name, onDelete, options }: Volume): string {
  const path = subDir.join('/');
  return joinFields(KIND, [...homeFields(share), path === fileNameOf(name) ? '' : path, name, onDelete, options]);
}

/** Undefined for text that we cannot have issued. */
export function parseVolumeId(id: string): Volume | undefined {
  const fields = fieldsIn(KIND, id) ?? [];
  const [host = '', path = '', directory = '', name = '', policy, options = ''] = fields;
  const onDelete = ON_DELETE.find((known) => known === policy);
  const [share, subDir] = [homeIn(host, path), unlessInvalid(() => parseSubDir(directory || fileNameOf(name)))];
  if (fields.length !== FIELDS || !onDelete || name === '' || !share || !subDir) return undefined;
  return { share, subDir, name, onDelete, options };
}
