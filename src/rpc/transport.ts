import { isIPv6 } from 'node:net';

export interface Endpoint {
  readonly host: string;
  readonly port: number;
  /** Bind a port below 1024, which most exports demand. */
  readonly reservedPort: boolean;
  /** 0 for either IP version. */
  readonly family: 0 | 4 | 6;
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
  send(buffers: readonly Buffer[]): void;
  close(): void;
}

/** Opens a byte stream. The receiver hears nothing before the promise's continuations have run. */
export type Transport = (endpoint: Endpoint, receiver: Receiver, signal: AbortSignal) => Promise<Connection>;

export function bracketed(host: string): string {
  return isIPv6(host) ? `[${host}]` : host;
}
