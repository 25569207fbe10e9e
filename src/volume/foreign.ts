/**
 * The ids of csi-driver-nfs, whose volumes and snapshots Mooring takes over:
 *
 *     SERVER/SHARE/DIR                        a volume of version 3.0
 *     SERVER#SHARE#SUBDIR[#UUID[#ONDELETE]]   a later one
 *     SERVER#SHARE#NAME#DIR#SOURCE            a snapshot, which is SHARE/DIR/SOURCE.tar.gz or .tar
 */
import { type Location, parseHost, parsePath } from '../nfs/location.js';
import { ON_DELETE, type OnDelete, parseSubDir, unlessInvalid, type Volume } from './id.js';

export const FOREIGN_DRIVER = 'nfs.csi.k8s.io';
/** That driver ignores a sixth field, so ours can say how to connect. */
const OPTIONS = 'mooring=';

export interface Archive {
  readonly share: Location;
  readonly folder: readonly string[];
  /** The name of the volume that it was made of, and of the file less its ending. */
  readonly source: readonly string[];
}

/** Undefined for free text, and for a handle that names the share itself or leads out of it. */
export function parseForeignId(id: string, defaultOnDelete: OnDelete): Volume | undefined {
  const fields = id.includes('#') ? id.split('#') : (/^([^/]+)\/(.*)\/([^/]+)$/s.exec(id)?.slice(1) ?? []);
  const [host = '', share = '', path = '', uuid = '', policy = '', extra = ''] = fields;
  // One that we cannot read may have meant to keep the data.
  const onDelete =
    policy === '' ? defaultOnDelete : (ON_DELETE.find((known) => known === policy.toLowerCase()) ?? 'retain');
  return unlessInvalid(() => {
    const subDir = parseSubDir(path);
    const options = extra.startsWith(OPTIONS) ? extra.slice(OPTIONS.length) : '';
    return {
      share: { host: parseHost(host), path: parsePath(share) },
      subDir,
      name: uuid || subDir.join('/'),
      onDelete,
      options,
    };
  });
}

/** So that csi-driver-nfs can delete the volume if it comes back. Undefined if its form cannot say where that is. */
export function formatForeignId({ share, subDir, name, onDelete, options }: Volume): string | undefined {
  if ('name' in share) return undefined;
  const path = subDir.join('/');
  const fields = [share.host, share.path.join('/'), path, path === name ? '' : name, onDelete];
  if (options) fields.push(OPTIONS + options);
  return fields.some((field) => field.includes('#')) ? undefined : fields.join('#');
}

export function parseArchiveId(id: string): Archive | undefined {
  const [host = '', share = '', , folder = '', source = '', ...more] = id.split('#');
  if (more.length > 0) return undefined;
  return unlessInvalid(() => ({
    share: { host: parseHost(host), path: parsePath(share) },
    folder: parseSubDir(folder),
    source: parseSubDir(source),
  }));
}
