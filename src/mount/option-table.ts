/** Every mount option that we know, and what becomes of it. Meanings are those of nfs(5) and mount(8). */
import { messageOf, MooringError } from '../base/error.js';
import type { MountFlag } from '../linux/mounts.js';
import { isLabel, type Labels } from '../linux/selinux.js';
import type { Version } from '../nfs/client.js';
import { parseHost } from '../nfs/location.js';
import { FATAL, type NetErrorPolicy } from '../rpc/policy.js';

const MIB = 1024 * 1024;
const MAX_CONNECTIONS = 16;
export const VERSIONS_4: readonly Version[] = ['4.2', '4.1', '4.0'];

/** What the options come to. Times are in seconds, except `timeo`, which is in tenths. */
export interface Choices {
  versions: readonly Version[];
  /** What `minorversion` made of `vers=4`, in whichever order they come. */
  minorVersion: Version | undefined;
  port: number;
  portGiven: boolean;
  mountHost: string | undefined;
  mountPort: number | undefined;
  connections: number;
  readdirPlus: boolean;
  family: 0 | 4 | 6;
  reservedPort: boolean;
  recovery: 'hard' | 'soft' | 'softerr';
  softreval: boolean;
  fatalNetErrors: NetErrorPolicy;
  netns: string | undefined;
  timeo: number;
  retrans: number;
  rsize: number;
  wsize: number;
  ac: boolean;
  cto: boolean;
  acregmin: number;
  acregmax: number;
  acdirmin: number;
  acdirmax: number;
  lookupcache: 'all' | 'positive' | 'none';
  sync: boolean;
  localLock: 'none' | 'posix' | 'flock' | 'all';
  flags: Partial<Record<MountFlag, boolean>>;
  labels: Labels;
}

export const DEFAULTS: Choices = {
  versions: [...VERSIONS_4, '3'],
  minorVersion: undefined,
  port: 2049,
  portGiven: false,
  mountHost: undefined,
  mountPort: undefined,
  connections: 1,
  readdirPlus: true,
  family: 0,
  reservedPort: true,
  recovery: 'hard',
  softreval: false,
  fatalNetErrors: 'default',
  netns: undefined,
  timeo: 600,
  retrans: 2,
  rsize: MIB,
  wsize: MIB,
  ac: true,
  cto: true,
  acregmin: 3,
  acregmax: 60,
  acdirmin: 30,
  acdirmax: 60,
  lookupcache: 'all',
  sync: false,
  localLock: 'none',
  // A device file on a share would open the node's own device.
  flags: { nodev: true },
  labels: {},
};

export type Rule =
  | { readonly fate: 'honoured'; readonly read: (value: string | undefined, earlier: Choices) => Partial<Choices> }
  | { readonly fate: 'no effect' | 'refused'; readonly why: string };

function invalid(problem: string): never {
  throw new MooringError('EINVAL', problem);
}

function word(choices: Partial<Choices>): Rule {
  return { fate: 'honoured', read: (value) => (value === undefined ? choices : invalid('takes no value')) };
}

function number(least: number, most: number, use: (value: number) => Partial<Choices>): Rule {
  const read = (value = ''): Partial<Choices> =>
    /^\d+$/.test(value) && Number(value) >= least && Number(value) <= most
      ? use(Number(value))
      : invalid(`needs a whole number from ${least} to ${most}`);
  return { fate: 'honoured', read };
}

type Choice = Partial<Choices> | ((earlier: Choices) => Partial<Choices>);

/** In any letter case. */
function oneOf(values: Record<string, Choice>, otherwise = ''): Rule {
  const known = new Map(Object.entries(values).map(([value, choice]) => [value.toLowerCase(), choice]));
  const read = (value = '', earlier: Choices): Partial<Choices> => {
    const choice =
      known.get(value.toLowerCase()) ??
      invalid(`must be one of ${Object.keys(values).sort().join(', ')}${otherwise && `: ${otherwise}`}`);
    return typeof choice === 'function' ? choice(earlier) : choice;
  };
  return { fate: 'honoured', read };
}

function label(name: keyof Labels): [string, Rule] {
  const read = (value = '', { labels: earlier }: Choices): Partial<Choices> => {
    if (!isLabel(value)) invalid('needs an SELinux label, such as "system_u:object_r:container_file_t:s0:c1,c2"');
    const labels = { ...earlier, [name]: value };
    return labels.context && labels.defcontext
      ? invalid('cannot be used: context and defcontext exclude each other')
      : { labels };
  };
  return [name, { fate: 'honoured', read }];
}

function mountHost(value = ''): Partial<Choices> {
  try {
    return { mountHost: parseHost(value) };
  } catch (error) {
    return invalid(`needs a host: ${messageOf(error)}`);
  }
}

function each(names: string, rule: Rule): [string, Rule][] {
  return names.split(' ').map((name) => [name, rule]);
}

const flag = (name: MountFlag, on: boolean): Rule => word({ flags: { [name]: on } });
const atime = (noatime: boolean, strictatime: boolean): Rule => word({ flags: { noatime, strictatime } });
const seconds = (use: (value: number) => Partial<Choices>): Rule => number(0, 2 ** 31 - 1, use);
/** As in Linux, a size is brought into range and rounded down, not refused. */
const size = (key: 'rsize' | 'wsize'): Rule =>
  number(0, 2 ** 32 - 1, (bytes) => ({ [key]: bytes === 0 ? MIB : Math.max(Math.min(bytes, MIB) & ~1023, 1024) }));
const noEffect = (why: string): Rule => ({ fate: 'no effect', why });
const refused = (why: string): Rule => ({ fate: 'refused', why });

const only = (version: Version): Partial<Choices> => ({ versions: [version] });
const minor = (version: Version): Partial<Choices> => ({ versions: [version], minorVersion: version });
const any4 = ({ minorVersion }: Choices): Partial<Choices> => ({
  versions: minorVersion ? [minorVersion] : VERSIONS_4,
});
const VERSION = oneOf({ 3: only('3'), 4: any4, '4.0': only('4.0'), 4.1: only('4.1'), 4.2: only('4.2') });

export const OPTIONS: ReadonlyMap<string, Rule> = new Map([
  ...each('vers nfsvers', VERSION),
  ['minorversion', oneOf({ 0: minor('4.0'), 1: minor('4.1'), 2: minor('4.2') })],
  ['port', number(0, 65535, (port) => ({ port: port || DEFAULTS.port, portGiven: port > 0 }))],
  ['mountport', number(0, 65535, (port) => ({ mountPort: port || undefined }))],
  ['mounthost', { fate: 'honoured', read: mountHost }],
  ['nconnect', number(0, 2 ** 32 - 1, (count) => ({ connections: Math.max(Math.min(count, MAX_CONNECTIONS), 1) }))],
  ['rdirplus', word({ readdirPlus: true })],
  ['nordirplus', word({ readdirPlus: false })],
  ['proto', oneOf({ tcp: { family: 0 }, tcp6: { family: 6 } }, 'only TCP is supported')],
  ['tcp', word({ family: 0 })],
  ['resvport', word({ reservedPort: true })],
  ['noresvport', word({ reservedPort: false })],
  ['sec', oneOf({ sys: {} }, 'Kerberos is not supported')],
  ['xprtsec', oneOf({ none: {} }, 'TLS is not supported')],
  ['hard', word({ recovery: 'hard', softreval: false })],
  ['soft', word({ recovery: 'soft' })],
  ['softerr', word({ recovery: 'softerr', softreval: true })],
  ['softreval', word({ softreval: true })],
  ['nosoftreval', word({ softreval: false })],
  [
    'fatal_neterrors',
    oneOf({
      default: { fatalNetErrors: 'default' },
      none: { fatalNetErrors: 'none' },
      [FATAL]: { fatalNetErrors: FATAL },
      'ENETUNREACH:ENETDOWN': { fatalNetErrors: FATAL },
    }),
  ],
  [
    'netns',
    { fate: 'honoured', read: (netns) => (netns?.startsWith('/') ? { netns } : invalid('needs an absolute path')) },
  ],
  ['timeo', number(1, 6000, (timeo) => ({ timeo }))],
  ['retrans', number(0, 1000, (retrans) => ({ retrans }))],
  ['rsize', size('rsize')],
  ['wsize', size('wsize')],
  ['ac', word({ ac: true })],
  ['noac', word({ ac: false })],
  ['cto', word({ cto: true })],
  ['nocto', word({ cto: false })],
  ['acregmin', seconds((acregmin) => ({ acregmin }))],
  ['acregmax', seconds((acregmax) => ({ acregmax }))],
  ['acdirmin', seconds((acdirmin) => ({ acdirmin }))],
  ['acdirmax', seconds((acdirmax) => ({ acdirmax }))],
  ['actimeo', seconds((all) => ({ acregmin: all, acregmax: all, acdirmin: all, acdirmax: all }))],
  [
    'lookupcache',
    oneOf({
      all: { lookupcache: 'all' },
      pos: { lookupcache: 'positive' },
      positive: { lookupcache: 'positive' },
      none: { lookupcache: 'none' },
    }),
  ],
  ['sync', word({ sync: true })],
  ['async', word({ sync: false })],
  ['lock', word({ localLock: 'none' })],
  ['nolock', word({ localLock: 'all' })],
  [
    'local_lock',
    oneOf({
      none: { localLock: 'none' },
      posix: { localLock: 'posix' },
      flock: { localLock: 'flock' },
      all: { localLock: 'all' },
    }),
  ],
  ['ro', flag('ro', true)],
  ['rw', flag('ro', false)],
  ['nosuid', flag('nosuid', true)],
  ['suid', flag('nosuid', false)],
  ['noexec', flag('noexec', true)],
  ['exec', flag('noexec', false)],
  ['nodev', flag('nodev', true)],
  ['noatime', atime(true, false)],
  ['strictatime', atime(false, true)],
  ...each('atime relatime', atime(false, false)),
  ['nodiratime', flag('nodiratime', true)],
  ['diratime', flag('nodiratime', false)],
  ...(['context', 'fscontext', 'defcontext', 'rootcontext'] as const).map(label),

  ...each('defaults auto noauto nofail _netdev', noEffect('it is meant for fstab')),
  ...each('bg fg retry', noEffect('a mount is tried once, and Kubernetes tries again')),
  ...each('intr nointr', noEffect('a blocked process can always be killed')),
  ...each('acl noacl', noEffect('the server enforces ACLs, and they cannot be read or set from here')),
  ...each('mountproto mountvers', noEffect('MOUNT is always version 3, over TCP')),
  ...each('namlen', noEffect('the server says how long a name may be')),
  ...each('max_connect', noEffect('one address is in use at a time')),
  ...each('sharecache nosharecache', noEffect('each mount has caches of its own')),
  ...each('fsc nofsc', noEffect('there is no disk cache')),
  ...each('dirsync', noEffect('changes to directories always wait for the server')),
  ...each('clientaddr', noEffect('the server never connects back')),
  ...each('migration nomigration', noEffect('a file system that moves is always followed')),
  ...each('notrunkdiscovery', noEffect('it is how the client behaves anyway')),

  ...each('udp rdma', refused('only TCP is supported')),
  ...each('dev', refused('device files on a share are never opened')),
  ...each('trunkdiscovery', refused('one address is in use at a time')),
  ...each('sloppy', refused('it would let a misspelt option pass')),
]);
