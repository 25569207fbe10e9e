/** How long attributes are trusted. It starts at the least, and doubles each time they turn out unchanged. */
export interface Lifetime {
  readonly leastMs: number;
  readonly mostMs: number;
}

export interface FileSystemSettings {
  readonly files: Lifetime;
  readonly directories: Lifetime;
  /** Which results of looking up a name are cached. */
  readonly lookupCache: 'all' | 'positive' | 'none';
  /** How long renewing cached names and attributes may take before the old ones are used, if they ever are. */
  readonly revalidateLimitMs: number | undefined;
  /** Opening a file or listing a directory shows what other clients have finished. */
  readonly closeToOpen: boolean;
  /** Each write waits for the server's disk. */
  readonly writeThrough: boolean;
  readonly readBytes: number;
  readonly writeBytes: number;
}
