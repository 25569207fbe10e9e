import { promisify } from 'node:util';
import { systemClock } from '../base/clock.js';
import { MooringError } from '../base/error.js';
import { settlesWithin } from '../base/wait.js';
import { mountAt, type MountEntry, mountTable, tablePath } from '../linux/mounts.js';
import { MOUNT_TYPE } from '../mount/mount.js';
import type { MounterStatus } from '../mount/mounter.js';
import type { Lifetime } from './lifetime.js';
import { collectStats } from './stats-socket.js';
import { liveText, statsText } from './stats-table.js';

const WATCH_EVERY_MS = 1000;
const CLEAR_SCREEN = '\x1b[H\x1b[2J';

export interface StatsFlags {
  readonly stateDir: string;
  readonly json?: boolean;
  readonly watch?: boolean;
}

function onlyAt(paths: readonly string[], status: MounterStatus): MounterStatus {
  const volumes = status.volumes.filter(({ path }) => paths.includes(path));
  return {
    ...status,
    volumes,
    servers: status.servers.filter(({ client }) => volumes.some((volume) => volume.client === client)),
  };
}

async function snapshot(stateDir: string, only: MountEntry | undefined): Promise<MounterStatus> {
  let clients = await collectStats(stateDir);
  if (only) {
    const paths = mountTable()
      .filter(({ device }) => device === only.device)
      .map(({ path }) => path);
    clients = clients.map((client) => onlyAt(paths, client)).filter(({ volumes }) => volumes.length > 0);
  }
  if (clients.length === 0) {
    const whose = only ? ` for ${only.path}` : '';
    throw new MooringError('ENOENT', `no running client answers${whose} in ${stateDir}; check --state-dir`);
  }
  return {
    servers: clients.flatMap(({ servers }) => servers),
    volumes: clients.flatMap(({ volumes }) => volumes),
    bytesLost: clients.reduce((sum, { bytesLost }) => sum + bytesLost, 0),
    kept: clients.find(({ kept }) => kept !== undefined)?.kept,
  };
}

export async function runStats(lifetime: Lifetime, directory: string | undefined, flags: StatsFlags): Promise<void> {
  const entry = directory === undefined ? undefined : mountAt(await tablePath(directory));
  const only = entry?.type === MOUNT_TYPE ? entry : undefined;
  const stateDir = only ? flags.stateDir : (directory ?? flags.stateDir);
  const print = promisify<string>(process.stdout.write.bind(process.stdout));
  let earlier: MounterStatus | undefined;
  let at = 0;
  do {
    const status = await snapshot(stateDir, only);
    const clear = flags.watch && process.stdout.isTTY ? CLEAR_SCREEN : '';
    await print(
      flags.json
        ? `${JSON.stringify(status)}\n`
        : clear + (flags.watch ? liveText(status, earlier, (systemClock.now() - at) / 1000) : statsText(status)),
    );
    [earlier, at] = [status, systemClock.now()];
  } while (flags.watch && !(await settlesWithin(systemClock, WATCH_EVERY_MS, lifetime.untilSignal())));
}
