import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { type Clock, systemClock } from '../base/clock.js';
import type { Logger } from '../telemetry/log.js';
import { tcp } from './tcp.js';
import type { Transport } from './transport.js';

/** Everything that a client takes from the outside world, so that tests can supply their own. */
export interface Environment {
  readonly clock: Clock;
  readonly random: (bytes: number) => Buffer;
  readonly transport: Transport;
  readonly hostname: string;
  readonly log: Logger;
}

export function systemEnvironment(log: Logger): Environment {
  return { clock: systemClock, random: randomBytes, transport: tcp, hostname: hostname(), log };
}
