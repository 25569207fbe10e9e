/** The node plugin's side: it keeps the keeper, and each keeper that follows, supplied with all its mounts. */
import { closeSync } from 'node:fs';
import { systemClock, type Timer } from '../base/clock.js';
import { errnoOf, messageOf, MooringError } from '../base/error.js';
import { Condition, type Deferred, deferred, settlesWithin, sleep } from '../base/wait.js';
import { connectAt, peerUid } from '../linux/local-sockets.js';
import type { Logger } from '../telemetry/log.js';
import { Channel } from './channel.js';
import { closeAll, type Held, socketIn, type ToKeeper, type ToPlugin, VERSION } from './protocol.js';

const CONNECT_EVERY_MS = 100;
/** The keeper may not yet have noticed that our predecessor is gone. */
const REFUSALS_AT_START = 50;

type Outcome = 'absent' | 'broken' | { readonly refusal: string } | { readonly offered: Held[] };

export class KeeperLink {
  /** Set once a keeper has greeted us. From then on, one that is missing is expected back. */
  private known = false;
  private channel: Channel<ToPlugin, ToKeeper> | undefined;
  private readonly mounts = new Map<string, Held>();
  private readonly asked = new Map<number, Deferred<boolean>>();
  private readonly changed = new Condition();
  private lastId = 0;
  private phase: 'starting' | 'serving' | 'leaving' | 'closed' = 'starting';
  private timer: Timer | undefined;

  constructor(
    private readonly log: Logger,
    private readonly stateDir: string,
    private readonly driver: string,
  ) {}

  get connected(): boolean {
    return this.channel !== undefined;
  }

  /** Returns the mounts that an earlier plugin left. Their descriptors are the caller's, to close after `drop`. */
  async start(): Promise<Held[]> {
    for (let refusals = 0; ;) {
      const outcome = await this.connect();
      if (outcome === 'absent') {
        this.log.info('no keeper is running; until one is, the mounts end with this process');
        this.connectLater();
        return [];
      }
      if (outcome !== 'broken' && 'offered' in outcome) {
        for (const held of outcome.offered) this.mounts.set(held.kept.key, held);
        return outcome.offered;
      }
      if (++refusals > REFUSALS_AT_START) {
        const why = outcome === 'broken' ? 'its connection keeps breaking' : outcome.refusal;
        throw new MooringError('EBUSY', `cannot use the keeper in ${this.stateDir}: ${why}`);
      }
      await sleep(systemClock, CONNECT_EVERY_MS);
    }
  }

  /** The inherited mounts have been taken up, so the keeper is free to restart. */
  serving(): void {
    this.phase = 'serving';
    this.channel?.send({ type: 'serving' });
  }

  /** Descriptors in flight are as safe as those that have arrived, so nothing need wait for this. */
  keep(held: Held): void {
    this.mounts.set(held.kept.key, held);
    this.channel?.send(held.kept, held.descriptors);
  }

  drop(key: string): void {
    if (this.mounts.delete(key)) this.channel?.send({ type: 'drop', key });
  }

  /** False if no keeper has sent it. */
  notify(key: string, code: number, body: string): Promise<boolean> {
    return this.ask({ type: 'notify', key, code, body });
  }

  /** Whether a keeper has all the mounts, and has promised to stay. It waits for one that is restarting. */
  async leave(limitMs: number): Promise<boolean> {
    const end = systemClock.now() + limitMs;
    this.phase = 'leaving';
    if (this.known && !this.channel) this.log.warn('waiting for the keeper to come back, before handing over');
    while (this.known && systemClock.now() < end) {
      const asking = this.channel ? this.ask({ type: 'leaving' }) : this.changed.changed().then(() => false);
      if ((await settlesWithin(systemClock, end - systemClock.now(), asking)) && (await asking)) return true;
    }
    return false;
  }

  /** Once no thread of ours reads any mount. */
  close(): void {
    this.phase = 'closed';
    this.timer?.cancel();
    this.channel?.close();
  }

  private ask(message: ToKeeper): Promise<boolean> {
    if (!this.channel) return Promise.resolve(false);
    const answer = deferred<boolean>();
    this.asked.set(++this.lastId, answer);
    this.channel.send({ ...message, id: this.lastId });
    return answer.promise;
  }

  private dial(): number | undefined {
    try {
      const fd = connectAt(socketIn(this.stateDir));
      if (peerUid(fd) === 0) return fd;
      closeSync(fd);
      this.log.debug("the keeper's socket is not root's");
    } catch (error) {
      if (errnoOf(error) !== 'ENOENT' && errnoOf(error) !== 'ECONNREFUSED')
        this.log.debug(`cannot reach the keeper: ${messageOf(error)}`);
    }
    return undefined;
  }

  private connect(): Promise<Outcome> {
    const fd = this.dial();
    if (fd === undefined) return Promise.resolve('absent');
    const outcome = deferred<Outcome>();
    const offered: Held[] = [];
    const fail = (how: Outcome): void => {
      for (const { descriptors } of offered) closeAll(descriptors);
      channel.close();
      outcome.resolve(how);
    };
    const channel: Channel<ToPlugin, ToKeeper> = new Channel(fd, {
      mount: (held) => offered.push(held),
      message: (message) => {
        if (message.type === 'ready') {
          this.known = true;
          this.channel = channel;
          outcome.resolve({ offered });
        } else if (message.type === 'refused') {
          fail({ refusal: message.why });
        } else {
          this.asked.get(message.id)?.resolve(!message.failed);
          this.asked.delete(message.id);
        }
      },
      closed: () => {
        if (this.channel === channel) this.lost();
        else fail('broken');
      },
    });
    channel.send({ type: 'hello', version: VERSION, driver: this.driver });
    return outcome.promise;
  }

  private lost(): void {
    this.log.warn('the keeper has gone; until it is back, the mounts end with this process');
    this.channel = undefined;
    for (const answer of this.asked.values()) answer.resolve(false);
    this.asked.clear();
    this.connectLater();
  }

  private connectLater(): void {
    if (this.phase === 'closed') return;
    this.timer = systemClock.after(CONNECT_EVERY_MS, () => {
      void this.connect().then((outcome) => {
        if (typeof outcome === 'object' && 'offered' in outcome) this.supply(outcome.offered);
        else this.connectLater();
      });
    });
  }

  /** A keeper that we meet later has nothing of use: we have its mounts, or have dropped them meanwhile. */
  private supply(offered: readonly Held[]): void {
    for (const { kept, descriptors } of offered) {
      closeAll(descriptors);
      if (!this.mounts.has(kept.key)) this.channel?.send({ type: 'drop', key: kept.key });
    }
    for (const held of this.mounts.values()) this.keep(held);
    if (this.phase === 'serving') this.serving();
    this.log.info({ mounts: this.mounts.size }, 'the keeper has the mounts');
    this.changed.notify();
  }
}
