#!/usr/bin/env node
/** The command line. Each command's code is loaded only when it runs. */
import { readFileSync } from 'node:fs';
import { Command, InvalidArgumentError, Option } from 'commander';
import { SQUASH } from '../server/configuration.js';
import { createLogger, LOG_LEVELS, type LogLevel } from '../telemetry/log.js';
import { ON_DELETE } from '../volume/id.js';
import type { ControllerFlags } from './controller.js';
import { Lifetime } from './lifetime.js';
import type { MountFlags } from './mount.js';
import type { NodeFlags } from './node.js';
import type { OperatorFlags } from './operator.js';
import type { ServerFlags } from './server.js';
import type { StatsFlags } from './stats.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
  version: string;
};

interface Logging {
  readonly logLevel: LogLevel;
}

interface Plugin extends Logging {
  readonly driverName: string;
}

function matching(pattern: RegExp, rule: string): (text: string) => string {
  return (text) => {
    if (!pattern.test(text)) throw new InvalidArgumentError(rule);
    return text;
  };
}

const logLevel = (): Option => new Option('--log-level <level>', 'how much to log').choices(LOG_LEVELS).default('info');
const stateDir = (): Option =>
  new Option('--state-dir <dir>', 'where running clients keep their sockets').default('/run/mooring');
const mountOptions = (): Option =>
  new Option('-o, --options <list>', 'mount options of nfs(5), separated by commas; may be repeated').argParser(
    (list: string, earlier: string[] | undefined) => [...(earlier ?? []), list],
  );

const lifetime = new Lifetime();
const program = new Command('mooring')
  .description('A Kubernetes CSI driver for NFS volumes, with its own NFS client.')
  .version(version);

/** A command that runs in one of the driver's pods. */
function daemon(name: string, description: string): Command {
  const driverName = matching(
    /^[a-z\d]([a-z\d.-]{0,61}[a-z\d])?$/i,
    'It must be a domain name of at most 63 characters.',
  );
  return program
    .command(name)
    .description(description)
    .option('--driver-name <name>', 'what StorageClasses call the driver', driverName, 'nfs.mooring.dev')
    .option('--health-address <host:port>', 'where to serve /healthz and /readyz')
    .addOption(logLevel());
}

function plugin(name: string, description: string): Command {
  return daemon(name, description)
    .requiredOption('--endpoint <unix://SOCK>', 'the socket to serve CSI on')
    .option('--namespace <name>', 'where Mooring is installed; without it, the Kubernetes API is not used');
}

plugin('node', 'Serve CSI Identity and Node, and host the NFS client. Needs root and /dev/fuse.')
  .requiredOption('--node-id <id>', "this node's name", matching(/^.{1,256}$/, 'It must have 1 to 256 characters.'))
  .addOption(stateDir())
  .option('--registration-dir <dir>', "kubelet's plugins_registry directory, to register in")
  .option('--kubelet-endpoint <unix://SOCK>', 'the CSI socket as kubelet sees it (default: --endpoint)')
  .option('--threads <count>', 'the most threads that serve mounts (default: one per core, up to 4)', (text) =>
    Number(matching(/^[1-9]\d?$/, 'It must be a number from 1 to 99.')(text)),
  )
  .option(
    '--write-budget-mib <size>',
    'memory for writes that no server has yet',
    (text) => Number(matching(/^[1-9]\d{0,5}$/, 'It must be a number of MiB.')(text)),
    128,
  )
  .option('--no-resend', "after a crash, do without the kernel's sending requests again, as on Linux before 6.9")
  .option('--no-fs-group', "leave pods' fsGroup to kubelet and the CSIDriver's fsGroupPolicy")
  .option('--inline-volumes', 'mount the volumes that pods describe themselves')
  .option('--metrics-address <host:port>', 'where to serve /metrics')
  .action(async (flags: NodeFlags & Plugin) => {
    const { runNode } = await import('./node.js');
    await runNode(lifetime, createLogger(flags.logLevel), { name: flags.driverName, version }, flags);
  });

program
  .command('keeper')
  .description("Hold the node plugin's mounts and saved state while it is away. Needs root.")
  .addOption(stateDir())
  .addOption(logLevel())
  .action(async (flags: { stateDir: string } & Logging) => {
    const { runKeeper } = await import('./keeper.js');
    await runKeeper(lifetime, createLogger(flags.logLevel), flags.stateDir);
  });

plugin('controller', 'Serve CSI Identity and Controller. Mounts nothing.')
  .addOption(
    new Option('--default-on-delete <policy>', 'for classes with no onDelete parameter')
      .choices(ON_DELETE)
      .default('delete'),
  )
  .option('--take-over', 'serve the volumes and snapshots of csi-driver-nfs (default: under the name nfs.csi.k8s.io)')
  .action(async (flags: ControllerFlags & Plugin) => {
    const { runController } = await import('./controller.js');
    await runController(lifetime, createLogger(flags.logLevel), { name: flags.driverName, version }, flags);
  });

daemon('operator', "Reconcile NfsServers, NfsExports and NfsMountPolicies. Uses its pod's account, or KUBECONFIG.")
  .option('--namespace <name>', 'where Mooring is installed', 'mooring')
  .option('--server-image <image>', 'the image for managed servers', `mooring:${version}`)
  .option('--server-image-pull-policy <policy>', 'its pull policy', 'IfNotPresent')
  .option('--server-service-account <name>', 'the account that managed servers run under', 'mooring-server')
  .option('--no-mount-policies', 'put no NfsMountPolicy in force')
  .action(async (flags: OperatorFlags & Logging) => {
    const { runOperator } = await import('./operator.js');
    await runOperator(lifetime, createLogger(flags.logLevel), flags);
  });

daemon('server', 'Run NFS-Ganesha for a managed NfsServer, with an export for each of its volumes.')
  .requiredOption('--name <name>', 'the NfsServer')
  .requiredOption('--data-dir <dir>', 'where the volumes and the state of the server lie')
  .option('--namespace <name>', 'where Mooring is installed', 'mooring')
  .addOption(new Option('--squash <users>', 'who is treated as nobody').choices(SQUASH).default('none'))
  .action(async (flags: ServerFlags & Logging) => {
    const { runServer } = await import('./server.js');
    await runServer(lifetime, createLogger(flags.logLevel), flags);
  });

program
  .command('mount')
  .description('Mount a share without Kubernetes, until it is unmounted or SIGTERM. Needs root and /dev/fuse.')
  .argument('<HOST:/PATH>', 'the share; put an IPv6 address in brackets')
  .argument('<DIR>', 'the mount point')
  .addOption(mountOptions())
  .addOption(stateDir())
  .addOption(logLevel())
  .addHelpText('after', '\nExample:\n  mooring mount nas.example.com:/export/data /mnt/data -o vers=4.1,noatime')
  .action(async (source: string, directory: string, flags: MountFlags & Logging) => {
    const { runMount } = await import('./mount.js');
    await runMount(lifetime, createLogger(flags.logLevel), source, directory, flags);
  });

program
  .command('stats')
  .description('Show the servers, volumes and per-operation counters of the running clients.')
  .argument('[DIR]', 'a mount point, to show that volume alone, or a state directory')
  .option('--json', 'print JSON, on one line')
  .option('--watch', 'print again every second')
  .addOption(stateDir())
  .action(async (directory: string | undefined, flags: StatsFlags) => {
    const { runStats } = await import('./stats.js');
    await runStats(lifetime, directory, flags);
  });

program
  .command('check')
  .description('Try a share step by step, and name the first thing wrong. Changes nothing.')
  .argument('<HOST:/PATH>', 'the share; put an IPv6 address in brackets')
  .addOption(mountOptions())
  .addOption(logLevel())
  .action(async (source: string, flags: { options?: string[] } & Logging) => {
    const { runCheck } = await import('./check.js');
    await runCheck(lifetime, createLogger(flags.logLevel), source, flags.options ?? []);
  });

// A reader that has had enough, such as `head`, is no fault of ours.
process.stdout.on('error', () => process.exit(0));
process.exit(await lifetime.run(() => program.parseAsync()));
