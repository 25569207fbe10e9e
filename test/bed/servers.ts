import { afterAll, beforeAll } from 'vitest';
import { startGanesha } from './ganesha.js';
import { startLinuxServer } from './linux.js';

export const SERVERS = [
  ['NFS-Ganesha', startGanesha],
  ['the Linux server', startLinuxServer],
];

/** Starts something before the tests of a suite and stops it after them. The result is filled in once it runs. */
export function during(begin) {
  const running = {};
  beforeAll(async () => void Object.assign(running, await begin()));
  afterAll(() => running.stop?.());
  return running;
}
