import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** Imports point only down this list. The folders of one row do not import each other. */
const LAYERS = [
  ['cli'],
  ['csi', 'operator', 'server', 'agent'],
  ['kube'],
  ['volume'],
  ['mount'],
  ['keeper'],
  ['fuse'],
  ['fs'],
  ['usage'],
  ['nfs'],
  ['rpc'],
  ['journal'],
  ['xdr', 'linux', 'telemetry'],
  ['base'],
];

const layering = LAYERS.flatMap((row, depth) =>
  row.map((folder) => {
    const above = LAYERS.slice(0, depth + 1)
      .flat()
      .filter((other) => other !== folder);
    const patterns = [
      {
        regex: `^(\\.\\./)+(${above.join('|')})/`,
        message: 'Imports point down the layers; see docs/architecture.md.',
      },
      { regex: '/nfs/v\\d/', message: 'NFS versions stay behind the interface of nfs.' },
    ];
    return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
  }),
);

export default defineConfig(
  { ignores: ['dist', '**/*.gen.ts'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { rules: { 'max-lines': ['error', 400], eqeqeq: 'error' } },
  {
    files: ['src/**/*.ts', 'proto/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  layering,
  {
    files: ['test/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector:
            'MemberExpression[object.name=/^(test|describe)$/][property.name=/^(skip|only|todo|skipIf|runIf)$/]',
          message: 'Every test runs, and a missing part fails it.',
        },
      ],
    },
  },
);
