/** Listings go in the order of their ids, and a token is the last id given. So it outlasts changes and restarts. */
import { MooringError } from '../base/error.js';

const PREFIX = 'after:';

export async function pageOf<T extends { readonly id: string }>(
  { maxEntries, startingToken }: { maxEntries: number; startingToken: string },
  list: () => Promise<T[]>,
): Promise<{ items: T[]; nextToken: string }> {
  if (startingToken !== '' && !startingToken.startsWith(PREFIX)) {
    throw new MooringError('EALREADY', 'starting_token is not one that this driver gave; list from the start');
  }
  const after = startingToken.slice(PREFIX.length);
  const unique = new Map((await list()).map((item) => [item.id, item]));
  const rest = [...unique.values()].filter(({ id }) => id > after).sort((a, b) => (a.id < b.id ? -1 : 1));
  const items = maxEntries > 0 ? rest.slice(0, maxEntries) : rest;
  return { items, nextToken: items.length < rest.length ? PREFIX + (items.at(-1)?.id ?? '') : '' };
}
