import { readFile } from 'node:fs/promises';
import { Agent, type RequestOptions } from 'node:https';
import { isIPv6 } from 'node:net';
import { inContext, MooringError } from '../base/error.js';

const ACCOUNT = '/var/run/secrets/kubernetes.io/serviceaccount';

export interface Credentials {
  readonly server: string;
  /** Asked for each request, since tokens are replaced. */
  options(): Promise<RequestOptions>;
}

async function ofPod(host: string, port: string): Promise<Credentials> {
  const agent = new Agent({ ca: await readFile(`${ACCOUNT}/ca.crt`), keepAlive: true, keepAliveMsecs: 10_000 });
  return {
    server: `https://${isIPv6(host) ? `[${host}]` : host}:${port}`,
    options: async () => ({
      agent,
      headers: { authorization: `Bearer ${await readFile(`${ACCOUNT}/token`, 'utf8')}` },
    }),
  };
}

async function ofKubeconfig(): Promise<Credentials> {
  // It takes about 80 MiB, which a pod can do without.
  const { KubeConfig } = await import('@kubernetes/client-node');
  const config = new KubeConfig();
  config.loadFromDefault();
  const server = config.getCurrentCluster()?.server;
  if (!server?.startsWith('https:'))
    throw new MooringError('ENOENT', 'this is not a pod, and KUBECONFIG names no https server');
  return {
    server,
    async options() {
      const options: RequestOptions = {};
      await config.applyToHTTPSOptions(options);
      return options;
    },
  };
}

export function findCredentials(): Promise<Credentials> {
  const { KUBECONFIG, KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port = '443' } = process.env;
  return (host && !KUBECONFIG ? ofPod(host, port) : ofKubeconfig()).catch((error: unknown) => {
    throw inContext('cannot find the Kubernetes API', error);
  });
}
