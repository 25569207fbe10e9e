/** Whether the server's callbacks reach us, and mending that when they do not (RFC 8881 section 2.10.13.2). */
import type { Clock } from '../../base/clock.js';
import { backoffMs } from '../../base/wait.js';
import * as v4 from './nfs4.gen.js';
import type { Session41 } from './session41.js';

const PATH_BROKEN =
  v4.SEQ4_STATUS_CB_PATH_DOWN | v4.SEQ4_STATUS_CB_PATH_DOWN_SESSION | v4.SEQ4_STATUS_BACKCHANNEL_FAULT;
const FIRST_BIND_PAUSE_MS = 1000;
const LONGEST_BIND_PAUSE_MS = 300_000;

export class Earshot {
  /** Rises whenever a recall may have gone unheard. */
  epoch = 0;
  /** Since when the server has been saying that it has revoked a delegation. */
  revokedSince: number | undefined;
  private session: Session41 | undefined;
  private flagged = false;
  private binding = false;
  private binds = 0;
  private nextBindAt = 0;

  constructor(
    private readonly clock: Clock,
    private readonly onDeaf: () => void,
  ) {}

  get clear(): boolean {
    const { session } = this;
    return session !== undefined && session.hasBackChannel && !session.retired && !this.flagged && !this.binding;
  }

  began(session: Session41): void {
    Object.assign(this, { session, flagged: false, revokedSince: undefined, binds: 0, nextBindAt: 0 });
    this.deafen();
  }

  /** The back channel went with the last connection. */
  reconnected(): void {
    this.deafen();
    this.bind();
  }

  /** Takes the status flags of each reply. */
  reported(flags: number): void {
    const [broken, revoked] = [(flags & PATH_BROKEN) !== 0, (flags & v4.SEQ4_STATUS_RECALLABLE_STATE_REVOKED) !== 0];
    this.revokedSince = revoked ? (this.revokedSince ?? this.clock.now()) : undefined;
    const was = this.flagged;
    this.flagged = broken || revoked;
    if (this.flagged && !was) this.deafen();
    if (!broken) this.binds = 0;
    else if (this.clock.now() >= this.nextBindAt) this.bind();
  }

  private deafen(): void {
    this.epoch++;
    this.onDeaf();
  }

  private bind(): void {
    const { session } = this;
    if (this.binding || !session?.hasBackChannel || session.retired) return;
    this.binding = true;
    this.nextBindAt = this.clock.now() + backoffMs(this.binds++, FIRST_BIND_PAUSE_MS, LONGEST_BIND_PAUSE_MS);
    // If it fails, the next reply says so, or the session is gone.
    void Promise.allSettled([session.bind()]).then(() => (this.binding = false));
  }
}
