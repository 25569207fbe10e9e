/** After ESTALE the kernel walks the path again, but only once, and does not say so. That walk must come out right. */
import type { Clock, Timer } from '../base/clock.js';
import { type Errno, tolerate } from '../base/error.js';
import { abortable } from '../base/wait.js';
import type { FileSystem } from '../fs/file-system.js';
import type { Inode } from '../fs/inode.js';
import type { Bytes } from '../nfs/client.js';
import { OPCODES } from './protocol.js';
import type { Request } from './request.js';

/** A thread that has asked nothing for this long has gone on to something else. */
const FORGET_AFTER_MS = 1000;
const MAX_LOOKS = 16;
/** A thread that only ever calls stat(2) never shows where its walk ends. */
const MAX_STEPS = 256;
/** These follow no path, and may be answered at any time. */
const UNRELATED: readonly number[] = [OPCODES.READ, OPCODES.WRITE, OPCODES.RELEASE, OPCODES.RELEASEDIR];

interface Retry {
  steps: number;
  timer?: Timer;
  unpin?: () => void;
}

export class Retries {
  private readonly threads = new Map<number, Retry>();
  private doubtUntil = 0;

  constructor(
    private readonly clock: Clock,
    private readonly fs: FileSystem,
  ) {}

  /** After a restart, any thread may be on its second walk. */
  doubtAll(): void {
    this.doubtUntil = this.clock.now() + FORGET_AFTER_MS;
  }

  /** Ask at the start of a request. The answer holds until that request is answered. */
  isRetrying(thread: number): boolean {
    const retry = this.threads.get(thread);
    retry?.timer?.cancel();
    return retry !== undefined || this.clock.now() < this.doubtUntil;
  }

  /** Asks the server, and keeps a file that it finds from being dropped by this node before it is opened. */
  async lookup(request: Request, directory: Inode, name: Bytes): Promise<Inode | undefined> {
    for (let looks = 1; ; looks++) {
      const { edits } = directory;
      const inode = await this.ask(request, directory, name);
      if (inode?.attributes.type !== 'file') return inode;
      if (looks < MAX_LOOKS && (inode.settling || directory.edits !== edits)) {
        if (inode.settling) await abortable(inode.settling, request.signal);
        continue;
      }
      const retry = this.threads.get(request.thread);
      retry?.unpin?.();
      if (retry) retry.unpin = this.fs.opens.pin(inode);
      return inode;
    }
  }

  answered({ thread, opcode }: Request, errno: Errno | undefined): void {
    if (UNRELATED.includes(opcode)) return;
    let retry = this.threads.get(thread);
    if (!retry && (errno !== 'ESTALE' || thread === 0)) return;
    retry?.timer?.cancel();
    const walking = !errno && (opcode === OPCODES.LOOKUP || opcode === OPCODES.READLINK);
    if (retry && (!walking || ++retry.steps > MAX_STEPS)) {
      this.forget(thread);
      return;
    }
    this.threads.set(thread, (retry ??= { steps: 0 }));
    retry.timer = this.clock.after(FORGET_AFTER_MS, () => {
      this.forget(thread);
    });
  }

  private async ask(request: Request, directory: Inode, name: Bytes): Promise<Inode | undefined> {
    const { names, root, state } = this.fs;
    if (directory !== state.root) return names.ask(request, directory, name);
    const found = await tolerate(names.ask(request, directory, name), 'ESTALE');
    if (found) return found;
    await root.mend();
    return names.ask(request, directory, name);
  }

  private forget(thread: number): void {
    this.threads.get(thread)?.unpin?.();
    this.threads.delete(thread);
  }
}
