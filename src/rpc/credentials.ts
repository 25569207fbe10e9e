import { XdrWriter } from '../xdr/writer.js';
import { AUTH_SYS, AUTH_SYS_MAX_GROUPS, encode_authsys_parms, type opaque_auth } from './rpc.gen.js';

/** Who a call is made for. */
export interface Identity {
  readonly uid: number;
  readonly gid: number;
  readonly groups: readonly number[];
}

export const ROOT: Identity = { uid: 0, gid: 0, groups: [] };

/** A security flavour: turns an identity into a call's credential. */
export type Flavour = (identity: Identity) => opaque_auth;

/** AUTH_SYS has room for 16 supplementary groups. Like Linux, we send the first 16. */
export function authSys(machinename: string): Flavour {
  const encoded = new WeakMap<Identity, opaque_auth>();
  return (identity) => {
    let credential = encoded.get(identity);
    if (!credential) {
      const writer = new XdrWriter();
      const gids = identity.groups.slice(0, AUTH_SYS_MAX_GROUPS);
      encode_authsys_parms(writer, { stamp: 0, machinename, uid: identity.uid, gid: identity.gid, gids });
      credential = { flavor: AUTH_SYS, body: writer.toBuffer() };
      encoded.set(identity, credential);
    }
    return credential;
  };
}
