import { expect } from 'vitest';
import { REPOSITORY } from './places.js';
import { attempt } from './processes.js';

export const script = (name, ...args) => [
  process.execPath,
  '--import',
  'tsx',
  `${REPOSITORY}/test/posix/${name}.ts`,
  ...args,
];

/** Returns how many checks passed. */
export async function expectPosix(directory, lacks) {
  const { status, stdout, stderr } = await attempt(script('run', directory, ...lacks));
  expect(stderr + stdout.replace(/^ok .*\n/gm, '')).toBe('');
  expect(status).toBe(0);
  return stdout.split('\n').length - 1;
}
