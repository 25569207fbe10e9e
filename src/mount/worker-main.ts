/** The entry point of a worker thread. */
import { parentPort, workerData } from 'node:worker_threads';
import { errnoOf, messageOf } from '../base/error.js';
import { systemEnvironment } from '../rpc/environment.js';
import { createLogger } from '../telemetry/log.js';
import { MountHost } from './host.js';
import type { Answer, Question, WorkerData } from './worker.js';

const { logLevel, ...settings } = workerData as WorkerData;
const host = new MountHost(systemEnvironment(createLogger(logLevel)), settings, (notice) =>
  parentPort?.postMessage(notice),
);

async function answer({ id, method, args }: Question): Promise<Answer> {
  try {
    const call = host[method].bind(host) as (...args: unknown[]) => unknown;
    return { id, result: await call(...args) };
  } catch (error) {
    return { id, failure: { errno: errnoOf(error), message: messageOf(error) } };
  }
}

parentPort?.on('message', (question: Question) => {
  void answer(question).then((reply) => parentPort?.postMessage(reply));
});

// A descriptor that is still being polled when its thread ends aborts the whole process.
process.on('exit', () => {
  host.halt();
});
