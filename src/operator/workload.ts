/** The objects that run a managed server. */
import { createHash } from 'node:crypto';
import type { Wanted } from '../kube/api.js';
import { type Metadata, ownedBy } from '../kube/objects.js';
import { GROUP, type Managed, type NfsServer, SERVERS } from '../kube/resources.js';

export const SERVER_LABEL = `${GROUP}/server`;
const NFS_PORT = 2049;
const HEALTH_PORT = 29664;

/** How the administrator wants servers' pods made. */
export interface PodSettings {
  readonly driverName: string;
  readonly image: string;
  readonly imagePullPolicy: string;
  readonly serviceAccount: string;
  readonly logLevel: string;
}

export function workloadName({ metadata }: NfsServer): string {
  return `mooring-nfs-${metadata.name}`;
}

function metadataOf(server: NfsServer, namespace: string): Metadata {
  const labels = { [SERVER_LABEL]: server.metadata.name };
  return { name: workloadName(server), namespace, labels, ownerReferences: ownedBy(SERVERS, server) };
}

/** A Service that is made again asks for its old address, which running mounts have. */
export function serviceOf(server: NfsServer, namespace: string, clusterIP: string | undefined): Wanted {
  const metadata = metadataOf(server, namespace);
  const ports = [{ name: 'nfs', port: NFS_PORT, targetPort: NFS_PORT }];
  return { metadata, spec: { type: 'ClusterIP', clusterIP, selector: metadata.labels, ports } };
}

export function statefulSetOf(server: NfsServer, managed: Managed, namespace: string, settings: PodSettings): Wanted {
  const metadata = metadataOf(server, namespace);
  const probe = (path: string, periodSeconds: number): object => ({
    httpGet: { path, port: HEALTH_PORT },
    periodSeconds,
    timeoutSeconds: 10,
    failureThreshold: 6,
  });
  const container = {
    name: 'ganesha',
    image: settings.image,
    imagePullPolicy: settings.imagePullPolicy,
    args: [
      ...[
        'server',
        `--name=${server.metadata.name}`,
        `--namespace=${namespace}`,
        `--driver-name=${settings.driverName}`,
      ],
      ...[
        '--data-dir=/data',
        `--squash=${managed.squash}`,
        `--health-address=:${HEALTH_PORT}`,
        `--log-level=${settings.logLevel}`,
      ],
    ],
    ports: [{ name: 'nfs', containerPort: NFS_PORT }],
    livenessProbe: probe('/healthz', 30),
    readinessProbe: probe('/readyz', 2),
    resources: managed.resources ?? { requests: { cpu: '50m', memory: '256Mi' } },
    terminationMessagePolicy: 'FallbackToLogsOnError',
    securityContext: {
      runAsUser: 0,
      runAsGroup: 0,
      allowPrivilegeEscalation: false,
      readOnlyRootFilesystem: true,
      // It opens files by handle, and acts as each client's user.
      capabilities: {
        drop: ['ALL'],
        add: ['CHOWN', 'DAC_OVERRIDE', 'DAC_READ_SEARCH', 'FOWNER', 'FSETID', 'MKNOD', 'SETGID', 'SETUID'],
      },
    },
    volumeMounts: [
      { name: 'data', mountPath: '/data' },
      { name: 'run', mountPath: '/run/ganesha' },
    ],
  };
  const pod = {
    serviceAccountName: settings.serviceAccount,
    enableServiceLinks: false,
    nodeSelector: { 'kubernetes.io/os': 'linux' },
    securityContext: { seccompProfile: { type: 'RuntimeDefault' } },
    containers: [container],
    volumes: [
      { name: 'data', persistentVolumeClaim: { claimName: metadata.name } },
      { name: 'run', emptyDir: {} },
    ],
  };
  // A comparison with the stored object cannot see a field that we have stopped setting.
  const annotations = {
    [`${GROUP}/pod-hash`]: createHash('sha256').update(JSON.stringify(pod)).digest('hex').slice(0, 16),
  };
  const spec = {
    replicas: 1,
    serviceName: metadata.name,
    // Otherwise a pod that never gets ready is never replaced by a corrected one.
    podManagementPolicy: 'Parallel',
    selector: { matchLabels: metadata.labels },
    template: { metadata: { labels: metadata.labels }, spec: pod },
  };
  return { metadata: { ...metadata, annotations }, spec };
}
