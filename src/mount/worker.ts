/** The main thread's side of the worker threads that carry the data, so that gRPC and probes always answer. */
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { type Errno, MooringError } from '../base/error.js';
import { type Deferred, deferred } from '../base/wait.js';
import { giveBackLargeBlocks } from '../linux/libc.js';
import type { Logger, LogLevel } from '../telemetry/log.js';
import type { HostSettings, MountHost, Notice } from './host.js';

type Method = keyof MountHost;

/** Each thread numbers its clients in a range of its own. */
const CLIENT_IDS_PER_THREAD = 1_000_000;

/** Left alone, V8 gives each thread up to 48 MiB or more for new objects, and lets a heap reach four times what is in use. */
const YOUNG_HEAP_MIB = 12;
setFlagsFromString('--heap-growing-percent=40');
giveBackLargeBlocks();

export interface WorkerData extends HostSettings {
  readonly logLevel: LogLevel;
}

export interface PoolSettings {
  readonly threads: number;
  /** For all threads together. */
  readonly writeBudgetMib: number;
}

export interface Question {
  readonly id: number;
  readonly method: Method;
  readonly args: unknown[];
}

export interface Answer {
  readonly id: number;
  readonly result?: unknown;
  readonly failure?: { errno: Errno; message: string };
}

export class MountWorker {
  /** One for each of its mounts. */
  readonly listeners = new Map<number, (notice: Notice) => void>();
  /** After a crash, resolves when its mounts have been moved or given up. */
  replaced: Promise<void> | undefined;
  private readonly thread: Worker;
  private ending = false;
  private readonly asked = new Map<number, Deferred<unknown>>();
  private lastId = 0;
  private death: MooringError | undefined;

  constructor(log: Logger, settings: HostSettings, onCrash: (worker: MountWorker) => Promise<void>) {
    const workerData: WorkerData = { ...settings, logLevel: log.level as LogLevel };
    this.thread = new Worker(new URL('worker-main.js', import.meta.url), {
      workerData,
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MIB },
    });
    this.thread.on('message', (message: Answer | Notice) => {
      if ('mount' in message) {
        this.listeners.get(message.mount)?.(message);
        return;
      }
      const { id, result, failure } = message;
      const asked = this.asked.get(id);
      this.asked.delete(id);
      if (failure) asked?.reject(new MooringError(failure.errno, failure.message));
      else asked?.resolve(result);
    });
    this.thread.on('error', (error) => {
      log.error({ err: error }, 'a worker thread crashed');
    });
    this.thread.on('exit', () => {
      // Its mounts are another process's now, and must not be taken for ended.
      if (this.ending) return;
      this.death = new MooringError('EIO', 'the thread that served the mount has crashed');
      this.replaced = onCrash(this);
      for (const asked of this.asked.values()) asked.reject(this.death);
    });
  }

  get load(): number {
    return this.listeners.size;
  }

  get alive(): boolean {
    return !this.death;
  }

  call<M extends Method>(method: M, ...args: Parameters<MountHost[M]>): Promise<Awaited<ReturnType<MountHost[M]>>> {
    if (this.death) return Promise.reject(this.death);
    const answer = deferred<unknown>();
    const question: Question = { id: ++this.lastId, method, args };
    this.asked.set(question.id, answer);
    this.thread.postMessage(question);
    return answer.promise as Promise<Awaited<ReturnType<MountHost[M]>>>;
  }

  async terminate(): Promise<void> {
    this.ending = true;
    await this.thread.terminate();
  }
}

/** Threads are started as mounts need them, up to a limit, and then shared. */
export class WorkerPool {
  private started: MountWorker[] = [];
  private everStarted = 0;

  constructor(
    private readonly log: Logger,
    private readonly settings: PoolSettings & Pick<HostSettings, 'kept'>,
    private readonly onCrash: (worker: MountWorker) => Promise<void>,
  ) {}

  get workers(): readonly MountWorker[] {
    return (this.started = this.started.filter((worker) => worker.alive));
  }

  leastLoaded(): MountWorker {
    const { threads, writeBudgetMib, kept } = this.settings;
    const [best] = this.workers.toSorted((a, b) => a.load - b.load);
    if (best && (best.load === 0 || this.started.length >= threads)) return best;
    const writeBudgetBytes = (writeBudgetMib * 2 ** 20) / threads;
    const firstClientId = this.everStarted++ * CLIENT_IDS_PER_THREAD;
    const worker = new MountWorker(this.log, { writeBudgetBytes, firstClientId, kept }, this.onCrash);
    this.started.push(worker);
    return worker;
  }
}
