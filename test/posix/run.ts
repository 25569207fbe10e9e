/** npm run posix -- DIRECTORY [FEATURE...]: checks any file system, as root. Name the features that it lacks. */
import { chmodSync, mkdtempSync } from 'node:fs';
import { resolve } from 'node:path';
import extensions from './extensions.js';
import files from './files.js';
import locks from './locks.js';
import names from './names.js';
import permissions from './permissions.js';

const [directory, ...lacking] = process.argv.slice(2);
if (!directory) throw new Error('usage: npm run posix -- DIRECTORY [xattr] [fallocate] [holes] [time64]');
const base = resolve(directory, 'posix-');
process.umask(0o022);

for (const [name, check] of Object.entries({ ...files, ...names, ...permissions, ...locks, ...extensions })) {
  process.chdir(mkdtempSync(base));
  chmodSync('.', 0o777);
  try {
    check((feature) => lacking.includes(feature));
    console.log(`ok      ${name}`);
  } catch (error) {
    console.log(`FAILED  ${name}\n${error.stack.slice(0, 1500)}`);
    process.exitCode = 1;
  }
}
