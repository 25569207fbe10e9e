/** Running other programs. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

export { sleep };

/** In a session of its own, so that a terminal's Ctrl-C does not reach it. */
export function start([command, ...args], { input = '', ...options } = {}) {
  const child = spawn(command, args.map(String), { detached: true, ...options });
  const program = {
    pid: child.pid,
    stdin: child.stdin,
    stdout: '',
    stderr: '',
    running: true,
    ended: once(child, 'close').then(([code, signal]) => {
      program.running = false;
      return { status: code ?? signal, stdout: program.stdout, stderr: program.stderr };
    }),
    signal: (signal) => child.kill(signal),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return program.ended;
    },
    /** Waits for the text on either stream, and fails if the program ends first. */
    async says(text, limitMs) {
      const said = () => (program.stdout + program.stderr).includes(text);
      await until(() => said() || !program.running, `${command} to say ${text}`, limitMs).catch(() => undefined);
      if (!said()) throw new Error(`${command} did not say ${text}:\n${program.stdout}${program.stderr}`);
    },
  };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (program[name] += text));
  child.stdin.on('error', () => undefined);
  if (input !== null) child.stdin.end(input);
  return program;
}

export function attempt(argv, options) {
  return start(argv, options).ended;
}

/** Returns the output, and throws unless the program succeeds. */
export async function run(argv, options) {
  const { status, stdout, stderr } = await attempt(argv, options);
  if (status !== 0)
    throw new Error(`${argv.join(' ')} ended with ${status}:\n${stdout.slice(-4000)}${stderr.slice(-4000)}`);
  return stdout;
}

/** The arguments for a shell script that works in `directory`. Node's own `cwd` would block us on a stalled mount. */
export function shell(directory, script, ...args) {
  return ['bash', '-euo', 'pipefail', '-c', `cd "$0"\n${script}`, directory, ...args];
}

export function sh(directory, script, ...args) {
  return run(shell(directory, script, ...args));
}

export function asUser({ uid, gid = uid, groups = [] }, argv) {
  const supplementary = groups.length > 0 ? `--groups=${groups.join()}` : '--clear-groups';
  return ['setpriv', `--reuid=${uid}`, `--regid=${gid}`, supplementary, ...argv];
}

export async function until(condition, what, limitMs = 60_000, everyMs = 50) {
  for (const end = Date.now() + limitMs; Date.now() < end; await sleep(everyMs)) {
    const result = await condition();
    if (result) return result;
  }
  throw new Error(`gave up waiting for ${what}`);
}

/** A shell that runs `first`, says so, and runs `then` when told to. */
export async function paused(directory, first, then) {
  const program = start(shell(directory, `${first}; echo paused; read -r; ${then}`), { input: null });
  await program.says('paused');
  const resume = () => (program.stdin.end('\n'), program.ended);
  /** For a `then` that says something and waits with `read` again. */
  resume.upTo = (text) => (program.stdin.write('\n'), program.says(text));
  return resume;
}
