import type { Clock } from '../base/clock.js';
import { errnoOf, messageOf } from '../base/error.js';
import { backoffMs, deferred, sleep } from '../base/wait.js';
import type { Logger } from '../telemetry/log.js';
import type { Api, Selection } from './api.js';
import { keyOf, type Kind, type KubeObject } from './objects.js';

/** What the parts that work with the API share. They all end when `signal` aborts. */
export interface Kube {
  readonly api: Api;
  /** Where the driver is installed. */
  readonly namespace: string;
  readonly clock: Clock;
  readonly log: Logger;
  readonly signal: AbortSignal;
}

export type Listener<T> = (key: string, now: T | undefined, before: T | undefined) => void;

/** A copy of some objects, kept current by a watch that resumes after any failure. */
export class Informer<T extends KubeObject> {
  private readonly objects = new Map<string, T>();
  private readonly listeners: Listener<T>[] = [];
  private readonly listed = deferred();

  constructor(
    private readonly kube: Kube,
    private readonly kind: Kind<T>,
    private readonly selection: Selection = {},
  ) {
    void this.run();
  }

  /** Resolves when the copy is first whole. */
  get synced(): Promise<void> {
    return this.listed.promise;
  }

  get(key: string): T | undefined {
    return this.objects.get(key);
  }

  keys(): string[] {
    return [...this.objects.keys()];
  }

  all(): T[] {
    return [...this.objects.values()];
  }

  /** The listener also hears of the objects that are known already. */
  onChange(listener: Listener<T>): void {
    this.listeners.push(listener);
    for (const [key, object] of this.objects) listener(key, object, undefined);
  }

  /** The keys of the objects for which `valueOf` gives a value. */
  index(valueOf: (object: T) => string | undefined): (value: string) => ReadonlySet<string> {
    const index = new Map<string | undefined, Set<string>>();
    this.onChange((key, now, before) => {
      const [old, value] = [before && valueOf(before), now && valueOf(now)];
      if (index.get(old)?.delete(key) && index.get(old)?.size === 0) index.delete(old);
      if (value !== undefined) index.set(value, (index.get(value) ?? new Set<string>()).add(key));
    });
    return (value) => index.get(value) ?? new Set();
  }

  /** Takes the result of our own write, so that we do not make it again before the watch reports it. */
  wrote(object: T): T {
    const known = this.objects.get(keyOf(object.metadata));
    // One that is not known may have been deleted since.
    if (known && known.metadata.uid === object.metadata.uid) this.advance(object);
    return object;
  }

  private advance(object: T): void {
    const version = ({ metadata }: T): bigint => BigInt(metadata.resourceVersion ?? 0);
    const known = this.objects.get(keyOf(object.metadata));
    if (!known || version(object) > version(known)) this.store(keyOf(object.metadata), object);
  }

  private store(key: string, object: T | undefined): void {
    const before = this.objects.get(key);
    if (object) {
      Reflect.deleteProperty(object.metadata, 'managedFields');
      this.objects.set(key, object);
    } else {
      this.objects.delete(key);
    }
    for (const listener of this.listeners) listener(key, object, before);
  }

  private async run(): Promise<void> {
    const { api, clock, log, signal } = this.kube;
    let version: string | undefined;
    for (let failures = 0; !signal.aborted; failures++) {
      try {
        version ??= await this.relist();
        for await (const { type, object } of api.watch(this.kind, this.selection, version, signal)) {
          failures = 0;
          version = object.metadata.resourceVersion;
          if (type === 'DELETED') this.store(keyOf(object.metadata), undefined);
          else if (type !== 'BOOKMARK') this.advance(object);
        }
      } catch (error) {
        // An API server that went back in time refuses our version with another code, and for good.
        if (errnoOf(error) === 'ESTALE' || errnoOf(error) === 'EIO') version = undefined;
        log[failures === 3 ? 'warn' : 'debug'](`cannot watch ${this.kind.plural}: ${messageOf(error)}`);
      }
      await sleep(clock, backoffMs(failures, 200, 5000) * (0.5 + Math.random()), signal).catch(() => undefined);
    }
  }

  private async relist(): Promise<string> {
    const { items, version } = await this.kube.api.list(this.kind, this.selection);
    const present = new Map(items.map((object) => [keyOf(object.metadata), object]));
    for (const key of this.keys()) if (!present.has(key)) this.store(key, undefined);
    for (const [key, object] of present) {
      if (object.metadata.resourceVersion !== this.get(key)?.metadata.resourceVersion) this.store(key, object);
    }
    this.listed.resolve();
    return version;
  }
}
