/** Copying within a server (RFC 7862 sections 15.2 and 15.13). */
import { MooringError } from '../../base/error.js';
import type { Attributes, Caller, CopyRange } from '../client.js';
import { attributesAfter, GETATTR } from './attributes.js';
import { labelOf, putfh, type Results } from './compound.js';

import * as v4 from './nfs4.gen.js';
import type { Open } from './opens.js';
import { STATE_FAULTS } from './status.js';

/** A server thread is busy for as long as a copy takes, and the call must not look like a silent connection. */
const MAX_COPY_BYTES = 64 * 1024 * 1024;
const COMMIT: v4.nfs_argop4 = { op: v4.OP_COMMIT, args: { offset: 0n, count: 0 } };

/** Plain reads and writes can recover from anything, and that is what a caller falls back to. */
function cannot(why: string): MooringError {
  return new MooringError('ENOTSUP', `the server cannot copy: ${why}`);
}

export async function copyOnServer(
  caller: Caller,
  source: Open,
  target: Open,
  { from, to, count }: CopyRange,
): Promise<{ count: number; attributes: Attributes | undefined }> {
  target.lease.requireMinorVersion2();
  if (source.lease !== target.lease) throw cannot('the source is on another server');
  const send = (
    once: v4.nfs_opnum4,
    bytes: number,
    operations: (range: v4.CLONE4args) => v4.nfs_argop4[],
  ): Promise<Results> => {
    const build = (): v4.nfs_argop4[] => {
      const [src_stateid, dst_stateid] = [source.stateid, target.stateid];
      if (!src_stateid || !dst_stateid) throw cannot('it has lost one of the open files');
      const range = {
        src_stateid,
        dst_stateid,
        src_offset: BigInt(from),
        dst_offset: BigInt(to),
        count: BigInt(bytes),
      };
      return [putfh(source.handle), { op: v4.OP_SAVEFH }, putfh(target.handle), ...operations(range), GETATTR];
    };
    return target.ask({ label: labelOf(once), caller, once, build });
  };

  // A clone fails for many harmless reasons: the file system, or a range that is not whole blocks.
  const cloned = await send(v4.OP_CLONE, count, (args) => [{ op: v4.OP_CLONE, args }]);
  if (cloned.succeeded(v4.OP_CLONE)) return { count, attributes: attributesAfter(cloned) };

  const bytes = Math.min(count, MAX_COPY_BYTES);
  const copied = await send(v4.OP_COPY, bytes, (range) => [
    { op: v4.OP_COPY, args: { range, consecutive: true, synchronous: true, source_servers: 0 } },
    COMMIT,
  ]);
  if (STATE_FAULTS.has(copied.status) || copied.status === v4.NFS4ERR_OFFLOAD_NO_REQS) throw cannot('it declined');
  const done = copied.of(v4.OP_COPY);
  if (done.callback_id.length > 0 || done.count > bytes)
    throw new MooringError('EBADMSG', 'the server did another copy than was asked for');
  if (!copied.succeeded(v4.OP_COMMIT) || !copied.of(v4.OP_COMMIT).equals(done.writeverf))
    throw cannot('it did not commit');
  return { count: Number(done.count), attributes: attributesAfter(copied) };
}
