/** Requests to the Kubernetes API. The library's own client knows no subresource apply, and its watches do not resume. */
import type { IncomingMessage } from 'node:http';
import { request } from 'node:https';
import { createInterface } from 'node:readline';
import { json, text } from 'node:stream/consumers';
import { type Errno, MooringError, tolerate } from '../base/error.js';
import type { Credentials } from './credentials.js';
import type { Kind, KubeObject, Metadata } from './objects.js';

const REQUEST_LIMIT_MS = 15_000;
const WATCH_SECONDS = 300;
const PAGE_ITEMS = 500;

const ERRNOS: Partial<Record<number, Errno>> = {
  401: 'EACCES',
  403: 'EACCES',
  404: 'ENOENT',
  409: 'EEXIST',
  410: 'ESTALE',
  422: 'EINVAL',
};

export type Name = Pick<Metadata, 'name' | 'namespace'>;
/** An object as we want it. The API server checks the rest. */
export type Wanted = { readonly metadata: Metadata } & Record<string, unknown>;

export interface Selection {
  readonly namespace?: string;
  readonly labelSelector?: string;
}

export interface WatchEvent<T> {
  readonly type: 'ADDED' | 'MODIFIED' | 'DELETED' | 'BOOKMARK';
  readonly object: T;
}

interface Call {
  readonly method?: string;
  readonly query?: Record<string, string | undefined>;
  readonly body?: object;
  readonly contentType?: string;
  readonly signal?: AbortSignal;
}

function pathOf({ apiVersion, plural }: Kind, namespace?: string, ...rest: string[]): string {
  const names = [...(namespace ? ['namespaces', namespace] : []), plural, ...rest];
  return `/${apiVersion === 'v1' ? 'api' : 'apis'}/${apiVersion}/${names.map(encodeURIComponent).join('/')}`;
}

function refusal(code: number, body: string): MooringError {
  let message = body.slice(0, 500);
  try {
    message = (JSON.parse(body) as { message?: string }).message ?? message;
  } catch {
    // A proxy's answer need not be JSON.
  }
  return new MooringError(ERRNOS[code] ?? 'EIO', `the Kubernetes API answered ${code}: ${message}`);
}

export class Api {
  constructor(
    private readonly credentials: Credentials,
    /** Who our fields belong to, for server-side apply. */
    private readonly fieldManager: string,
  ) {}

  get<T extends KubeObject>(kind: Kind<T>, { name, namespace }: Name): Promise<T | undefined> {
    return tolerate(this.call<T>(pathOf(kind, namespace, name), {}), 'ENOENT');
  }

  /** With `cached`, the API server may answer from memory, and does not page. */
  async list<T extends KubeObject>(
    kind: Kind<T>,
    { namespace, labelSelector }: Selection = {},
    cached = false,
  ): Promise<{ items: T[]; version: string }> {
    let items: T[] = [];
    for (let token: string | undefined; ;) {
      const query = {
        labelSelector,
        limit: String(PAGE_ITEMS),
        continue: token,
        resourceVersion: cached && !token ? '0' : undefined,
      };
      const page = await this.call<{ items: T[]; metadata: { resourceVersion: string; continue?: string } }>(
        pathOf(kind, namespace),
        { query },
      );
      items = items.concat(page.items);
      token = page.metadata.continue;
      if (!token) return { items, version: page.metadata.resourceVersion };
    }
  }

  /** Ends after some minutes. Fails with ESTALE if `resourceVersion` is too old. */
  async *watch<T extends KubeObject>(
    kind: Kind<T>,
    { namespace, labelSelector }: Selection,
    resourceVersion: string,
    stop: AbortSignal,
  ): AsyncGenerator<WatchEvent<T>> {
    const query = {
      labelSelector,
      resourceVersion,
      watch: '1',
      allowWatchBookmarks: 'true',
      timeoutSeconds: String(WATCH_SECONDS),
    };
    const response = await this.send(
      pathOf(kind, namespace),
      { query, signal: stop },
      WATCH_SECONDS * 1000 + REQUEST_LIMIT_MS,
    );
    const lines = createInterface({ input: response });
    response.on('close', () => {
      lines.close();
    });
    try {
      for await (const line of lines) {
        const event = JSON.parse(line) as WatchEvent<T> | { type: 'ERROR'; object: { code: number } };
        if (event.type === 'ERROR') throw refusal(event.object.code, JSON.stringify(event.object));
        yield event;
      }
    } finally {
      response.destroy();
    }
  }

  /** Server-side apply. A `resourceVersion` in the metadata makes it fail with EEXIST if the object has changed. */
  apply<T extends KubeObject>(kind: Kind<T>, wanted: Wanted, ...subresource: ['status'] | []): Promise<T> {
    const { name, namespace } = wanted.metadata;
    return this.call(pathOf(kind, namespace, name, ...subresource), {
      method: 'PATCH',
      query: { fieldManager: this.fieldManager, force: 'true' },
      contentType: 'application/apply-patch+yaml',
      body: { apiVersion: kind.apiVersion, kind: kind.kind, ...wanted },
    });
  }

  /** A JSON merge patch, which unlike an apply never creates the object. */
  patch<T extends KubeObject>(kind: Kind<T>, { name, namespace }: Name, body: object): Promise<T> {
    const query = { fieldManager: this.fieldManager };
    return this.call(pathOf(kind, namespace, name), {
      method: 'PATCH',
      query,
      contentType: 'application/merge-patch+json',
      body,
    });
  }

  /** Fails with EEXIST if there is one. */
  create<T extends KubeObject>(kind: Kind<T>, wanted: Wanted): Promise<T> {
    const body = { apiVersion: kind.apiVersion, kind: kind.kind, ...wanted };
    return this.call(pathOf(kind, wanted.metadata.namespace), {
      method: 'POST',
      query: { fieldManager: this.fieldManager },
      body,
    });
  }

  async delete(kind: Kind, { name, namespace }: Name): Promise<void> {
    await tolerate(this.call(pathOf(kind, namespace, name), { method: 'DELETE' }), 'ENOENT');
  }

  private async call<T>(path: string, call: Call): Promise<T> {
    return (await json(await this.send(path, call, REQUEST_LIMIT_MS))) as T;
  }

  private async send(
    path: string,
    { method, query = {}, body, contentType, signal }: Call,
    silenceLimitMs: number,
  ): Promise<IncomingMessage> {
    const url = new URL(this.credentials.server + path);
    for (const [key, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(key, value);
    const options = await this.credentials.options();
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const outgoing = request(url, { ...options, method, signal, timeout: silenceLimitMs }, resolve).on(
        'error',
        reject,
      );
      outgoing.on('timeout', () =>
        outgoing.destroy(new MooringError('ETIMEDOUT', 'the Kubernetes API does not answer')),
      );
      outgoing.on('socket', (socket) => socket.setKeepAlive(true, 10_000));
      outgoing.setHeader('user-agent', this.fieldManager).setHeader('content-type', contentType ?? 'application/json');
      outgoing.end(body && JSON.stringify(body));
    });
    const { statusCode = 0 } = response;
    if (statusCode >= 300) throw refusal(statusCode, await text(response));
    return response;
  }
}
