/** What users write in a StorageClass's `parameters` and in a PersistentVolume's `volumeAttributes`. */
import { inContext, MooringError } from '../base/error.js';
import { quoted, suggestion } from '../base/text.js';
import { type Location, parseHost, parseLocation, parsePath } from '../nfs/location.js';
import { fileNameOf, ON_DELETE, type OnDelete, parseSubDir } from './id.js';
import { type Home, parseServerName } from './servers.js';

const HOME_KEYS = ['server', 'share', 'nfsServer'] as const;
const MUTABLE_KEYS = ['mountPermissions', 'onDelete', 'uid', 'gid', 'enforceCapacity'] as const;
const CLASS_KEYS = [...HOME_KEYS, 'subDir', ...MUTABLE_KEYS] as const;
const SNAPSHOT_KEYS = [...HOME_KEYS, 'mountOptions'] as const;
type Key = (typeof CLASS_KEYS)[number] | 'mountOptions' | 'capacity';
type Given = Readonly<Record<string, string>>;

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

export interface MutableParameters {
  readonly onDelete: OnDelete | undefined;
  readonly enforced: boolean | undefined;
  readonly ownership: Ownership;
}

export interface ClassParameters extends MutableParameters {
  readonly share: Home;
  readonly subDir: readonly string[];
}

export interface VolumeAttributes {
  readonly share: Home;
  readonly subDir: readonly string[];
  readonly mode: number | undefined;
  readonly mountOptions: string;
  /** The capacity that it is held to, if any. */
  readonly limitBytes: bigint | undefined;
}

function invalid(problem: string): never {
  throw new MooringError('EINVAL', problem);
}

/** Keys are in any letter case. Space around a value means nothing, and an empty value is none. */
class Fields {
  private readonly values = new Map<string, string>();

  constructor(given: Given) {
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

  /** What is not given is taken from `usual`, if there is one. */
  share(usual?: Home): Home {
    const named = this.optional('nfsServer', parseServerName);
    if (named && (this.values.get('server') || this.values.get('share')))
      invalid('give nfsServer, or server and share, not both');
    if (named) return named;
    const [server, path] = [this.optional('server', serverOf), this.optional('share', shareOf)];
    if (usual && !server && !path) return usual;
    if (server?.path && path && server.path.join('/') !== path.join('/')) {
      invalid('the parameter server has a path too; it must be the host alone; give the path as share');
    }
    const fallback = usual && 'host' in usual ? usual : undefined;
    return {
      host: server?.host ?? fallback?.host ?? invalid('the parameter server is missing'),
      path: path ?? server?.path ?? fallback?.path ?? invalid('the parameter share is missing'),
    };
  }

  /** `over` wins. */
  mutable(over?: Fields): MutableParameters {
    const read = <T>(key: Key, parse: (text: string) => T): T | undefined =>
      (over?.values.get(key.toLowerCase()) ? over : this).optional(key, parse);
    return {
      onDelete: read('onDelete', policyOf),
      enforced: read('enforceCapacity', flagOf),
      ownership: { mode: read('mountPermissions', modeOf), uid: read('uid', idOf), gid: read('gid', idOf) },
    };
  }

  expanded(template: string): string {
    const text = template.replace(/\$\{([^}]*)\}/g, (whole, field: string) => {
      const key = TEMPLATE_FIELDS.get(field.trim().toLowerCase());
      if (!key) invalid(`${quoted(whole)} is not known${suggestion(field, TEMPLATE_FIELDS.keys())}`);
      const value = this.values.get(key);
      if (!value) invalid(`${whole} has no value; the provisioner needs --extra-create-metadata`);
      return value.includes('/') ? invalid(`the value of ${whole} contains a slash`) : value;
    });
    return text.includes('${') ? invalid(`${quoted(text)} has a \${ with no end`) : text;
  }
}

/** A host, or `HOST:/PATH` as mount(8) takes it. */
function serverOf(text: string): Pick<Location, 'host'> & Partial<Location> {
  if (/^nfs4?:\/\//i.test(text)) invalid(`${quoted(text)} is a URL; give its host as server, and its path as share`);
  const bare = text.replace(/(?<!:)\/+$|(?<=^[^:]+|\]):$/, '');
  if (!bare.includes('/')) return { host: parseHost(bare) };
  if (!bare.includes(':/')) invalid(`${quoted(text)} must be the host alone; give the path as share`);
  const { host, path } = parseLocation(bare);
  return { host, path };
}

function shareOf(text: string): string[] {
  if (/^[\w.[\]:-]+:\//.test(text)) invalid(`${quoted(text)} must be the path alone; give the host as server`);
  return parsePath(text);
}

function flagOf(text: string): boolean {
  if (/^(true|yes|on|1)$/i.test(text)) return true;
  return /^(false|no|off|0)$/i.test(text) ? false : invalid(`${quoted(text)} is not "true" or "false"`);
}

/** A Kubernetes quantity, rounded up to whole bytes. */
export function parseQuantity(text: string): bigint {
  const [, whole = '', fraction = '', unit = '', exponent = '0'] =
    /^(\d{1,19})(?:\.(\d{1,9}))?(?:([kMGTPEm]|[KMGTPE]i)|[eE](\d\d?))?$/.exec(text) ??
    invalid(`${quoted(text)} is not a size such as "10Gi"`);
  const power = unit && unit !== 'm' ? 'KMGTPE'.indexOf(unit.charAt(0).toUpperCase()) + 1 : 0;
  const scaled =
    BigInt(whole + fraction) * (unit.endsWith('i') ? 1024n : 1000n) ** BigInt(power) * 10n ** BigInt(exponent);
  const divisor = 10n ** BigInt(fraction.length + (unit === 'm' ? 3 : 0));
  return (scaled + divisor - 1n) / divisor;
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

function fieldsOf(given: Given, keys: readonly Key[]): Fields {
  for (const typed of Object.keys(given)) {
    const key = typed.trim().toLowerCase();
    const among = (known: readonly Key[]): boolean => known.some((each) => each.toLowerCase() === key);
    if (key.startsWith(KUBERNETES) || among(keys)) continue;
    if (keys === MUTABLE_KEYS && among(CLASS_KEYS)) invalid(`the parameter ${quoted(typed)} cannot be changed`);
    const misplaced = keys === CLASS_KEYS && key === 'mountoptions';
    invalid(
      `unknown parameter ${quoted(typed)}${misplaced ? "; use the class's own field mountOptions" : suggestion(key, keys)}`,
    );
  }
  return new Fields(given);
}

/** `mutable` are the parameters of a VolumeAttributesClass. */
export function parseClassParameters(volumeName: string, given: Given, mutable: Given = {}): ClassParameters {
  const fields = fieldsOf(given, CLASS_KEYS);
  return {
    share: fields.share(),
    subDir:
      fields.optional('subDir', (text) => parseSubDir(fields.expanded(text))) ?? parseSubDir(fileNameOf(volumeName)),
    ...fields.mutable(fieldsOf(mutable, MUTABLE_KEYS)),
  };
}

export function parseMutableParameters(given: Given): MutableParameters {
  return fieldsOf(given, MUTABLE_KEYS).mutable();
}

/** A snapshot lies on its source's share, unless its class names another. */
export function parseSnapshotParameters(given: Given, source: Home): { share: Home; mountOptions: string } {
  const fields = fieldsOf(given, SNAPSHOT_KEYS);
  return { share: fields.share(source), mountOptions: fields.optional('mountOptions', String) ?? '' };
}

/** The share alone, whatever else is given. */
export function parseHome(given: Given): Home {
  return new Fields(given).share();
}

/** The slashes at the ends keep spaces there from being trimmed away. */
export function attributesOf(
  { share, subDir }: Pick<ClassParameters, 'share' | 'subDir'>,
  limitBytes?: bigint,
): Record<string, string> {
  const exact = (path: string): string => (path === path.trim() ? path : `/${path}/`);
  const home: Record<string, string> =
    'name' in share ? { nfsServer: share.name } : { server: share.host, share: exact(`/${share.path.join('/')}`) };
  const limit: Given = limitBytes === undefined ? {} : { enforceCapacity: 'true', capacity: String(limitBytes) };
  return { ...home, subDir: exact(subDir.join('/')), ...limit };
}

/** Unknown keys are ignored, as other tools add some. A near miss of `subDir` is not: it would expose the share. */
export function parseVolumeAttributes(given: Given): VolumeAttributes {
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
    limitBytes: fields.optional('enforceCapacity', flagOf)
      ? (fields.optional('capacity', parseQuantity) ??
        invalid('enforceCapacity needs the attribute capacity, such as "10Gi"'))
      : undefined,
  };
}

/** The NfsServer that a volume is on, whether or not its other attributes are right. */
export function serverNameIn(given: Given): string | undefined {
  return Object.entries(given)
    .find(([key]) => key.trim().toLowerCase() === 'nfsserver')?.[1]
    .trim()
    .toLowerCase();
}
