/** Getting and giving up a client id, as far as the minor versions agree on that. */
import { sleep, type Waiter } from '../../base/wait.js';
import type { Unanswered } from '../../journal/memos.js';
import { ROOT } from '../../rpc/credentials.js';
import { decode_rpc_msg } from '../../rpc/rpc.gen.js';
import { XdrReader } from '../../xdr/reader.js';
import type { Handle } from '../client.js';
import { callCompound, type CompoundOptions, labelOf, type Results } from './compound.js';
import type { Reclaimer } from './lease.js';
import * as v4 from './nfs4.gen.js';
import { type Line, retryPauseMs, type Session } from './session.js';
import type { Incarnation, Standing } from './standing.js';

export type Contact = Pick<CompoundOptions, 'failFast' | 'waiter'>;

function serverOf({ call }: Unanswered): string | undefined {
  const reader = new XdrReader(call);
  decode_rpc_msg(reader);
  return v4.decode_utf8str(reader).split(' ')[0];
}

export abstract class Handshake {
  protected readonly standing: Standing;

  constructor(
    protected readonly line: Line,
    protected readonly minorVersion: number,
    protected readonly closing: Waiter,
  ) {
    this.standing = line.standing;
  }

  abstract open(contact: Contact): Promise<Session>;
  /** For the whole server, or for the file system of `handle`. */
  abstract endReclaim(send: Reclaimer, handle?: Handle): Promise<void>;
  abstract close(session: Session, contact: Contact): Promise<void>;
  abstract leave(incarnation: Incarnation): Promise<void>;

  /** Gets the answers that an earlier process was waiting for, out of the server's reply cache. */
  async fence(unanswered: readonly Unanswered[]): Promise<void> {
    await Promise.all(
      unanswered.filter((call) => serverOf(call) === this.line.server).map((call) => this.replay(call)),
    );
    await this.shutOut();
  }

  /** Makes sure that no write of an earlier process that is still on the way can land after one of ours. */
  protected abstract shutOut(): Promise<void>;

  /** For the operations that go outside a session. */
  protected async alone(operation: v4.nfs_argop4, contact: Contact): Promise<Results> {
    const options = { label: labelOf(operation.op), identity: ROOT, ...contact };
    for (let attempt = 0; ; attempt++) {
      const results = await callCompound(this.line.rpc, this.minorVersion, [operation], options);
      if (results.status !== v4.NFS4ERR_DELAY) return results;
      await sleep(this.line.clock, retryPauseMs(attempt), this.closing.signal);
    }
  }

  private async replay(call: Unanswered): Promise<void> {
    for (let attempt = 0; ; attempt++) {
      let reply!: Buffer;
      const answered = (record: Buffer): void => void (reply = record);
      const reader = await this.line.rpc.replay({ call: call.call, answered }, { waiter: this.closing });
      const [first] = v4.decode_COMPOUND4res(reader).resarray;
      if (first?.op !== v4.OP_SEQUENCE || first.res.status !== v4.NFS4ERR_DELAY) {
        call.answered(reply);
        return;
      }
      await sleep(this.line.clock, retryPauseMs(attempt), this.closing.signal);
    }
  }
}
