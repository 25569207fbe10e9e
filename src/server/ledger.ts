/**
 * What a managed server exports, and to whom. It is kept beside the data: an export's id is part of its file handles,
 * and a server that started without its exports would tell clients that their files are gone.
 */
import { open, readFile, rename } from 'node:fs/promises';
import { dirname } from 'node:path';
import { z } from 'zod';
import { MooringError, tolerate } from '../base/error.js';

/** NFS-Ganesha has 16 bits for an id. 0 is its root, and 1 the controllers' export. */
const FIRST_ID = 2;
const LAST_ID = 65_535;

const LEDGER = z.object({
  format: z.literal(1),
  lastId: z.int(),
  exports: z.array(z.object({ id: z.int().min(FIRST_ID).max(LAST_ID), subDir: z.string() })),
  nodes: z.array(z.union([z.ipv4(), z.ipv6()])),
});
export type Ledger = z.infer<typeof LEDGER>;

export async function loadLedger(path: string): Promise<Ledger> {
  const text = await tolerate(readFile(path, 'utf8'), 'ENOENT');
  if (text === undefined) return { format: 1, lastId: FIRST_ID - 1, exports: [], nodes: [] };
  try {
    return LEDGER.parse(JSON.parse(text));
  } catch (error) {
    const cure = 'remove it to export the volumes anew, which makes files that are open stale';
    throw new MooringError('EPROTO', `${path} is damaged, or was written by a later release; ${cure}`, error);
  }
}

export async function replaceFile(path: string, text: string): Promise<void> {
  const file = await open(`${path}.new`, 'w', 0o600);
  try {
    await file.writeFile(text);
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(`${path}.new`, path);
  const directory = await open(dirname(path));
  await directory.sync().finally(() => directory.close());
}

/** Each directory keeps its id. A freed id is not used again until all others have been. */
export function withExports(ledger: Ledger, subDirs: ReadonlySet<string>): Ledger {
  const exports = ledger.exports.filter(({ subDir }) => subDirs.has(subDir));
  const [taken, known] = [new Set(exports.map(({ id }) => id)), new Set(exports.map(({ subDir }) => subDir))];
  let { lastId } = ledger;
  for (const subDir of subDirs) {
    if (known.has(subDir) || taken.size > LAST_ID - FIRST_ID) continue;
    do lastId = lastId >= LAST_ID ? FIRST_ID : lastId + 1;
    while (taken.has(lastId));
    taken.add(lastId);
    exports.push({ id: lastId, subDir });
  }
  return { ...ledger, lastId, exports };
}
