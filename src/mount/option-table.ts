/** Every mount option that we know, and what becomes of it. Meanings are those of nfs(5) and mount(8). */
import { MooringError } from '../base/error.js';
import type { MountFlag } from '../linux/mounts.js';
import type { Version } from '../nfs/client.js';
import { FATAL, type NetErrorPolicy } from '../rpc/policy.js';

const MIB = 1024 * 1024;

/** What the options come to. Times are in seconds, except `timeo`, which is in tenths. */
export interface Choices {
  versions: readonly Version[];
  port: number;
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
}

export const DEFAULTS: Choices = {
  versions: ['4.2', '4.1'],
  port: 2049,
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
};

export type Rule =
  | { readonly fate: 'honoured'; readonly read: (value: string | undefined) => Partial<Choices> }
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

function oneOf(values: Record<string, Partial<Choices>>, otherwise = ''): Rule {
  const known = new Map(Object.entries(values));
  const read = (value = ''): Partial<Choices> =>
    known.get(value) ??
    invalid(`must be one of ${[...known.keys()].sort().join(', ')}${otherwise && `: ${otherwise}`}`);
  return { fate: 'honoured', read };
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

const ONLY_SESSIONS = 'NFS versions 3 and 4.0 are not supported';
const VERSION = oneOf(
  { 4: { versions: DEFAULTS.versions }, 4.1: { versions: ['4.1'] }, 4.2: { versions: ['4.2'] } },
  ONLY_SESSIONS,
);

export const OPTIONS: ReadonlyMap<string, Rule> = new Map([
  ...each('vers nfsvers', VERSION),
  ['minorversion', oneOf({ 1: { versions: ['4.1'] }, 2: { versions: ['4.2'] } }, ONLY_SESSIONS)],
  ['port', number(0, 65535, (port) => ({ port: port || DEFAULTS.port }))],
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

  ...each('defaults auto noauto nofail _netdev', noEffect('it is meant for fstab')),
  ...each('bg fg retry', noEffect('a mount is tried once, and Kubernetes tries again')),
  ...each('intr nointr', noEffect('a blocked process can always be killed')),
  ...each('acl noacl mountport mountproto mounthost mountvers namlen', noEffect('it concerns only NFS version 3')),
  ...each('rdirplus nordirplus', noEffect('a listing comes with attributes when programs use them')),
  ...each('nconnect max_connect', noEffect('one connection carries many calls at once')),
  ...each('sharecache nosharecache', noEffect('each mount has caches of its own')),
  ...each('fsc nofsc', noEffect('there is no disk cache')),
  ...each('dirsync', noEffect('changes to directories always wait for the server')),
  ...each('clientaddr', noEffect('the server never connects back')),
  ...each('nomigration notrunkdiscovery', noEffect('it is how the client behaves anyway')),

  ...each('udp rdma', refused('only TCP is supported')),
  ...each('dev', refused('device files on a share are never opened')),
  ...each('migration trunkdiscovery', refused('one address is in use at a time')),
  ...each('context fscontext defcontext rootcontext', refused('SELinux labels are not supported')),
  ...each('sloppy', refused('it would let a misspelt option pass')),
]);
