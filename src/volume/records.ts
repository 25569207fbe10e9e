/** Small files of JSON on a share, each with the number of its format. */
import { z } from 'zod';
import { MooringError, tolerate } from '../base/error.js';
import type { Bytes } from '../nfs/client.js';
import type { Directory } from '../nfs/directory.js';
import { RECORDS } from '../usage/scan.js';

const FORMAT = 1;

/** An empty file is no record: we were stopped while writing it. */
export async function readRecord<T>(folder: Directory, name: Bytes, schema: z.ZodType<T>): Promise<T | undefined> {
  const text = await folder.read(name);
  if (!text) return undefined;
  try {
    const value: unknown = JSON.parse(text);
    z.object({ format: z.literal(FORMAT) }).parse(value);
    return schema.parse(value);
  } catch (error) {
    throw new MooringError('EPROTO', `a record under ${RECORDS} is damaged, or was written by a later release`, error);
  }
}

/** For a record that is missing, or empty. */
export async function writeRecord(folder: Directory, name: Bytes, value: object): Promise<void> {
  const write = (): Promise<true> =>
    folder.write(name, `${JSON.stringify({ format: FORMAT, ...value })}\n`).then(() => true);
  if ((await tolerate(write(), 'EEXIST')) ?? (await folder.read(name))) return;
  await folder.unlink(name);
  await write();
}
