/** Getting and giving up a client id and its sessions (RFC 8881 sections 18.35 to 18.37). */
import { sleep, type Waiter } from '../../base/wait.js';
import type { Unanswered } from '../../journal/memos.js';
import type { RpcClient } from '../../rpc/client.js';
import { ROOT } from '../../rpc/credentials.js';
import type { Environment } from '../../rpc/environment.js';
import { callCompound, type CompoundOptions, labelOf, type Results } from './compound.js';
import * as v4 from './nfs4.gen.js';
import { retryPauseMs, Session, WANTED_CHANNEL } from './session.js';
import type { Incarnation, Standing } from './standing.js';

/** We offer no callbacks, but the call has no way to say so. */
const BACK_CHANNEL: v4.channel_attrs4 = {
  ...WANTED_CHANNEL,
  ca_maxrequestsize: 4096,
  ca_maxresponsesize: 4096,
  ca_maxresponsesize_cached: 0,
  ca_maxoperations: 2,
  ca_maxrequests: 1,
};
const CALLBACK_PROGRAM = 0x40000000;

export type Contact = Pick<CompoundOptions, 'failFast' | 'waiter'>;

export class Handshake {
  constructor(
    private readonly env: Environment,
    private readonly rpc: RpcClient,
    private readonly standing: Standing,
    private readonly minorVersion: number,
    private readonly closing: Waiter,
  ) {}

  async open(contact: Contact, giveUpAfterMs: () => number): Promise<Session> {
    const incarnation = await this.identify(contact);
    const args: v4.CREATE_SESSION4args = {
      csa_clientid: incarnation.clientId,
      csa_sequence: incarnation.sequence,
      csa_flags: 0,
      csa_fore_chan_attrs: WANTED_CHANNEL,
      csa_back_chan_attrs: BACK_CHANNEL,
      csa_cb_program: CALLBACK_PROGRAM,
      csa_sec_parms: [v4.CB_AUTH_NONE],
    };
    const results = await this.alone({ op: v4.OP_CREATE_SESSION, args }, contact);
    if (results.status === v4.NFS4ERR_SEQ_MISORDERED || results.status === v4.NFS4ERR_EXPIRED)
      incarnation.revoked = true;
    const granted = results.of(v4.OP_CREATE_SESSION);
    incarnation.sequence = (incarnation.sequence + 1) >>> 0;
    this.standing.update({ sessions: [...this.standing.facts.sessions, granted.csr_sessionid.toString('hex')] });
    return new Session(this.rpc, this.env.clock, giveUpAfterMs, incarnation, this.minorVersion, granted);
  }

  async close(session: Session, contact: Contact): Promise<void> {
    await session.drained();
    await this.destroy(session.id, contact);
  }

  async leave({ clientId }: Incarnation): Promise<void> {
    await this.alone({ op: v4.OP_DESTROY_CLIENTID, args: { dca_clientid: clientId } }, { failFast: true });
  }

  /**
   * Gets the answers that an earlier process was waiting for, out of its sessions' reply caches, and then ends those
   * sessions, so that no write of its that is still on the way can land after one of ours.
   */
  async fence(unanswered: readonly Unanswered[]): Promise<void> {
    const contact = { waiter: this.closing };
    await Promise.all(unanswered.map((call) => this.replay(call)));
    for (const hex of this.standing.facts.sessions) {
      const args = { sessid: Buffer.from(hex, 'hex'), dir: v4.CDFC4_FORE, use_conn_in_rdma_mode: false } as const;
      await this.alone({ op: v4.OP_BIND_CONN_TO_SESSION, args }, contact);
      await this.destroy(args.sessid, contact);
    }
  }

  private async replay(call: Unanswered): Promise<void> {
    for (let attempt = 0; ; attempt++) {
      let reply!: Buffer;
      const answered = (record: Buffer): void => void (reply = record);
      const reader = await this.rpc.replay({ call: call.call, answered }, { waiter: this.closing });
      if (v4.decode_COMPOUND4res(reader).resarray[0]?.res.status !== v4.NFS4ERR_DELAY) {
        call.answered(reply);
        return;
      }
      await sleep(this.env.clock, retryPauseMs(attempt), this.closing.signal);
    }
  }

  private async destroy(id: Buffer, contact: Contact): Promise<void> {
    await this.alone({ op: v4.OP_DESTROY_SESSION, args: { dsa_sessionid: id } }, contact);
    this.standing.update({ sessions: this.standing.facts.sessions.filter((hex) => hex !== id.toString('hex')) });
  }

  /** Learns whether the server still knows us. */
  private async identify(contact: Contact): Promise<Incarnation> {
    const { standing } = this;
    if (standing.incarnation?.revoked) standing.disown();
    const { name, verifier } = standing.facts;
    const args: v4.EXCHANGE_ID4args = {
      eia_clientowner: { co_ownerid: Buffer.from(name), co_verifier: Buffer.from(verifier, 'hex') },
      eia_flags: v4.EXCHGID4_FLAG_USE_NON_PNFS,
      eia_state_protect: v4.SP4_NONE,
      eia_client_impl_id: [],
    };
    const reply = (await this.alone({ op: v4.OP_EXCHANGE_ID, args }, contact)).of(v4.OP_EXCHANGE_ID);
    const known = (reply.eir_flags & v4.EXCHGID4_FLAG_CONFIRMED_R) !== 0;
    if (known && reply.eir_clientid === standing.incarnation?.clientId) return standing.incarnation;
    return standing.begin(reply.eir_clientid, reply.eir_sequenceid);
  }

  /** For the operations that go outside a session. */
  private async alone(operation: v4.nfs_argop4, contact: Contact): Promise<Results> {
    const options = { label: labelOf(operation.op), identity: ROOT, ...contact };
    for (let attempt = 0; ; attempt++) {
      const results = await callCompound(this.rpc, this.minorVersion, [operation], options);
      if (results.status !== v4.NFS4ERR_DELAY) return results;
      await sleep(this.env.clock, retryPauseMs(attempt), this.closing.signal);
    }
  }
}
