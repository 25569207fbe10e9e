/** The client id of version 4.0 (RFC 7530 sections 16.33 and 16.34). */
import { type Contact, Handshake } from './handshake.js';
import * as v4 from './nfs4.gen.js';
import type { Session } from './session.js';
import { forgotten, renewalOf, Session40 } from './session40.js';
import type { Incarnation } from './standing.js';

/** An address that cannot be called, so the server gives no delegations and the node needs no open port. */
const NO_CALLBACKS = { cb_program: 0, cb_location: { r_netid: 'tcp', r_addr: '0.0.0.0.0.0' }, callback_ident: 0 };

export class Handshake40 extends Handshake {
  async open(contact: Contact): Promise<Session> {
    return new Session40(this.line, (await this.surviving(contact)) ?? (await this.identify(contact)));
  }

  /** The server ends its grace period by the clock alone. */
  endReclaim(): Promise<void> {
    return Promise.resolve();
  }

  close(session: Session): Promise<void> {
    return session.drained();
  }

  /** A client id can only be left to expire. What we could not give back goes with a new verifier. */
  async leave(): Promise<void> {
    if (!this.standing.facts.littered) return;
    this.standing.disown();
    await this.identify({ failFast: true });
  }

  /** Each open does that for itself, before its first write. */
  protected shutOut(): Promise<void> {
    return Promise.resolve();
  }

  private async surviving(contact: Contact): Promise<Incarnation | undefined> {
    const { incarnation } = this.standing;
    if (!incarnation) return undefined;
    if (incarnation.revoked) this.standing.disown();
    else if (!forgotten((await this.alone(renewalOf(incarnation), contact)).status)) return incarnation;
    return undefined;
  }

  private async identify(contact: Contact): Promise<Incarnation> {
    const { name, verifier } = this.standing.facts;
    const args = { id: Buffer.from(name), verifier: Buffer.from(verifier, 'hex'), ...NO_CALLBACKS };
    const offer = (await this.alone({ op: v4.OP_SETCLIENTID, args }, contact)).of(v4.OP_SETCLIENTID);
    if (offer.clientid === this.standing.incarnation?.clientId) {
      // The server has yet to clear away the id that has expired.
      this.standing.disown();
      return this.identify(contact);
    }
    (await this.alone({ op: v4.OP_SETCLIENTID_CONFIRM, args: offer }, contact)).of(v4.OP_SETCLIENTID_CONFIRM);
    return this.standing.begin(offer.clientid);
  }
}
