import { MooringError } from '../base/error.js';
import { Keeper } from '../keeper/keeper.js';
import type { Logger } from '../telemetry/log.js';
import type { Lifetime } from './lifetime.js';

export async function runKeeper(lifetime: Lifetime, log: Logger, stateDir: string): Promise<void> {
  if (process.geteuid?.() !== 0)
    throw new MooringError('EPERM', 'the keeper must run as root, as the node plugin does');
  const signalled = lifetime.untilSignal();
  // A fault in one callback must not cost the node its mounts.
  process.on('uncaughtException', (error) => {
    log.error({ err: error }, 'the keeper met an unexpected fault, and carries on');
  });
  const keeper = new Keeper(log);
  if (!(await keeper.awaitTurn(stateDir, signalled))) return;
  lifetime.atEnd(await keeper.listen(stateDir));
  log.info({ stateDir }, 'the keeper is serving');
  await signalled;
  log.info('stopping');
}
