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
  /** Of the export that holds the volumes' accounts. */
  usageId: z.int().min(FIRST_ID).max(LAST_ID).optional(),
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

function idsIn({ exports, usageId }: Ledger): Set<number> {
  return new Set([...exports.map(({ id }) => id), ...(usageId === undefined ? [] : [usageId])]);
}

/** A freed id is not used again until all others have been. */
function nextId(lastId: number, taken: ReadonlySet<number>): number | undefined {
  if (taken.size > LAST_ID - FIRST_ID) return undefined;
  do lastId = lastId >= LAST_ID ? FIRST_ID : lastId + 1;
  while (taken.has(lastId));
  return lastId;
}

export function withUsageExport(ledger: Ledger): Ledger {
  const usageId = ledger.usageId === undefined ? nextId(ledger.lastId, idsIn(ledger)) : undefined;
  return usageId === undefined ? ledger : { ...ledger, usageId, lastId: usageId };
}

/** Each directory keeps its id. */
export function withExports(ledger: Ledger, subDirs: ReadonlySet<string>): Ledger {
  const exports = ledger.exports.filter(({ subDir }) => subDirs.has(subDir));
  const [taken, known] = [idsIn({ ...ledger, exports }), new Set(exports.map(({ subDir }) => subDir))];
  let { lastId } = ledger;
  for (const subDir of subDirs) {
    const id = known.has(subDir) ? undefined : nextId(lastId, taken);
    if (id === undefined) continue;
    taken.add((lastId = id));
    exports.push({ id, subDir });
  }
  return { ...ledger, lastId, exports };
}
