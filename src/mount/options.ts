import { messageOf, MooringError } from '../base/error.js';
import { quoted, suggestion } from '../base/text.js';
import type { FileSystemSettings, Lifetime } from '../fs/settings.js';
import type { FuseSettings } from '../fuse/init.js';
import type { ClientSettings } from '../nfs/client.js';
import { inForce } from '../rpc/policy.js';
import { type Choices, DEFAULTS, OPTIONS, VERSIONS_4 } from './option-table.js';

const MAX_OPTIONS_BYTES = 4096;

export interface MountOptions {
  readonly choices: Choices;
  /** The options that were accepted without effect, each with the reason. */
  readonly notes: readonly string[];
}

/** Commas separate options, except between double quotes, which are then dropped from around a value. */
function split(item: string): { name: string; value: string | undefined }[] {
  if (item.split('"').length % 2 === 0) throw new MooringError('EINVAL', 'a quote in the mount options is not closed');
  return (item.match(/(?:"[^"]*"|[^,"])+/g) ?? []).map((option) => {
    const [, name = '', value] = /^([^=]*)(?:=(.*))?$/s.exec(option)?.map((part?: string) => part?.trim()) ?? [];
    return { name, value: value?.replace(/^"([^"]*)"$/, '$1') };
  });
}

function cureForName(name: string): string {
  if (/^-o\b/.test(name)) return '; leave out the -o';
  if (/[\s;]/.test(name)) return '; put commas between options, and = before a value';
  if (/^c\d+(\.c\d+)?$/.test(name)) return '; put an SELinux label that holds commas in double quotes';
  const version = /^(?:nfs)?v?(3|4|4\.[012])$/i.exec(name)?.[1];
  return version ? ` (did you mean "vers=${version}"?)` : suggestion(name, OPTIONS.keys());
}

/** Each item may hold several options, separated by commas. Of two that disagree, the later wins. */
export function parseOptions(items: readonly string[]): MountOptions {
  if (items.join().length > MAX_OPTIONS_BYTES) {
    throw new MooringError('EINVAL', `the mount options are longer than ${MAX_OPTIONS_BYTES} bytes`);
  }
  let choices = DEFAULTS;
  const notes: string[] = [];
  for (const { name, value } of items.flatMap(split)) {
    if (name === '' && value === undefined) continue;
    const rule = OPTIONS.get(name);
    // Only the name of an unknown option is repeated: options may come from a Secret.
    if (!rule) throw new MooringError('EINVAL', `unknown mount option ${quoted(name)}${cureForName(name)}`);
    if (rule.fate === 'refused') throw new MooringError('EINVAL', `the mount option ${name} is refused: ${rule.why}`);
    if (rule.fate !== 'honoured') {
      notes.push(`the mount option ${name} has no effect: ${rule.why}`);
      continue;
    }
    try {
      const change = rule.read(value, choices);
      choices = { ...choices, ...change, flags: { ...choices.flags, ...change.flags } };
    } catch (error) {
      const cure = /[\s;]/.test(value ?? '') ? '; put commas between options' : '';
      throw new MooringError('EINVAL', `the mount option ${name} ${messageOf(error)}${cure}`);
    }
  }
  return { choices, notes };
}

export function clientSettings(hosts: readonly string[], choices: Choices): ClientSettings {
  const { port, reservedPort, family, versions, recovery, timeo, retrans } = choices;
  const timeoutMs = timeo * 100;
  const giveUpAfterMs = recovery === 'hard' ? undefined : timeoutMs * (retrans + 1);
  const fatalNetErrors = inForce(choices.fatalNetErrors, choices.netns) !== 'none';
  const endpoint = { hosts, port, reservedPort, family, namespace: choices.netns };
  const { portGiven, mountHost, mountPort, readdirPlus } = choices;
  const v3 = { portGiven, mountHost, mountPort, readdirPlus };
  return { endpoint, versions, v3, timeoutMs, giveUpAfterMs, fatalNetErrors, connections: choices.connections };
}

/** Those of the options without which the server cannot be reached, in one spelling. */
export function connectionOptions(mountOptions: readonly string[]): string {
  const { port, portGiven, mountHost, mountPort, reservedPort, family, versions } = parseOptions(mountOptions).choices;
  const mayBe3 = versions.includes('3');
  return [
    (port !== DEFAULTS.port || (portGiven && mayBe3 && (versions.length === 1 || mountPort))) && `port=${port}`,
    !reservedPort && 'noresvport',
    family === 6 && 'proto=tcp6',
    versions.length === 1 && `vers=${versions.join()}`,
    versions === VERSIONS_4 && 'vers=4',
    mayBe3 && mountHost && `mounthost=${mountHost}`,
    mayBe3 && mountPort && `mountport=${mountPort}`,
  ]
    .filter(Boolean)
    .join();
}

export function fileSystemSettings(choices: Choices): FileSystemSettings {
  const lifetime = (least: number, most: number): Lifetime =>
    choices.ac ? { leastMs: least * 1000, mostMs: most * 1000 } : { leastMs: 0, mostMs: 0 };
  return {
    files: lifetime(choices.acregmin, choices.acregmax),
    directories: lifetime(choices.acdirmin, choices.acdirmax),
    lookupCache: choices.lookupcache,
    revalidateLimitMs: choices.softreval ? choices.timeo * 100 * (choices.retrans + 1) : undefined,
    closeToOpen: choices.cto,
    writeThrough: choices.sync || !choices.ac,
    readBytes: choices.rsize,
    writeBytes: choices.wsize,
  };
}

export function fuseSettings({ localLock, recovery }: Choices, forPods: boolean): FuseSettings {
  const local = (kind: string): boolean => localLock === kind || localLock === 'all';
  return {
    localLocks: { posix: local('posix'), flock: local('flock') },
    forPods,
    timeoutErrno: recovery === 'softerr' ? 'ETIMEDOUT' : 'EIO',
  };
}

export function kernelFlags({ flags }: Choices): string[] {
  return Object.entries(flags).flatMap(([name, on]) => (on ? [name] : []));
}
