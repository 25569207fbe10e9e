/** Directories, disks and networks inside the sandbox. They go when it does. */
import { randomBytes } from 'node:crypto';
import { chmodSync, mkdirSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { run, sh } from './processes.js';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));

export function bed() {
  if (!process.env.BED) throw new Error('these tests need their sandbox; run them with `npm test`');
  return process.env.BED;
}

export function scratch(name = 'dir') {
  const path = mkdtempSync(join(bed(), `${name}-`));
  chmodSync(path, 0o755);
  return path;
}

/** A sparse file that holds an empty file system. */
export async function diskImage(size, type = 'ext4') {
  const image = join(scratch('disk'), 'image');
  const options = type === 'ext4' ? '-m 0 -E lazy_itable_init=1,lazy_journal_init=1 -J size=4' : '';
  await sh('/', `truncate -s ${size} "$1"; mkfs.${type} -q ${options} "$1"`, image);
  return image;
}

export async function mountedDisk(size, path = scratch('ext4')) {
  await run(['mount', '-o', 'loop,noinit_itable', await diskImage(size), path]);
  await sh(path, 'rmdir lost+found');
  return path;
}

/** A number that no other test of this run has. */
function unique() {
  for (let number = 1; ; number++) {
    try {
      mkdirSync(join(bed(), `network-${number}`));
      return number;
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
    }
  }
}

export function subnet() {
  const number = unique();
  const ends = (last) => ({ address: `10.66.${number}.${last}`, address6: `fd66:${number}::${last}` });
  return { link: `bed${number}`, near: ends(1), far: ends(2) };
}

export function configure(link, { address, address6 }) {
  return `ip addr add ${address}/24 dev ${link}; ip addr add ${address6}/64 dev ${link} nodad; ip link set ${link} up`;
}

/** Another machine, as far as the network goes: a namespace at the end of a cable. */
export async function newHost() {
  const { link, near, far } = subnet();
  const namespace = join(scratch('net'), 'namespace');
  const enter = ['nsenter', `--net=${namespace}`];
  await sh('/', `touch "$1"; unshare --net="$1" ip link set lo up`, namespace);
  await sh('/', `ip link add ${link} type veth peer eth0 netns "$1"; ${configure(link, near)}`, namespace);
  await run([...enter, 'sh', '-ec', `${configure('eth0', far)}; ip route add default via ${near.address}`]);
  return { ...far, link, namespace, enter, ourAddress: near.address };
}

/** Applies nftables rules to all packets, until the returned function is called. */
export async function filter(rules, enter = [], hooks = ['prerouting', 'postrouting']) {
  const table = `bed_${randomBytes(6).toString('hex')}`;
  const chains = hooks.map((hook) => `chain on_${hook} { type filter hook ${hook} priority 0; ${rules} }`);
  await run([...enter, 'nft', '-f', '-'], { input: `table ip ${table} {\n${chains.join('\n')}\n}` });
  return () => run([...enter, 'nft', 'delete', 'table', 'ip', table]);
}

export const ALL_PORTS = '1-65535';

/** Drops all NFS traffic to and from an address. Version 3 uses more `ports` than one. */
export function cutOff(address, enter = [], ports = '2049') {
  const ways = ['saddr', 'daddr'].flatMap((end) =>
    ['sport', 'dport'].map((port) => `ip ${end} ${address} tcp ${port} ${ports} drop;`),
  );
  return filter(ways.join(' '), enter);
}
