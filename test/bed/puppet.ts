/** A process that keeps files open between a test's steps, and can be killed. */
import { REPOSITORY } from './places.js';
import { start, until } from './processes.js';

const SCRIPT = `import fs from 'node:fs'; import { createInterface } from 'node:readline';
  import * as system from '${REPOSITORY}/test/posix/system.ts';
  Object.assign(globalThis, system, { fs });
  process.chdir(process.argv[1]);
  for await (const line of createInterface({ input: process.stdin })) {
    let result;
    try { result = (0, eval)(JSON.parse(line)) ?? null; } catch (error) { result = error.code ?? String(error); }
    fs.writeSync(1, JSON.stringify(result) + '\\n');
  }`;

/** `does` runs code there, with `fs` and the calls of test/posix/system.ts. It gives the value, or the error's code. */
export async function startPuppet(directory) {
  const program = start([process.execPath, '--import', 'tsx', '--input-type=module', '-e', SCRIPT, directory], {
    input: null,
  });
  let asked = 0;
  async function does(code) {
    const index = asked++;
    const answers = () => program.stdout.split('\n').slice(0, -1);
    program.stdin.write(`${JSON.stringify(code)}\n`);
    await until(() => answers().length > index || !program.running, code, 120_000, 5);
    return JSON.parse(answers()[index] ?? '"ended"');
  }
  await does('0');
  return Object.assign(program, { does });
}
