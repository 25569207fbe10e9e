/**
 * A request that crashes us would come again, and crash us again. So each that comes again bears marks in the journal
 * for its first moments. One that is found with many is served alone, and then refused.
 */
import type { Clock } from '../base/clock.js';
import { MooringError } from '../base/error.js';
import { deferred, Serial, settlesWithin } from '../base/wait.js';
import type { Memo } from '../journal/memos.js';

const TRIAL_MS = 250;
/** A thread ends only by its own fault. A process is more often killed from outside. */
const MARKS = { thread: 3, process: 1 } as const;
const ALONE_FROM = 6;
const REFUSED_FROM = 9;

/** What has ended, so that a mount must be resumed. */
export type Casualty = keyof typeof MARKS;

/** For all the mounts of a thread, since they crash together. */
const dock = new Serial();

export async function onTrial<T>(clock: Clock, memo: Memo, after: Casualty, serve: () => Promise<T>): Promise<T> {
  const { marks } = memo;
  if (marks >= REFUSED_FROM) throw new MooringError('EIO', 'the request is refused, since each try ends in a crash');
  const outcome = deferred<T>();
  const attempt = async (): Promise<void> => {
    memo.marks = marks + MARKS[after];
    const serving = serve();
    serving.then(outcome.resolve, outcome.reject);
    await settlesWithin(clock, TRIAL_MS, serving);
    memo.marks = 0;
  };
  void (marks >= ALONE_FROM ? dock.run(attempt) : attempt());
  return outcome.promise;
}
