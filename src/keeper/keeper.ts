/** The keeper's socket. It holds descriptors for the node plugin, and knows nothing of NFS or of what is saved. */
import { closeSync } from 'node:fs';
import { chmod, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { systemClock } from '../base/clock.js';
import { errnoOf, inContext, messageOf, MooringError } from '../base/error.js';
import { Condition, settlesWithin } from '../base/wait.js';
import { whileReadable } from '../linux/libc.js';
import { acceptOn, listenAt, peerUid } from '../linux/local-sockets.js';
import { lockFile } from '../linux/lock-file.js';
import { clearSocketPath } from '../linux/sockets.js';
import type { Logger } from '../telemetry/log.js';
import { Channel } from './channel.js';
import { closeAll, type Kept, socketIn, type ToKeeper, type ToPlugin, VERSION } from './protocol.js';
import { Tenant } from './tenant.js';

type Order = Exclude<ToKeeper, Kept>;

const TRY_EVERY_MS = 50;

function unusable(stateDir: string, error: unknown): Error {
  return inContext(`cannot use the state directory ${stateDir}`, error);
}

export class Keeper {
  private readonly tenants = new Map<string, Tenant>();
  private readonly channels = new Set<Channel<ToKeeper, ToPlugin>>();
  private readonly changed = new Condition();
  private ordersInHand = 0;

  constructor(private readonly log: Logger) {}

  /** An upgrade starts the next keeper before it stops this one. False if `stopped` comes first. */
  async awaitTurn(stateDir: string, stopped: Promise<void>): Promise<boolean> {
    let tryLock: () => boolean;
    try {
      tryLock = lockFile(join(stateDir, 'keeper.lock'));
    } catch (error) {
      throw unusable(stateDir, error);
    }
    if (tryLock()) return true;
    this.log.info('another keeper is running; standing by to follow it');
    while (!tryLock()) if (await settlesWithin(systemClock, TRY_EVERY_MS, stopped)) return false;
    return true;
  }

  /** Returns the way to stop, which waits for as long as we alone keep some mount alive. */
  async listen(stateDir: string): Promise<() => Promise<void>> {
    const path = socketIn(stateDir);
    let fd: number;
    try {
      await clearSocketPath(path);
      fd = listenAt(path);
      await chmod(path, 0o600);
    } catch (error) {
      throw unusable(stateDir, error);
    }
    const watch = whileReadable(fd, () => {
      try {
        this.admit(acceptOn(fd));
      } catch (error) {
        this.log.error(`cannot accept a connection: ${messageOf(error)}`);
      }
    });
    return async () => {
      if (this.needed) this.log.warn('staying until a node plugin has taken the mounts');
      while (this.needed || this.ordersInHand > 0) await this.changed.changed();
      watch.stop();
      closeSync(fd);
      for (const channel of this.channels) channel.close();
      await rm(path, { force: true });
    };
  }

  private get needed(): boolean {
    return [...this.tenants.values()].some(({ needsUs }) => needsUs);
  }

  private admit(fd: number | undefined): void {
    if (fd === undefined) return;
    if (peerUid(fd) !== 0) {
      this.log.warn({ uid: peerUid(fd) }, 'refused a connection from a user other than root');
      closeSync(fd);
      return;
    }
    let tenant: Tenant | undefined;
    const channel: Channel<ToKeeper, ToPlugin> = new Channel(fd, {
      message: (order) => {
        if (tenant) void this.obey(tenant, order, channel);
        else tenant = this.greet(order, channel);
      },
      mount: (held) => {
        if (tenant) tenant.keep(held);
        else closeAll(held.descriptors);
      },
      closed: (error) => {
        if (error && errnoOf(error) !== 'ECONNRESET') this.log.warn(`dropped a connection: ${messageOf(error)}`);
        this.channels.delete(channel);
        tenant?.depart();
      },
    });
    this.channels.add(channel);
  }

  private greet(order: Order, channel: Channel<ToKeeper, ToPlugin>): Tenant | undefined {
    if (order.type !== 'hello') throw new MooringError('EBADMSG', 'it did not begin with a greeting');
    const { driver, version } = order;
    const tenant = this.tenants.get(driver) ?? new Tenant(this.log.child({ driver }));
    if (version !== VERSION || tenant.plugin !== 'away') {
      const why =
        version === VERSION
          ? `another node plugin for ${driver} is connected to it`
          : `it speaks version ${VERSION} of the hand-over protocol, not ${version}`;
      channel.send({ type: 'refused', why });
      return undefined;
    }
    this.tenants.set(driver, tenant);
    for (const { kept, descriptors } of tenant.arrive()) channel.send(kept, descriptors);
    channel.send({ type: 'ready' });
    return tenant;
  }

  private async obey(tenant: Tenant, order: Order, channel: Channel<ToKeeper, ToPlugin>): Promise<void> {
    let failed = false;
    this.ordersInHand++;
    try {
      if (order.type === 'drop') await tenant.drop(order.key);
      else if (order.type === 'notify') await tenant.notify(order.key, order.code, Buffer.from(order.body, 'base64'));
      else if (order.type === 'serving') tenant.plugin = 'serving';
      else if (order.type === 'leaving') tenant.plugin = 'present';
    } catch (error) {
      this.log.debug(`cannot ${order.type}: ${messageOf(error)}`);
      failed = true;
    }
    this.ordersInHand--;
    if (order.id !== undefined) channel.send({ type: 'done', id: order.id, failed });
    this.changed.notify();
  }
}
