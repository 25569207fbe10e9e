import { constants } from 'node:os';

export type Errno = keyof typeof constants.errno;

/** The one error type. The FUSE, gRPC and command-line edges each translate `errno` once. */
export class MooringError extends Error {
  constructor(
    readonly errno: Errno,
    message: string,
    cause?: unknown,
  ) {
    super(message, cause === undefined ? undefined : { cause });
  }
}

/** The errno of one of our errors or of Node's system errors; EIO for anything else. */
export function errnoOf(error: unknown): Errno {
  if (error instanceof MooringError) return error.errno;
  const code = error instanceof Error && 'code' in error ? error.code : undefined;
  return typeof code === 'string' && code in constants.errno ? (code as Errno) : 'EIO';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The same failure, with what was being done put in front. */
export function inContext(context: string, error: unknown): MooringError {
  return new MooringError(errnoOf(error), `${context}: ${messageOf(error)}`, error);
}

/** Resolves to undefined where `work` fails with one of the expected errnos. */
export async function tolerate<T>(work: Promise<T>, ...expected: Errno[]): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (expected.includes(errnoOf(error))) return undefined;
    throw error;
  }
}
