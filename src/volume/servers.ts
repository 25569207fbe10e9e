/** Servers that a class names instead of giving an address, and what else only a cluster knows of a volume. */
import { MooringError } from '../base/error.js';
import { quoted } from '../base/text.js';
import { formatLocation, type Location } from '../nfs/location.js';
import { digestOf } from '../usage/book.js';

export interface NamedServer {
  readonly name: string;
}

/** Where a volume's share is. */
export type Home = Location | NamedServer;

export interface KnownServer {
  readonly hosts: readonly string[];
  readonly path: readonly string[];
  readonly mountOptions: readonly string[];
  readonly managed: boolean;
  /** It is being deleted, and takes no new volumes. */
  readonly leaving: boolean;
}

export interface Policy {
  readonly options: string;
  /** In words. */
  readonly source: string;
}

export interface Surroundings {
  /** Throws if there is no such server, or it has no address yet. */
  server(name: string): Promise<KnownServer>;
  /** Of the volume's claim. Undefined if that is not known, which may change. */
  namespaceOf(volumeId: string): Promise<string | undefined>;
  policy(namespace: string): Policy | undefined;
}

export const NO_CLUSTER: Surroundings = {
  server: () =>
    Promise.reject(
      new MooringError('ENXIO', 'the parameter nfsServer needs the Kubernetes API; run the driver with --namespace'),
    ),
  namespaceOf: () => Promise.resolve(undefined),
  policy: () => undefined,
};

/** It names the server's Service, and its pod's labels. */
export const SERVER_NAME = /^[a-z0-9]([a-z0-9-]{0,38}[a-z0-9])?$/;

export function parseServerName(text: string): NamedServer {
  const name = text.toLowerCase();
  if (SERVER_NAME.test(name)) return { name };
  throw new MooringError(
    'EINVAL',
    `${quoted(text)} is not the name of an NfsServer; give a host as the parameter server`,
  );
}

export async function serverOf(home: Home, surroundings: Surroundings): Promise<KnownServer> {
  if ('name' in home) return surroundings.server(home.name);
  return { hosts: [home.host], path: home.path, mountOptions: [], managed: false, leaving: false };
}

export function formatPlace(home: Home, subDir: readonly string[]): string {
  if ('name' in home) return `NfsServer ${home.name}:/${subDir.join('/')}`;
  return formatLocation({ host: home.host, path: [...home.path, ...subDir] });
}

/** A managed server's export of all its volumes, which only controllers may use. */
export const MANAGED_SHARE = ['volumes'];

/** A managed server's export of the volumes' accounts, for nodes and controllers. */
export const MANAGED_USAGE = ['usage'];

/** A managed server's export of one volume, which only nodes may use. */
export function managedExport(subDir: readonly string[]): string[] {
  return ['exports', digestOf(subDir.join('/'))];
}

/** The path goes into the server's configuration file, so it is kept to characters that mean nothing there. */
export function checkManagedSubDir(subDir: readonly string[]): void {
  const path = subDir.join('/');
  if (subDir.length > 0 && path.length <= 512 && /^[\w./-]+$/.test(path)) return;
  throw new MooringError(
    'EINVAL',
    `on a managed server, subDir must be 1 to 512 letters, digits and "._-/", not ${quoted(path)}`,
  );
}
