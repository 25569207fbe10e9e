/** Between the ACCESS operation (RFC 8881 section 18.1) and the bits of access(2). */
import { type FileType, MAY_EXECUTE, MAY_READ, MAY_WRITE } from '../client.js';
import type { Results } from './compound.js';
import * as v4 from './nfs4.gen.js';

const WRITING = v4.ACCESS4_MODIFY | v4.ACCESS4_EXTEND;

export const ACCESS: v4.nfs_argop4 = {
  op: v4.OP_ACCESS,
  args: { access: v4.ACCESS4_READ | v4.ACCESS4_LOOKUP | WRITING | v4.ACCESS4_EXECUTE },
};

export function allowedIn(results: Results, type: FileType): number {
  const { access } = results.of(v4.OP_ACCESS);
  const executing = type === 'directory' ? v4.ACCESS4_LOOKUP : v4.ACCESS4_EXECUTE;
  return (
    (access & v4.ACCESS4_READ ? MAY_READ : 0) |
    ((access & WRITING) === WRITING ? MAY_WRITE : 0) |
    (access & executing ? MAY_EXECUTE : 0)
  );
}
