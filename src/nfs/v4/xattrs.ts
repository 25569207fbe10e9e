/** Extended attributes (RFC 8276). */
import { MooringError } from '../../base/error.js';
import type { Bytes, Caller, Handle, Xattrs } from '../client.js';
import { labelOf, putfh, type Results, wire } from './compound.js';
import type { Delegations } from './delegations.js';

import * as v4 from './nfs4.gen.js';
import type { Router } from './router.js';
import type { Session } from './session.js';

const OPTIONS = { either: v4.SETXATTR4_EITHER, create: v4.SETXATTR4_CREATE, replace: v4.SETXATTR4_REPLACE } as const;

export class V4Xattrs implements Xattrs {
  constructor(
    private readonly router: Router,
    private readonly delegations: Delegations,
  ) {}

  async get(caller: Caller, handle: Handle, name: Bytes): Promise<Buffer> {
    const op = v4.OP_GETXATTR;
    return (await this.send(caller, handle, op, () => ({ op, args: { name: wire(name) } }))).of(op);
  }

  async list(caller: Caller, handle: Handle): Promise<Bytes[]> {
    const op = v4.OP_LISTXATTRS;
    const all: Bytes[] = [];
    for (let cookie = 0n, bytes = 0; bytes <= v4.MAX_XATTR_BYTES;) {
      const results = await this.send(caller, handle, op, ({ maxReadBytes }) => ({
        op,
        args: { cookie, maxcount: Math.min(maxReadBytes, v4.MAX_XATTR_BYTES) },
      }));
      const page = results.of(op);
      for (const name of page.names) all.push(name.toString('latin1'));
      if (page.eof || page.names.length === 0) return all;
      bytes += page.names.reduce((sum, name) => sum + name.length + 1, 0);
      cookie = page.cookie;
    }
    throw new MooringError('E2BIG', 'the file has too many extended attributes to list');
  }

  async set(caller: Caller, handle: Handle, name: Bytes, value: Buffer, how: keyof typeof OPTIONS): Promise<void> {
    const op = v4.OP_SETXATTR;
    const results = await this.send(caller, handle, op, ({ maxWriteBytes }) => {
      if (value.length > maxWriteBytes) throw new MooringError('E2BIG', 'the extended attribute is too large');
      return { op, args: { option: OPTIONS[how], name: wire(name), value } };
    });
    results.of(op);
  }

  async remove(caller: Caller, handle: Handle, name: Bytes): Promise<void> {
    const op = v4.OP_REMOVEXATTR;
    (await this.send(caller, handle, op, () => ({ op, args: { name: wire(name) } }))).of(op);
  }

  private async send(
    caller: Caller,
    handle: Handle,
    op: v4.nfs_opnum4,
    build: (session: Session) => v4.nfs_argop4,
  ): Promise<Results> {
    this.router.routes.home.requireMinorVersion2();
    const once = op === v4.OP_SETXATTR || op === v4.OP_REMOVEXATTR ? op : undefined;
    const step = once && caller.memo?.step(labelOf(op));
    const send = (): Promise<Results> =>
      this.router.send(handle, {
        label: labelOf(op),
        caller,
        once,
        step,
        build: (session) => [putfh(handle), build(session)],
      });
    return once ? this.delegations.without(caller, [handle], send) : send();
  }
}
