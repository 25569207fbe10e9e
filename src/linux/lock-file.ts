import { constants, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf } from '../base/error.js';
import { checked } from './libc.js';

const flock = checked('int flock(int, int)');
const LOCK_EX = 2;
const LOCK_NB = 4;

/** Returns a way to try for the file's lock, which is then held until the process ends. */
export function lockFile(path: string): () => boolean {
  mkdirSync(dirname(path), { recursive: true, mode: 0o750 });
  const fd = openSync(path, constants.O_RDWR | constants.O_CREAT | constants.O_NOFOLLOW, 0o600);
  return () => {
    try {
      return flock(fd, LOCK_EX | LOCK_NB) === 0;
    } catch (error) {
      if (errnoOf(error) === 'EAGAIN' || errnoOf(error) === 'EWOULDBLOCK') return false;
      throw error;
    }
  };
}
