/** Our custom resources. `npm run generate` makes their definitions from these schemas. */
import { createHash } from 'node:crypto';
import { z } from 'zod';
import { kind, type ObjectOf } from './objects.js';

export const GROUP = 'mooring.dev';
export const VERSION = 'v1alpha1';

/** On an NfsExport: which volume handle it is for. A handle itself is too long, and too free, for a label. */
export const HANDLE_LABEL = `${GROUP}/handle`;

export function handleKey(volumeHandle: string): string {
  return createHash('sha256').update(volumeHandle).digest('hex').slice(0, 32);
}

function rules(...all: [rule: string, message: string][]): Record<string, unknown> {
  return { 'x-kubernetes-validations': all.map(([rule, message]) => ({ rule, message })) };
}

function fixed(field: string): [rule: string, message: string] {
  const [now, old] = [`self.${field}`, `oldSelf.${field}`];
  return [`has(${now}) ? has(${old}) && ${now} == ${old} : !has(${old})`, `${field} cannot change`];
}

const name = z.string().min(1).max(253);
const quantity = z
  .string()
  .max(32)
  .regex(/^\d+(\.\d+)?([mkMGTP]|[KMGTP]i)?$/);
const amounts = z.record(z.string(), z.unknown().meta({ 'x-kubernetes-int-or-string': true })).optional();

const CONDITION = z.object({
  type: z.string(),
  status: z.enum(['True', 'False', 'Unknown']),
  reason: z.string(),
  message: z.string(),
  observedGeneration: z.int().optional(),
  lastTransitionTime: z.string().meta({ format: 'date-time' }),
});
export type Condition = z.infer<typeof CONDITION>;

const reported = {
  observedGeneration: z.int().optional(),
  conditions: z
    .array(CONDITION)
    .meta({ 'x-kubernetes-list-type': 'map', 'x-kubernetes-list-map-keys': ['type'] })
    .optional(),
};

const MANAGED = z
  .object({
    size: quantity
      .default('10Gi')
      .describe("The size of the server's claim. It can grow, if the claim's class allows that."),
    storageClassName: name
      .optional()
      .describe("The class of the server's claim. By default, one that is not Mooring's."),
    nodeName: name
      .optional()
      .describe('Keep the data in a directory of this node. The default on a cluster with no other class.'),
    squash: z.enum(['none', 'root', 'all']).default('none').describe('Which users the server treats as nobody.'),
    resources: z.object({ requests: amounts, limits: amounts }).optional().describe("For the server's container."),
  })
  .meta(
    rules(
      ['!(has(self.storageClassName) && has(self.nodeName))', 'give storageClassName or nodeName, not both'],
      fixed('storageClassName'),
      fixed('nodeName'),
    ),
  );
export type Managed = z.infer<typeof MANAGED>;

export const SERVER = z.object({
  spec: z
    .object({
      addresses: z
        .array(
          z
            .string()
            .max(253)
            .regex(/^([A-Za-z0-9_][A-Za-z0-9_.-]*|[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]*)$/),
        )
        .min(1)
        .max(8)
        .optional()
        .describe('Names or addresses of one existing server, tried in order. Running mounts follow a change.'),
      share: z.string().max(4096).regex(/^\//).optional().describe('The exported directory that holds the volumes.'),
      mountOptions: z
        .array(z.string().max(1024))
        .max(64)
        .optional()
        .describe("For all its volumes. A volume's own options win."),
      managed: MANAGED.optional().describe('Have Mooring run the server.'),
    })
    .meta(
      rules(
        [
          'has(self.managed) ? !has(self.addresses) && !has(self.share) : has(self.addresses) && has(self.share)',
          'give addresses and share, or managed',
        ],
        ['has(self.managed) == has(oldSelf.managed)', 'a server cannot change between existing and managed'],
        [
          '!has(self.share) || !has(oldSelf.share) || self.share == oldSelf.share',
          'share cannot change, since volumes lie in it',
        ],
      ),
    ),
  status: z
    .object({
      ...reported,
      address: z.string().optional().describe('The address that nodes try first.'),
      volumes: z.int().optional().describe('How many PersistentVolumes name this server.'),
    })
    .optional(),
});

const NODE_REPORT = z.object({
  name: z.string(),
  health: z.string(),
  message: z.string().optional(),
  recovery: z.string().describe('hard, soft or softerr.'),
  fatalNetErrors: z.string().describe('The network-error policy in force.'),
  fatalNetErrorsSource: z.string().describe('Where that value came from.'),
});
export type NodeReport = z.infer<typeof NODE_REPORT>;

export const EXPORT = z.object({
  spec: z
    .object({
      claim: z.object({ namespace: z.string(), name: z.string() }).optional(),
      server: z.string().describe('The NfsServer, or the host that the class names.'),
      path: z.string().describe('On that host, or within the share of that NfsServer.'),
      capacity: z.string().optional(),
    })
    .describe('A copy of what the PersistentVolume says. Edits are undone.'),
  status: z
    .object({
      ...reported,
      health: z.string().optional().describe('Healthy, NotMounted, Unknown, or the worst thing wrong.'),
      nodeCount: z.int().optional(),
      nodes: z.array(NODE_REPORT).optional().describe('The nodes that mount it: at most 50, the unwell first.'),
      usedPercent: z
        .int()
        .optional()
        .describe('Of its limit or of its file system, whichever is fuller, to within five points.'),
      usedBytes: z.int().optional().describe('What the volume holds, to within 1%, as a node last said.'),
      usedInodes: z.int().optional().describe('Its files and directories.'),
      used: z.string().optional().describe('usedBytes, rounded for reading.'),
    })
    .optional(),
});

export const POLICY = z.object({
  spec: z.object({
    fatalNetErrors: z
      .enum(['default', 'none', 'ENETDOWN:ENETUNREACH'])
      .optional()
      .describe('Whether I/O fails when the network is gone.'),
    recovery: z
      .enum(['hard', 'soft', 'softerr'])
      .optional()
      .describe('Whether I/O fails when the server stays silent.'),
    timeo: z.int().min(1).max(6000).optional().describe('Tenths of a second that one attempt may take.'),
    retrans: z.int().min(0).max(1000).optional().describe('How many more attempts a soft mount makes.'),
    softreval: z.boolean().optional().describe('Use cached names and attributes when renewing them times out.'),
  }),
  status: z
    .object({
      ...reported,
      inForce: z.string().optional().describe("The mount options that it adds to the namespace's volumes."),
    })
    .optional(),
});

export const SERVERS = kind<z.infer<typeof SERVER>>(`${GROUP}/${VERSION}`, 'NfsServer');
export const EXPORTS = kind<z.infer<typeof EXPORT>>(`${GROUP}/${VERSION}`, 'NfsExport');
export const POLICIES = kind<z.infer<typeof POLICY>>(`${GROUP}/${VERSION}`, 'NfsMountPolicy', 'nfsmountpolicies');

export type NfsServer = ObjectOf<typeof SERVERS>;
export type NfsExport = ObjectOf<typeof EXPORTS>;
export type NfsMountPolicy = ObjectOf<typeof POLICIES>;

/** A condition keeps its time for as long as its status stays the same. */
export function condition(
  subject: { metadata: { generation?: number }; status?: { conditions?: Condition[] } },
  verdict: Pick<Condition, 'type' | 'status' | 'reason' | 'message'>,
): Condition {
  const before = subject.status?.conditions?.find(
    ({ type, status }) => type === verdict.type && status === verdict.status,
  );
  const lastTransitionTime = before?.lastTransitionTime ?? new Date().toISOString().replace(/\.\d+/, '');
  return { ...verdict, observedGeneration: subject.metadata.generation, lastTransitionTime };
}
