/** Writes that are made only when they would change something, so that a cluster at rest gets none. */
import { isDeepStrictEqual } from 'node:util';
import { tolerate } from '../base/error.js';
import type { Wanted } from './api.js';
import type { Informer, Kube } from './informer.js';
import { EVENTS, keyOf, type Kind, type KubeObject } from './objects.js';

/** Whether `actual` has all that `wanted` has. The API server adds defaults. */
export function includes(actual: unknown, wanted: unknown): boolean {
  if (wanted === undefined) return true;
  if (typeof wanted !== 'object' || wanted === null || typeof actual !== 'object' || actual === null)
    return actual === wanted;
  if (Array.isArray(wanted) && (!Array.isArray(actual) || actual.length !== wanted.length)) return false;
  return Object.entries(wanted).every(([key, value]) => includes((actual as Record<string, unknown>)[key], value));
}

export function sameJson(a: unknown, b: unknown): boolean {
  return isDeepStrictEqual(JSON.parse(JSON.stringify(a ?? null)), JSON.parse(JSON.stringify(b ?? null)));
}

export async function ensure<T extends KubeObject>(
  { api }: Kube,
  kind: Kind<T>,
  informer: Informer<T>,
  wanted: Wanted,
): Promise<T> {
  const actual = informer.get(keyOf(wanted.metadata));
  return actual && includes(actual, wanted) ? actual : informer.wrote(await api.apply(kind, wanted));
}

export async function ensureStatus<T extends KubeObject & { status?: object }>(
  { api }: Kube,
  kind: Kind<T>,
  informer: Informer<T>,
  actual: T,
  status: NonNullable<T['status']>,
): Promise<void> {
  if (sameJson(actual.status, status)) return;
  const { name, namespace, resourceVersion } = actual.metadata;
  const written = await tolerate(
    api.apply(kind, { metadata: { name, namespace, resourceVersion }, status }, 'status'),
    'ENOENT',
  );
  if (written) informer.wrote(written);
}

export interface Happening {
  /** The same happening has the same id, so that a retry does not report it twice. */
  readonly id: string;
  readonly type: 'Normal' | 'Warning';
  readonly reason: string;
  readonly message: string;
}

/** An event that cannot be recorded, as in a namespace that is being deleted, holds nothing up. */
export async function announce(
  { api }: Kube,
  { apiVersion, kind }: Kind,
  { metadata }: KubeObject,
  { id, ...happening }: Happening,
  component = 'mooring-operator',
): Promise<void> {
  const { name, namespace, uid } = metadata;
  const now = new Date().toISOString();
  const event = {
    metadata: { name: `${name.slice(0, 200).replace(/[.-]+$/, '')}.${id}`, namespace: namespace ?? 'default' },
    involvedObject: { apiVersion, kind, name, namespace, uid },
    ...{ source: { component }, count: 1, firstTimestamp: now, lastTimestamp: now },
    ...happening,
  };
  await tolerate(api.create(EVENTS, event), 'EEXIST', 'ENOENT', 'EACCES');
}
