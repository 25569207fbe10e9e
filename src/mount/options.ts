import { messageOf, MooringError } from '../base/error.js';
import { quoted, suggestion } from '../base/text.js';
import type { FileSystemSettings, Lifetime } from '../fs/settings.js';
import type { FuseSettings } from '../fuse/init.js';
import type { ClientSettings } from '../nfs/client.js';
import { inForce } from '../rpc/policy.js';
import { type Choices, DEFAULTS, OPTIONS } from './option-table.js';

const MAX_OPTIONS_BYTES = 4096;

export interface MountOptions {
  readonly choices: Choices;
  /** The options that were accepted without effect, each with the reason. */
  readonly notes: readonly string[];
}

/** Each item may hold several options, separated by commas. Of two that disagree, the later wins. */
export function parseOptions(items: readonly string[]): MountOptions {
  const text = items.join();
  if (text.length > MAX_OPTIONS_BYTES) {
    throw new MooringError('EINVAL', `the mount options are longer than ${MAX_OPTIONS_BYTES} bytes`);
  }
  let choices = DEFAULTS;
  const notes: string[] = [];
  for (const option of text.split(',')) {
    const [, name = '', value] = /^([^=]*)(?:=(.*))?$/s.exec(option)?.map((part?: string) => part?.trim()) ?? [];
    if (name === '' && value === undefined) continue;
    const rule = OPTIONS.get(name);
    // Only the name of an unknown option is repeated: options may come from a Secret.
    if (!rule)
      throw new MooringError('EINVAL', `unknown mount option ${quoted(name)}${suggestion(name, OPTIONS.keys())}`);
    if (rule.fate === 'refused') throw new MooringError('EINVAL', `the mount option ${name} is refused: ${rule.why}`);
    if (rule.fate !== 'honoured') {
      notes.push(`the mount option ${name} has no effect: ${rule.why}`);
      continue;
    }
    try {
      const change = rule.read(value);
      choices = { ...choices, ...change, flags: { ...choices.flags, ...change.flags } };
    } catch (error) {
      throw new MooringError('EINVAL', `the mount option ${name} ${messageOf(error)}`);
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
  return { endpoint, versions, timeoutMs, giveUpAfterMs, fatalNetErrors };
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
