import { closeSync } from 'node:fs';
import { Journal } from '../../src/journal/journal.js';
import { createSharedMemory } from '../../src/linux/shared-memory.js';

const closer = new FinalizationRegistry(closeSync);

/** `reopen` gives what the next process would find. */
export function newJournal() {
  const fd = createSharedMemory('test');
  const journal = new Journal(fd, 'mount', false);
  closer.register(journal, fd);
  return { fd, journal, reopen: () => new Journal(fd, journal.name, true) };
}
