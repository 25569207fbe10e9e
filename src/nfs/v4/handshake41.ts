/** Getting and giving up a client id and its sessions (RFC 8881 sections 18.35 to 18.37). */
import { ROOT } from '../../rpc/credentials.js';
import type { Handle } from '../client.js';
import { CALLBACK_SLOTS, MAX_CALLBACK_OPERATIONS } from './callbacks.js';
import { putfh } from './compound.js';
import { type Contact, Handshake } from './handshake.js';
import type { Reclaimer } from './lease.js';
import * as v4 from './nfs4.gen.js';
import type { Session } from './session.js';
import { Session41, WANTED_CHANNEL } from './session41.js';
import type { Incarnation } from './standing.js';

const BACK_CHANNEL: v4.channel_attrs4 = {
  ...WANTED_CHANNEL,
  ca_maxrequestsize: 4096,
  ca_maxresponsesize: 4096,
  ca_maxresponsesize_cached: 4096,
  ca_maxoperations: MAX_CALLBACK_OPERATIONS,
  ca_maxrequests: CALLBACK_SLOTS,
};

/** A server need not fill in the sequence number for a confirmed id, so only a plausible one is believed. */
const MAX_SESSIONS_AHEAD = 1000;

export class Handshake41 extends Handshake {
  async open(contact: Contact): Promise<Session> {
    const incarnation = await this.identify(contact);
    const args: v4.CREATE_SESSION4args = {
      csa_clientid: incarnation.clientId,
      csa_sequence: incarnation.sequence,
      csa_flags: v4.CREATE_SESSION4_FLAG_CONN_BACK_CHAN,
      csa_fore_chan_attrs: WANTED_CHANNEL,
      csa_back_chan_attrs: BACK_CHANNEL,
      csa_cb_program: v4.NFS4_CALLBACK,
      csa_sec_parms: [v4.CB_AUTH_NONE],
    };
    const results = await this.alone({ op: v4.OP_CREATE_SESSION, args }, contact);
    if (results.status === v4.NFS4ERR_SEQ_MISORDERED || results.status === v4.NFS4ERR_EXPIRED)
      incarnation.revoked = true;
    const granted = results.of(v4.OP_CREATE_SESSION);
    incarnation.sequence = (incarnation.sequence + 1) >>> 0;
    this.standing.update({ sessions: [...this.standing.facts.sessions, granted.csr_sessionid.toString('hex')] });
    return new Session41(this.line, incarnation, this.minorVersion, granted);
  }

  async close(session: Session, contact: Contact): Promise<void> {
    await session.drained();
    if (session instanceof Session41) await this.destroy(session.id, contact);
  }

  async endReclaim(send: Reclaimer, handle?: Handle): Promise<void> {
    const done = await send({
      label: 'RECLAIM_COMPLETE',
      caller: { identity: ROOT, signal: this.closing.signal },
      build: () => [
        ...(handle ? [putfh(handle)] : []),
        { op: v4.OP_RECLAIM_COMPLETE, args: { rca_one_fs: Boolean(handle) } },
      ],
    });
    if (!handle && done.status !== v4.NFS4ERR_COMPLETE_ALREADY) done.of(v4.OP_RECLAIM_COMPLETE);
  }

  async leave({ clientId }: Incarnation): Promise<void> {
    await this.alone({ op: v4.OP_DESTROY_CLIENTID, args: { dca_clientid: clientId } }, { failFast: true });
  }

  protected async shutOut(): Promise<void> {
    const contact = { waiter: this.closing };
    for (const hex of this.standing.facts.sessions) {
      const args = { sessid: Buffer.from(hex, 'hex'), dir: v4.CDFC4_FORE, use_conn_in_rdma_mode: false } as const;
      await this.alone({ op: v4.OP_BIND_CONN_TO_SESSION, args }, contact);
      await this.destroy(args.sessid, contact);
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
    const { incarnation } = standing;
    if (!known || reply.eir_clientid !== incarnation?.clientId)
      return standing.begin(reply.eir_clientid, reply.eir_sequenceid);
    // After a migration between two addresses of one server, both our leases make sessions under this id.
    if ((reply.eir_sequenceid - incarnation.sequence) >>> 0 <= MAX_SESSIONS_AHEAD)
      incarnation.sequence = reply.eir_sequenceid;
    return incarnation;
  }
}
