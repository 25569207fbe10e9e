/** The CustomResourceDefinitions, from the schemas that the code is typed by. */
import { stringify } from 'yaml';
import { z } from 'zod';
import type { Kind } from '../src/kube/objects.js';
import { EXPORT, EXPORTS, GROUP, POLICIES, POLICY, SERVER, SERVERS, VERSION } from '../src/kube/resources.js';
import { SERVER_NAME } from '../src/volume/servers.js';

type Column = readonly [name: string, jsonPath: string, type?: string, priority?: number];

const conditionField = (type: string, field: string): string => `.status.conditions[?(@.type=="${type}")].${field}`;

/** Kubernetes takes a subset of OpenAPI. */
function structural(schema: z.ZodType): object {
  return z.toJSONSchema(schema, {
    target: 'openapi-3.0',
    io: 'input',
    override({ jsonSchema }) {
      delete jsonSchema.propertyNames;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    },
  });
}

function definition(
  { kind, plural }: Kind,
  scope: string,
  shortName: string,
  schema: z.ZodType,
  columns: Column[],
): string {
  const additionalPrinterColumns = [...columns, ['Age', '.metadata.creationTimestamp', 'date'] as const].map(
    ([name, jsonPath, type = 'string', priority]: Column) => ({ name, type, jsonPath, priority }),
  );
  const version = {
    name: VERSION,
    served: true,
    storage: true,
    subresources: { status: {} },
    additionalPrinterColumns,
  };
  const crd = {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${plural}.${GROUP}` },
    spec: {
      group: GROUP,
      scope,
      names: { kind, plural, singular: kind.toLowerCase(), shortNames: [shortName], categories: ['mooring'] },
      versions: [{ ...version, schema: { openAPIV3Schema: structural(schema) } }],
    },
  };
  const text = stringify(crd, { aliasDuplicateObjects: false, lineWidth: 0, version: '1.1' });
  return `# Generated from src/kube/resources.ts by \`npm run generate\`. Do not edit.\n${text}`;
}

const shortName = {
  rule: `self.metadata.name.matches('${SERVER_NAME.source}')`,
  message: 'the name must be at most 40 lower-case letters, digits and hyphens',
};

export const CRDS: Record<string, string> = {
  'charts/mooring/crds/nfsservers.yaml': definition(
    SERVERS,
    'Cluster',
    'nfss',
    SERVER.meta({ description: 'An NFS server that classes can name.', 'x-kubernetes-validations': [shortName] }),
    [
      ['Address', '.status.address'],
      ['Volumes', '.status.volumes', 'integer'],
      ['Ready', conditionField('Ready', 'status')],
      ['Reason', conditionField('Ready', 'reason')],
      ['Message', conditionField('Ready', 'message'), 'string', 1],
    ],
  ),
  'charts/mooring/crds/nfsexports.yaml': definition(
    EXPORTS,
    'Cluster',
    'nfse',
    EXPORT.describe('A volume, and how it is doing.'),
    [
      ['Namespace', '.spec.claim.namespace'],
      ['Claim', '.spec.claim.name'],
      ['Server', '.spec.server'],
      ['Path', '.spec.path', 'string', 1],
      ['Capacity', '.spec.capacity'],
      ['Used', '.status.used', 'string', 1],
      ['Used%', '.status.usedPercent', 'integer', 1],
      ['Nodes', '.status.nodeCount', 'integer'],
      ['Health', '.status.health'],
      ['Message', conditionField('Healthy', 'message')],
    ],
  ),
  'charts/mooring/crds/nfsmountpolicies.yaml': definition(
    POLICIES,
    'Namespaced',
    'nfsmp',
    POLICY.describe("What a namespace's volumes do when their server or network goes away."),
    [
      ['Options', '.status.inForce'],
      ['InForce', conditionField('InForce', 'status')],
      ['Reason', conditionField('InForce', 'reason')],
    ],
  ),
};
