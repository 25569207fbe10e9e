/** What users write in a StorageClass's `parameters` and in a PersistentVolume's `volumeAttributes`. */
import { inContext, MooringError } from '../base/error.js';
import { quoted, suggestion } from '../base/text.js';
import { parseHost, parsePath } from '../nfs/location.js';
import { fileNameOf, ON_DELETE, type OnDelete, parseSubDir } from './id.js';
import { type Home, parseServerName } from './servers.js';

const CLASS_KEYS = ['server', 'share', 'nfsServer', 'subDir', 'mountPermissions', 'onDelete', 'uid', 'gid'] as const;
type Key = (typeof CLASS_KEYS)[number] | 'mountOptions';

/** Kubernetes adds keys of its own under this prefix. */
const KUBERNETES = 'csi.storage.k8s.io/';
const TEMPLATE_FIELDS = new Map([
  ['pvc.metadata.name', `${KUBERNETES}pvc/name`],
  ['pvc.metadata.namespace', `${KUBERNETES}pvc/namespace`],
  ['pv.metadata.name', `${KUBERNETES}pv/name`],
]);

/** Who owns a new volume's directory, and its mode. What is missing is left as it is. */
export interface Ownership {
  readonly mode: number | undefined;
  readonly uid: number | undefined;
  readonly gid: number | undefined;
}

export interface ClassParameters {
  readonly share: Home;
  readonly subDir: readonly string[];
  readonly onDelete: OnDelete | undefined;
  readonly ownership: Ownership;
}

export interface VolumeAttributes {
  readonly share: Home;
  readonly subDir: readonly string[];
  readonly mode: number | undefined;
  readonly mountOptions: string;
}

function invalid(problem: string): never {
  throw new MooringError('EINVAL', problem);
}

/** Keys are in any letter case. Space around a value means nothing, and an empty value is none. */
class Fields {
  private readonly values = new Map<string, string>();

  constructor(given: Readonly<Record<string, string>>) {
    for (const [typed, value] of Object.entries(given)) {
      const key = typed.trim().toLowerCase();
      if (this.values.has(key) && this.values.get(key) !== value.trim()) {
        invalid(`the parameter ${quoted(typed)} is given twice, with different values`);
      }
      this.values.set(key, value.trim());
    }
  }

  optional<T>(key: Key, parse: (text: string) => T): T | undefined {
    const text = this.values.get(key.toLowerCase());
    try {
      return text ? parse(text) : undefined;
    } catch (error) {
      throw inContext(`the parameter ${key}`, error);
    }
  }

  share(): Home {
    const named = this.optional('nfsServer', parseServerName);
    if (named && (this.values.get('server') || this.values.get('share')))
      invalid('give nfsServer, or server and share, not both');
    if (named) return named;
    const required = <T>(key: Key, parse: (text: string) => T): T =>
      this.optional(key, parse) ?? invalid(`the parameter ${key} is missing`);
    return { host: required('server', serverOf), path: required('share', parsePath) };
  }

  expanded(template: string): string {
    const text = template.replace(/\$\{([^}]*)\}/g, (whole, field: string) => {
      const key = TEMPLATE_FIELDS.get(field);
      if (!key) invalid(`${quoted(whole)} is not known${suggestion(field, TEMPLATE_FIELDS.keys())}`);
      const value = this.values.get(key);
      if (!value) invalid(`${whole} has no value; the provisioner needs --extra-create-metadata`);
      return value.includes('/') ? invalid(`the value of ${whole} contains a slash`) : value;
    });
    return text.includes('${') ? invalid(`${quoted(text)} has a \${ with no end`) : text;
  }
}

function serverOf(text: string): string {
  return text.includes(':/')
    ? invalid(`${quoted(text)} must be the host alone; give the path as share`)
    : parseHost(text);
}

/** 0 means that the mode is left alone. */
function modeOf(text: string): number | undefined {
  const digits =
    /^(?:0o|0)?([0-7]{1,4})$/.exec(text)?.[1] ?? invalid(`${quoted(text)} is not an octal mode such as "0770"`);
  return parseInt(digits, 8) || undefined;
}

function idOf(text: string): number {
  return /^\d+$/.test(text) && Number(text) < 0xffffffff
    ? Number(text)
    : invalid(`${quoted(text)} is not a numeric id`);
}

function policyOf(text: string): OnDelete {
  const policy = ON_DELETE.find((known) => known === text.toLowerCase());
  return policy ?? invalid(`${quoted(text)} is not one of ${ON_DELETE.join(', ')}`);
}

export function parseClassParameters(volumeName: string, given: Readonly<Record<string, string>>): ClassParameters {
  for (const typed of Object.keys(given)) {
    const key = typed.trim().toLowerCase();
    if (key.startsWith(KUBERNETES) || CLASS_KEYS.some((known) => known.toLowerCase() === key)) continue;
    const hint = key === 'mountoptions' ? "; use the class's own field mountOptions" : suggestion(key, CLASS_KEYS);
    invalid(`unknown parameter ${quoted(typed)}${hint}`);
  }
  const fields = new Fields(given);
  return {
    share: fields.share(),
    subDir:
      fields.optional('subDir', (text) => parseSubDir(fields.expanded(text))) ?? parseSubDir(fileNameOf(volumeName)),
    onDelete: fields.optional('onDelete', policyOf),
    ownership: {
      mode: fields.optional('mountPermissions', modeOf),
      uid: fields.optional('uid', idOf),
      gid: fields.optional('gid', idOf),
    },
  };
}

/** The slashes at the ends keep spaces there from being trimmed away. */
export function attributesOf({ share, subDir }: Pick<ClassParameters, 'share' | 'subDir'>): Record<string, string> {
  const exact = (path: string): string => (path === path.trim() ? path : `/${path}/`);
  const home: Record<string, string> =
    'name' in share ? { nfsServer: share.name } : { server: share.host, share: exact(`/${share.path.join('/')}`) };
  return { ...home, subDir: exact(subDir.join('/')) };
}

/** Unknown keys are ignored, as other tools add some. A near miss of `subDir` is not: it would expose the share. */
export function parseVolumeAttributes(given: Readonly<Record<string, string>>): VolumeAttributes {
  for (const typed of Object.keys(given)) {
    const hint = typed.trim().toLowerCase() === 'subdir' ? '' : suggestion(typed, ['subDir']);
    if (hint) invalid(`unknown parameter ${quoted(typed)}${hint}`);
  }
  const fields = new Fields(given);
  const share = fields.share();
  const subDir = fields.optional('subDir', (text) => parsePath(fields.expanded(text))) ?? [];
  return {
    share,
    subDir,
    mode: fields.optional('mountPermissions', modeOf),
    mountOptions: fields.optional('mountOptions', String) ?? '',
  };
}

/** The NfsServer that a volume is on, whether or not its other attributes are right. */
export function serverNameIn(given: Readonly<Record<string, string>>): string | undefined {
  return Object.entries(given)
    .find(([key]) => key.trim().toLowerCase() === 'nfsserver')?.[1]
    .trim();
}
