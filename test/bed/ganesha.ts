import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mountedDisk, newHost, scratch } from './places.js';
import { sh, start, until } from './processes.js';

export const LEASE_SECONDS = 10;
/** NLM needs it, on a server and on the Linux client. It looks up each peer's name, and there is no name server. */
export const STATD = `echo hosts: files >/run/nsswitch.conf; mount --bind /run/nsswitch.conf /etc/nsswitch.conf
  mkdir -p /var/lib/nfs/sm /var/lib/nfs/sm.bak; rpc.statd -L`;

function configuration(directory, exports, { protocols, graceless = false, core = '', v4 = '' }) {
  const blocks = exports.map(
    ({ path, pseudo, id, settings = 'Access_Type = RW; Squash = none;' }, index) => `
      EXPORT {
        Export_Id = ${id ?? index + 1}; Path = "${path}"; Pseudo = "${pseudo}"; SecType = sys; Attr_Expiration_Time = 0;
        ${settings}
        FSAL { Name = VFS; }
      }`,
  );
  return `
    NFS_CORE_PARAM {
      Protocols = ${protocols}; Enable_NLM = ${protocols.includes(3)}; Enable_RQUOTA = false; Enable_UDP = false;
      Mount_Path_Pseudo = true; ${core}
    }
    NFSV4 {
      Lease_Lifetime = ${LEASE_SECONDS}; Grace_Period = ${LEASE_SECONDS}; RecoveryRoot = "${directory}/recovery";
      Only_Numeric_Owners = true; Graceless = ${graceless}; ${v4}
    }
    # Tests change exported directories directly, so listings are not cached.
    MDCACHE { Dir_Chunk = 0; }
    ${blocks.join('')}
  `;
}

/** Runs NFS-Ganesha with its files in `directory`. `enter` leads into its network namespace. `text` is a whole configuration. */
export async function runGanesha(directory, exports, enter = [], { protocols = [4], text, ...blocks } = {}) {
  const [conf, log] = [join(directory, 'ganesha.conf'), join(directory, 'ganesha.log')];
  mkdirSync(join(directory, 'recovery'), { recursive: true });
  writeFileSync(conf, text ?? configuration(directory, exports, { protocols, ...blocks }));
  writeFileSync(log, '');
  // Version 3 needs two more daemons. In a pid namespace, they end with the server.
  const helpers = `mkdir /run/rpcbind; mount -t tmpfs nfs /var/lib/nfs; rpcbind; ${STATD};`;
  const script = `mount -t tmpfs run /run; mkdir /run/ganesha; ${protocols.includes(3) ? helpers : ''}
    exec ganesha.nfsd -F -f "$1" -L "$2" -p /run/ganesha/pid`;
  const server = start([
    ...enter,
    'setpriv',
    '--pdeathsig=KILL',
    'unshare',
    '--mount',
    '--propagation=slave',
    ...(protocols.includes(3) ? ['--pid', '--fork', '--kill-child', '--mount-proc'] : []),
    'sh',
    '-ec',
    script,
    'sh',
    conf,
    log,
  ]);
  const logged = (text) => readFileSync(log, 'utf8').includes(text);
  await until(() => logged('NFS SERVER INITIALIZED') || !server.running, 'NFS-Ganesha');
  if (!server.running || logged('CONFIG :CRIT')) {
    await server.stop('SIGKILL');
    throw new Error(`NFS-Ganesha did not start:\n${server.stderr}${readFileSync(log, 'utf8')}`);
  }
  return server;
}

/** The exports that every test server has, each a directory of that name. */
const EXPORTS = {
  data: undefined,
  squashed: 'Access_Type = RW; Squash = root; Anonymous_Uid = 65534; Anonymous_Gid = 65534;',
  anonymous: 'Access_Type = RW; Squash = all; Anonymous_Uid = 65534; Anonymous_Gid = 65534;',
  readonly: 'Access_Type = RO; Squash = none;',
  denied: 'Access_Type = None; CLIENT { Clients = 192.0.2.1; Access_Type = RW; }',
  reserved: 'Access_Type = RW; Squash = none; PrivilegedPort = true;',
};

/** `how` has the `protocols`, and more for the blocks `core` and `v4` of the configuration. */
export async function startGanesha({ size = '16G', ...how } = {}) {
  const [host, disk, directory] = [await newHost(), await mountedDisk(size), scratch('ganesha')];
  const exports = Object.entries(EXPORTS).map(([name, settings]) => ({
    path: join(disk, name),
    pseudo: `/${name}`,
    settings,
  }));
  for (const { path } of exports) mkdirSync(path);
  await sh(disk, 'chmod 777 *');
  // With NLM it would wait out a grace period even at its first start.
  let server = await runGanesha(directory, exports, host.enter, { ...how, graceless: how.protocols?.includes(3) });
  return {
    ...host,
    directory,
    /** Where the exports lie. */
    disk,
    stop: () => server.stop('SIGKILL'),
    /** Another `firstId` makes every file handle stale. */
    async start(firstId = 1, otherwise = {}) {
      server = await runGanesha(
        directory,
        exports.map((each, index) => ({ ...each, id: firstId + index })),
        host.enter,
        { ...how, ...otherwise },
      );
    },
  };
}
