import { isIPv6 } from 'node:net';

export interface Endpoint {
  /** Names or addresses of one server, tried in order. */
  readonly hosts: readonly string[];
  readonly port: number;
  /** Bind a port below 1024, which most exports demand. */
  readonly reservedPort: boolean;
  /** 0 for either IP version. */
  readonly family: 0 | 4 | 6;
  /** The path of the network namespace for the sockets, if not our own. */
  readonly namespace?: string;
}

export interface Receiver {
  /** Where the next bytes go. */
  nextBuffer(): Buffer;
  received(count: number): void;
  /** The connection ended, other than by `close`. */
  lost(error: Error): void;
}

export interface Connection {
  /** Our own address and port, which is what an export's access list is matched against. */
  readonly source: string;
  readonly sourcePort: number;
  /** The server's address. */
  readonly address: string;
  /** Does nothing once the connection has ended. */
  send(buffers: readonly Buffer[]): void;
  /** Fails if a new connection would find no route. An established one never says so. */
  checkRoute(): Promise<void>;
  roundTripMs(): number;
  close(): void;
}

/** What a new connection should have in common with the last one, or not. */
export interface Wishes {
  /** Used if it is free. */
  sourcePort?: number;
  /** An address to try first, if the endpoint still has it. */
  address?: string;
  /** Try that address last instead, and the one after it first. */
  shun?: boolean;
}

/** Opens a byte stream. The receiver hears nothing before the promise's continuations have run. */
export type Transport = (
  endpoint: Endpoint,
  receiver: Receiver,
  signal: AbortSignal,
  wishes?: Wishes,
) => Promise<Connection>;

export function bracketed(host: string): string {
  return isIPv6(host) ? `[${host}]` : host;
}

export function nameOf({ hosts: [first = ''], port }: Endpoint): string {
  return `${bracketed(first)}:${port}`;
}
