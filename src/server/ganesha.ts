import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { inContext, MooringError } from '../base/error.js';
import { deferred } from '../base/wait.js';
import type { Logger } from '../telemetry/log.js';
import { replaceFile } from './ledger.js';

const RUN_DIR = '/run/ganesha';
const CONFIGURATION = `${RUN_DIR}/ganesha.conf`;
/** It looks for D-Bus and Kerberos at every start, and we use neither. */
const NOISE = /:DBUS :|gssd_|krb5|keytab/i;

/** The NFS-Ganesha process. */
export class Ganesha {
  /** Rejects when the process ends, unless we ended it. */
  ended: Promise<void> = Promise.resolve();
  private child: ChildProcess | undefined;
  private configuration = '';

  constructor(private readonly log: Logger) {}

  /** Resolves when it serves. It listens even if an export failed to load, so that is looked for too. */
  async start(configuration: string): Promise<void> {
    await mkdir(RUN_DIR, { recursive: true });
    await replaceFile(CONFIGURATION, (this.configuration = configuration));
    const args = ['-F', '-f', CONFIGURATION, '-L', 'STDERR', '-p', `${RUN_DIR}/ganesha.pid`];
    const child = (this.child = spawn('ganesha.nfsd', args, { stdio: ['ignore', 'ignore', 'pipe'] }));
    const serving = deferred();
    createInterface({ input: child.stderr }).on('line', (line) => {
      this.log[NOISE.test(line) ? 'debug' : /:(CRIT|MAJ|FATAL|WARN) ?:/.test(line) ? 'warn' : 'info'](
        { from: 'ganesha' },
        line,
      );
      if (line.includes('NFS SERVER INITIALIZED')) serving.resolve();
      if (/Could not create export for \(\/volumes\)/.test(line)) {
        serving.reject(new MooringError('ENOTSUP', 'NFS-Ganesha cannot export this file system; use ext4 or XFS'));
      }
    });
    this.ended = once(child, 'close').then(
      ([code, signal]) => {
        if (this.child) throw new MooringError('EIO', `NFS-Ganesha ended with ${String(code ?? signal)}`);
      },
      (error: unknown) => Promise.reject(inContext('cannot run NFS-Ganesha', error)),
    );
    await Promise.race([serving.promise, this.ended]);
  }

  /** Adds, changes and removes exports, and leaves the others as they are. */
  async reload(configuration: string): Promise<void> {
    if (configuration === this.configuration) return;
    await replaceFile(CONFIGURATION, configuration);
    this.configuration = configuration;
    this.child?.kill('SIGHUP');
  }

  /** Clients are made to survive a crash, whereas an orderly exit can answer their last calls with errors. */
  async stop(): Promise<void> {
    const { child } = this;
    this.child = undefined;
    child?.kill('SIGKILL');
    await this.ended.catch(() => undefined);
  }
}
