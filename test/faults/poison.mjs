/** Loaded into the plugin with --import. Making a directory named `poison` then crashes the thread that serves it. */
import { isMainThread } from 'node:worker_threads';

if (!isMainThread) {
  const { Entries } = await import('../../dist/fs/entries.js');
  const { make } = Entries.prototype;
  Entries.prototype.make = function (caller, place, object) {
    if (place.name !== 'poison') return make.call(this, caller, place, object);
    return new Promise(() =>
      globalThis.queueMicrotask(() => {
        throw new Error('poisoned');
      }),
    );
  };
}
