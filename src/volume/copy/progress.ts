import { type Amount, formatBytes, NOTHING, sum } from '../../usage/scan.js';

/** How far a copy has got. */
export class Progress {
  done = NOTHING;
  /** Unknown while the source is being counted, and for an archive. */
  total: Amount | undefined;

  add(amount: Amount): void {
    this.done = sum(this.done, amount);
  }

  toString(): string {
    const { done, total } = this;
    if (!total)
      return done.inodes > 0 ? `${done.inodes} files, ${formatBytes(done.bytes)} so far` : 'counting the files';
    const [inodes, bytes] = [Math.min(Math.round(done.inodes), total.inodes), Math.min(done.bytes, total.bytes)];
    return `${inodes} of ${total.inodes} files, ${formatBytes(bytes)} of ${formatBytes(total.bytes)}`;
  }
}
