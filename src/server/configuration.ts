/** NFS-Ganesha's configuration file. Nothing goes into it that has not been checked to be an address or a plain path. */
import { isIP } from 'node:net';
import { MooringError } from '../base/error.js';
import { quoted } from '../base/text.js';
import { parseSubDir } from '../volume/id.js';
import { checkManagedSubDir, MANAGED_SHARE, MANAGED_USAGE, managedExport } from '../volume/servers.js';
import type { Ledger } from './ledger.js';

export const SQUASH = ['none', 'root', 'all'] as const;
const NOBODY = 65534;
/** The grace period ends sooner once every client has reclaimed its state. */
const LEASE_SECONDS = 30;
const GRACE_SECONDS = 45;
/** Each node has one for each namespace. Left alone, NFS-Ganesha refuses the 1,025th. */
const MAX_CONNECTIONS = 10_000;

export interface Layout {
  readonly dataDir: string;
  readonly squash: (typeof SQUASH)[number];
}

export function exportableSubDir(text: string): string[] {
  const subDir = parseSubDir(text);
  checkManagedSubDir(subDir);
  return subDir;
}

function admitting(addresses: readonly string[]): string {
  const valid = addresses.filter((address) => isIP(address) && /^[\da-f:.]+$/i.test(address));
  return valid.length === 0 ? '' : `CLIENT { Clients = ${valid.join(', ')}; Access_Type = RW; }`;
}

function exportBlock(id: number, path: string, pseudo: readonly string[], squash: string, clients: string): string {
  return `EXPORT {
  Export_Id = ${id}; Path = "${path}"; Pseudo = "/${pseudo.join('/')}";
  Access_Type = None; Squash = ${squash}; ${clients}
  FSAL { Name = VFS; }
}
`;
}

export function renderConfiguration(
  { dataDir, squash }: Layout,
  { exports, nodes, usageId }: Ledger,
  controllers: readonly string[],
): string {
  if (!/^\/[\w./-]+$/.test(dataDir))
    throw new MooringError('EINVAL', `the data directory ${quoted(dataDir)} must be a plain, absolute path`);
  const forNodes = admitting(nodes);
  const volumes = exports.map(({ id, subDir }) => {
    const names = exportableSubDir(subDir);
    return exportBlock(id, `${dataDir}/volumes/${names.join('/')}`, managedExport(names), squash, forNodes);
  });
  const forBoth = admitting([...new Set([...nodes, ...controllers])]);
  const usage = usageId === undefined ? '' : exportBlock(usageId, `${dataDir}/usage`, MANAGED_USAGE, 'none', forBoth);
  return `NFS_CORE_PARAM {
  Protocols = 4; Enable_NLM = false; Enable_RQUOTA = false; Enable_UDP = false;
  RPC_Max_Connections = ${MAX_CONNECTIONS};
}
NFSV4 {
  Minor_Versions = 1, 2; Only_Numeric_Owners = true;
  Lease_Lifetime = ${LEASE_SECONDS}; Grace_Period = ${GRACE_SECONDS}; RecoveryRoot = "${dataDir}/recovery";
}
EXPORT_DEFAULTS { SecType = sys; PrivilegedPort = true; Anonymous_Uid = ${NOBODY}; Anonymous_Gid = ${NOBODY}; }
${exportBlock(1, `${dataDir}/volumes`, MANAGED_SHARE, 'none', admitting(controllers))}${usage}${volumes.join('')}`;
}
