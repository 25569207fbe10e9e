/** A real Linux kernel, as a process (user-mode Linux), on this machine's own files. */
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { LEASE_SECONDS, STATD } from './ganesha.js';
import { configure, diskImage, scratch, subnet } from './places.js';
import { sh, start, until } from './processes.js';

const READY = 'the guest is ready';

async function cable() {
  const network = subnet();
  await sh('/', `ip tuntap add ${network.link} mode tap; ${configure(network.link, network.near)}`);
  return network;
}

async function boot({ link, near, far }, script, ...more) {
  const directory = scratch('linux');
  const init = join(directory, 'init');
  const lines = `#!/bin/sh -e
    export PATH=/usr/sbin:/usr/bin:/sbin:/bin
    mount -t proc proc /proc
    mount -t sysfs sys /sys
    for dir in /run /mnt /var/lib/nfs; do mount -t tmpfs tmpfs $dir; done
    mkdir -p /run/mod/lib
    ln -s /usr/lib/uml/modules /run/mod/lib/modules
    modprobe -d /run/mod -a nfsd nfsv3 nfsv4 ext4 fuse macvlan
    ip link set lo up
    ip link set vec0 address 02:00:00:00:00:02
    ip addr add ${far.address}/24 dev vec0
    ip link set vec0 up
    ip route add default via ${near.address}
    ${script}
    echo ${READY}
    exec sleep infinity
  `;
  writeFileSync(init, lines, { mode: 0o755 });
  const kernel = ['linux.uml', 'mem=1G', 'rootfstype=hostfs', 'root=/dev/root', 'ro', 'quiet', `init=${init}`];
  const devices = [
    `vec0:transport=tap,ifname=${link},depth=128,gro=1`,
    'con=null',
    'con0=null,fd:1',
    `uml_dir=${directory}`,
  ];
  // Its memory is a file in $TMPDIR, and its many processes end with their pid namespace.
  const launch = `mount -t tmpfs -o size=2g memory /dev/shm; TMPDIR=/dev/shm "$@"`;
  const guest = start([
    'unshare',
    '--mount',
    '--propagation=slave',
    '--pid',
    '--fork',
    '--kill-child',
    'sh',
    '-ec',
    launch,
    'sh',
    ...kernel,
    ...devices,
    ...more,
  ]);
  await guest.says(READY, 120_000);
  return guest;
}

/** The Linux NFS server, with the same exports as NFS-Ganesha. Stopping it is a power cut. */
export async function startLinuxServer({
  size = '16G',
  type = 'ext4',
  protocols = [4],
  nfsd = '',
  referrals = {},
  twin = false,
} = {}) {
  const [network, image] = [await cable(), await diskImage(size, type)];
  // The server looks for another export only at a mount point.
  const share = (name, options, clients = '*') => `
    mkdir -p -m 777 /mnt/${name}
    mount --bind /mnt/${name} /mnt/${name}
    exportfs -o no_subtree_check,${options} '${clients}:/${name}'`;
  // Each is a directory of /data.
  const referred = Object.entries(referrals).map(([name, to], index) =>
    share(`data/${name}`, `rw,insecure,fsid=${10 + index},refer=${to.replace('SELF', network.far.address)}`),
  );
  const script = `
    mount /dev/ubda /mnt
    mkdir -p /run/rpcbind /mnt/.state/v4recovery
    mount --bind /mnt/.state /var/lib/nfs
    : >/var/lib/nfs/etab
    mount -t nfsd nfsd /proc/fs/nfsd
    rpcbind
    printf '[exports]\\nrootdir=/mnt\\n' >/run/nfs.conf
    mount --bind /run/nfs.conf /etc/nfs.conf
    ${share('data', 'rw,insecure,no_root_squash,fsid=1')}
    ${share('squashed', 'rw,insecure,root_squash,fsid=2')}
    ${share('anonymous', 'rw,insecure,all_squash,fsid=3')}
    ${share('readonly', 'ro,insecure,no_root_squash,fsid=4')}
    ${share('denied', 'rw,fsid=5', '192.0.2.1')}
    ${share('reserved', 'rw,secure,no_root_squash,fsid=6')}
    ${referred.join('')}
    ${twin ? `mkdir /mnt/twin; mount --bind /mnt/data /mnt/twin; ${share('twin', 'rw,insecure,no_root_squash,fsid=7')}` : ''}
    sync
    rpc.mountd
    ${protocols.includes(3) ? STATD : ''}
    rpc.nfsd -G ${LEASE_SECONDS} -L ${LEASE_SECONDS} ${nfsd} 8
    ${protocols.includes(3) ? 'if mkdir /var/lib/nfs/begun; then echo Y | tee /proc/fs/lockd/nlm_end_grace /proc/fs/nfsd/v4_end_grace || :; fi' : ''}
  `;
  let guest = await boot(network, script, `ubd0=${image}`);
  return {
    address: network.far.address,
    ourAddress: network.near.address,
    link: network.link,
    stop: () => guest.stop('SIGKILL'),
    async start() {
      guest = await boot(network, script, `ubd0=${image}`);
    },
  };
}

/** The Linux NFS client, with `source` mounted where its scripts start. */
export function startLinuxClient(source, options = 'vers=4.2') {
  const helpers = options.includes('vers=3') ? `mkdir /run/rpcbind; rpcbind; ${STATD};` : '';
  return startGuest(`${helpers} mount.nfs ${source} /mnt -o ${options}`);
}

/** A machine that runs scripts, in /mnt. Unlike the sandbox, it has an initial network namespace to offer. */
export async function startGuest(setup = ':') {
  const network = await cable();
  const guest = await boot(network, `${setup}; cd /mnt; busybox nc -ll -p 7000 -e bash &`);
  return {
    device: 'vec0',
    address: network.far.address,
    ourAddress: network.near.address,
    /** Returns what the script printed, on either stream, and throws unless it succeeds. */
    async sh(script) {
      const socket = await until(() => tryConnect(network.far.address), 'the guest');
      socket.write(`(set -euo pipefail; ${script}\n) </dev/null 2>&1; echo "#$?"; exit\n`);
      const [, output, status] = /^([^]*)#(\d+)\n$/.exec(await text(socket));
      if (status !== '0') throw new Error(`${script} ended with ${status}:\n${output}`);
      return output;
    },
    stop: () => guest.stop('SIGKILL'),
  };
}

function tryConnect(host) {
  const socket = connect({ host, port: 7000 });
  return once(socket, 'connect').then(
    () => socket,
    () => undefined,
  );
}
