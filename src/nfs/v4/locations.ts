/** Where a server says that a file system is (RFC 8881 section 11.16). We trust it no more than a user's typing. */
import { BlockList, isIP } from 'node:net';
import { messageOf, MooringError } from '../../base/error.js';
import { quoted } from '../../base/text.js';
import { resolve } from '../../rpc/resolver.js';
import { XdrReader } from '../../xdr/reader.js';
import { type Bytes, textOf } from '../client.js';
import { parseHost } from '../location.js';
import type { Results } from './compound.js';
import * as v4 from './nfs4.gen.js';

const NFS_PORT = 2049;
/** Of locations, and of the addresses of each. */
const MOST_USED = 8;

export const GETATTR_LOCATIONS: v4.nfs_argop4 = {
  op: v4.OP_GETATTR,
  args: { attr_request: [1 << v4.FATTR4_FS_LOCATIONS] },
};

export interface Address {
  readonly hosts: readonly string[];
  readonly port: number;
}

export interface Destination extends Address {
  readonly path: readonly Bytes[];
}

function blockList(...subnets: string[]): BlockList {
  const list = new BlockList();
  for (const [address = '', bits] of subnets.map((subnet) => subnet.split('/')))
    list.addSubnet(address, Number(bits), isIP(address) === 6 ? 'ipv6' : 'ipv4');
  return list;
}

const LOOPBACK = blockList('127.0.0.0/8', '::1/128');
const NO_SERVER = blockList('0.0.0.0/8', '169.254.0.0/16', '224.0.0.0/3', '::/128', 'fe80::/10', 'ff00::/8');

function within(list: BlockList, address: string): boolean {
  return list.check(address, isIP(address) === 6 ? 'ipv6' : 'ipv4');
}

/** A server must not be able to aim our privileged port at what trusts the node itself. `source` is our own address. */
export function mayVisit(address: string, source: string): boolean {
  return !within(NO_SERVER, address) && (!within(LOOPBACK, address) || within(LOOPBACK, source));
}

/** An address may end in the two bytes of a port. */
function parseServer(text: string): { host: string; port: number } {
  const [, address = '', high, low] = /^(.+)\.(\d{1,3})\.(\d{1,3})$/.exec(text) ?? [];
  if (!isIP(address)) return { host: parseHost(text), port: NFS_PORT };
  const port = Number(high) * 256 + Number(low);
  if (Number(low) > 255 || port < 1 || port > 65535)
    throw new MooringError('EINVAL', `${quoted(text)} has no valid port`);
  return { host: address, port };
}

function destinationOf({ server, rootpath }: v4.fs_location4, current: Address): Destination {
  const path = rootpath.map((name) => name.toString('latin1'));
  const odd = path.find((name) => /^\.{0,2}$|[/\0]/.test(name));
  if (odd !== undefined) throw new MooringError('EINVAL', `its path has the name ${quoted(textOf(odd))}`);
  // An empty name stands for the server that we asked.
  const servers = server
    .flatMap((text) => (text ? parseServer(text) : current.hosts.map((host) => ({ host, port: current.port }))))
    .slice(0, MOST_USED);
  const port = servers[0]?.port;
  if (port === undefined) throw new MooringError('EINVAL', 'it names no server');
  return { hosts: servers.filter((each) => each.port === port).map(({ host }) => host), port, path };
}

/** Those that make sense, in the server's order. There is at least one. */
export function destinationsIn(results: Results, current: Address): Destination[] {
  const { attrmask, attr_vals } = results.of(v4.OP_GETATTR);
  const given = attrmask[0] === 1 << v4.FATTR4_FS_LOCATIONS;
  const locations = given ? v4.decode_fs_locations4(new XdrReader(attr_vals)).locations : [];
  let problem = 'the server does not say where';
  const destinations = locations.slice(0, MOST_USED).flatMap((location) => {
    try {
      return destinationOf(location, current);
    } catch (error) {
      problem = `its location is unusable: ${messageOf(error)}`;
      return [];
    }
  });
  if (destinations.length === 0) throw new MooringError('EIO', `the file system is elsewhere, but ${problem}`);
  return destinations;
}

/** Leaves out the names that do not resolve, and throws if none does or any leads where we may not go. */
export async function vetted({ hosts, port }: Address, family: 0 | 4 | 6, source: string): Promise<Address> {
  const lookups = await Promise.allSettled(hosts.map((host) => resolve(host, family)));
  const addresses = lookups.flatMap((lookup) => (lookup.status === 'fulfilled' ? lookup.value : []));
  const barred = addresses.find(({ address }) => !mayVisit(address, source));
  if (barred) throw new MooringError('EACCES', `a server may not send us to the local address ${barred.address}`);
  const [first] = lookups;
  if (addresses.length === 0 && first?.status === 'rejected') throw first.reason;
  return { hosts: hosts.filter((_, index) => lookups[index]?.status === 'fulfilled'), port };
}
