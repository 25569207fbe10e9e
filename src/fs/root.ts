/** The mounted directory: whether it is still there, and how full its file system is. */
import { type Errno, errnoOf, messageOf, tolerate } from '../base/error.js';
import type { Bytes, Caller, Usage } from '../nfs/client.js';
import { ROOT } from '../rpc/credentials.js';
import type { AttributeCache } from './attributes.js';
import type { Context } from './context.js';

const GONE: readonly Errno[] = ['ENOENT', 'ENOTDIR', 'EACCES', 'EPERM', 'ESTALE'];

export class Root {
  /** Its handle is stale, and its path leads nowhere. */
  stale = false;
  /** As last measured. */
  usage: Usage | undefined;
  private mending: Promise<void> | undefined;

  constructor(
    private readonly context: Context,
    private readonly attributes: AttributeCache,
    private readonly path: readonly Bytes[],
  ) {}

  /** The percentage is that of bytes or of inodes, whichever is nearer to running out. */
  get space(): { totalBytes: number; usedBytes: number; usedPercent: number } | undefined {
    if (!this.usage) return undefined;
    const { bytes, files } = this.usage;
    const percents = [bytes, files].map(({ total, free, available }) =>
      total > free ? Number(((total - free) * 100n) / (total - free + available)) : 0,
    );
    return {
      totalBytes: Number(bytes.total),
      usedBytes: Number(bytes.total - bytes.free),
      usedPercent: Math.max(...percents),
    };
  }

  async measure(caller: Caller): Promise<Usage> {
    const { client, state } = this.context;
    this.usage = await client.usage(caller, state.root.handle).catch(async (error: unknown) => {
      if (errnoOf(error) !== 'ESTALE') throw error;
      await this.mend();
      return client.usage(caller, state.root.handle);
    });
    return this.usage;
  }

  /** The Linux server goes on answering for a removed directory for as long as it has it in memory. */
  async inspect(caller: Caller): Promise<void> {
    const { root } = this.context.state;
    await tolerate(this.attributes.refresh(caller, root), 'ESTALE');
    if (this.stale || root.attributes.links === 0) await this.mend();
  }

  /** Looks the path up again, which is what a share that was exported anew needs. Never fails. */
  mend(): Promise<void> {
    return (this.mending ??= this.reattach().finally(() => (this.mending = undefined)));
  }

  private async reattach(): Promise<void> {
    const { client, state, log } = this.context;
    try {
      const { handle } = await client.attach({ identity: ROOT }, this.path);
      this.stale = false;
      if (handle === state.root.handle) return;
      state.replaceRoot(handle);
      this.attributes.distrust(state.root);
      this.attributes.expire(state.root);
      log.warn('the directory has a new handle on the server; files that were open stay stale');
    } catch (error) {
      // A call that timed out says nothing about the directory.
      if (!GONE.includes(errnoOf(error))) return;
      if (!this.stale) log.error(`the directory is gone from the server: ${messageOf(error)}`);
      this.stale = true;
    }
  }
}
