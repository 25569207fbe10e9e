import { systemClock, type Timer } from '../base/clock.js';
import { messageOf } from '../base/error.js';
import { Serial } from '../base/wait.js';
import { sendAndWait } from '../fuse/wire.js';
import type { Logger } from '../telemetry/log.js';
import { Minder } from './minder.js';
import { closeAll, type Held } from './protocol.js';

/** An ordinary restart is over sooner, and needs no help. */
const MIND_AFTER_MS = 1500;
const LOOK_EVERY_MS = 200;

interface Lodged {
  held: Held;
  /** Its descriptors are closed in turn too, so that no notification goes to another file of the same number. */
  readonly notifications: Serial;
  minder?: Minder;
}

/** The mounts of one driver. */
export class Tenant {
  /** `serving` means that the plugin holds every mount, and is not about to go. */
  plugin: 'away' | 'present' | 'serving' = 'away';
  private readonly mounts = new Map<string, Lodged>();
  private timer: Timer | undefined;

  constructor(private readonly log: Logger) {}

  get needsUs(): boolean {
    return this.mounts.size > 0 && this.plugin !== 'serving';
  }

  arrive(): Held[] {
    this.plugin = 'present';
    this.timer?.cancel();
    for (const mount of this.mounts.values()) mount.minder = undefined;
    this.log.info({ mounts: this.mounts.size }, 'the node plugin has connected');
    return [...this.mounts.values()].map(({ held }) => held);
  }

  depart(): void {
    this.plugin = 'away';
    this.log.info({ mounts: this.mounts.size }, 'the node plugin has gone; its mounts wait for the next');
    if (this.mounts.size > 0) this.timer = systemClock.after(MIND_AFTER_MS, this.mind.bind(this));
  }

  keep(held: Held): void {
    const known = this.mounts.get(held.kept.key);
    if (known) {
      closeAll(held.descriptors);
      known.held = { ...known.held, kept: held.kept };
    } else {
      this.mounts.set(held.kept.key, { held, notifications: new Serial() });
    }
  }

  async drop(key: string): Promise<void> {
    const mount = this.mounts.get(key);
    this.mounts.delete(key);
    await mount?.notifications.run(() => {
      closeAll(mount.held.descriptors);
      return Promise.resolve();
    });
  }

  async notify(key: string, code: number, body: Buffer): Promise<void> {
    const mount = this.mounts.get(key);
    if (!mount) throw new Error('there is no such mount');
    await mount.notifications.run(() => sendAndWait(mount.held.descriptors.fuse, code, body));
  }

  private mind(): void {
    for (const mount of this.mounts.values()) {
      try {
        const requests = (mount.minder ??= new Minder(mount.held)).look(systemClock.now());
        if (requests > 0) this.log.info({ requests }, 'let processes end that were killed while the plugin is away');
      } catch (error) {
        this.log.debug(`cannot look after a mount: ${messageOf(error)}`);
      }
    }
    this.timer = systemClock.after(LOOK_EVERY_MS, this.mind.bind(this));
  }
}
