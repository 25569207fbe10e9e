/** The gRPC edge: validates a request, runs its handler, logs, and gives a failure its status code. */
import { type handleUnaryCall, status } from '@grpc/grpc-js';
import type { z } from 'zod';
import { type Errno, errnoOf, messageOf, MooringError } from '../base/error.js';
import type { Logger } from '../telemetry/log.js';
import { Unfinished } from '../volume/jobs.js';

const ERRNOS_OF_CODE: [status, Errno[]][] = [
  [status.INVALID_ARGUMENT, ['EINVAL', 'ENAMETOOLONG']],
  [status.NOT_FOUND, ['ENOENT']],
  [status.ALREADY_EXISTS, ['EEXIST']],
  [status.ABORTED, ['EALREADY', 'ECANCELED']],
  [status.OUT_OF_RANGE, ['ERANGE']],
  [status.RESOURCE_EXHAUSTED, ['ENOSPC', 'EDQUOT']],
  [status.PERMISSION_DENIED, ['EACCES', 'EPERM', 'EROFS']],
  [status.FAILED_PRECONDITION, ['EBUSY', 'ENOTDIR', 'ENOTEMPTY', 'ENXIO', 'ENOTSUP', 'EPROTONOSUPPORT', 'EPROTO']],
  [status.UNAVAILABLE, ['ETIMEDOUT', 'ECONNREFUSED', 'ECONNRESET', 'EHOSTUNREACH', 'ENETUNREACH', 'ENOTCONN']],
  [status.DATA_LOSS, ['ENODATA']],
];

const MAX_INT64 = 2n ** 63n - 1n;

export function clamped(count: bigint): bigint {
  return count < 0n ? 0n : count > MAX_INT64 ? MAX_INT64 : count;
}

export function codeOf(error: unknown): status {
  return ERRNOS_OF_CODE.find(([, errnos]) => errnos.includes(errnoOf(error)))?.[0] ?? status.INTERNAL;
}

function validated<T>(schema: z.ZodType<T>, request: unknown): T {
  const { data, error } = schema.safeParse(request);
  if (!error) return data;
  const [{ path, message } = { path: [], message: 'is not valid' }] = error.issues;
  const field = path.join('.').replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  throw new MooringError('EINVAL', `${field} ${message}`);
}

export function unary<Request, Valid, Response>(
  log: Logger,
  schema: z.ZodType<Valid>,
  handler: (request: Valid) => Promise<Response>,
): handleUnaryCall<Request, Response> {
  return (call, done) => {
    const { volumeId, snapshotId, name } = call.request as Partial<Record<string, string>>;
    // Never the whole request, which may hold secrets.
    const details = {
      call: call.getPath().split('/').at(-1),
      volume: (volumeId ?? snapshotId ?? name)?.slice(0, 1024),
    };
    const run = async (): Promise<Response> => handler(validated(schema, call.request));
    run().then(
      (response) => {
        log.debug(details, 'done');
        done(null, response);
      },
      (error: unknown) => {
        const code = codeOf(error);
        const stack = error instanceof MooringError ? {} : { err: error };
        log[code === status.INTERNAL ? 'error' : error instanceof Unfinished ? 'info' : 'warn'](
          { ...details, code: status[code], ...stack },
          messageOf(error),
        );
        done({ code, details: messageOf(error) });
      },
    );
  };
}

export function constant<Request, Response>(response: Response): handleUnaryCall<Request, Response> {
  return (_, done) => {
    done(null, response);
  };
}
