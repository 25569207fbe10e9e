import { chmod } from 'node:fs/promises';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { Server, ServerCredentials, type ServiceDefinition, type UntypedServiceImplementation } from '@grpc/grpc-js';
import { systemClock } from '../base/clock.js';
import { inContext, MooringError } from '../base/error.js';
import { quoted } from '../base/text.js';
import { settlesWithin } from '../base/wait.js';
import { clearSocketPath } from '../linux/sockets.js';

const MAX_REQUEST_BYTES = 1024 * 1024;
/** Calls that take longer are cut off. All can be made again. */
const DRAIN_MS = 5000;

export function parseEndpoint(text: string): string {
  const path = /^unix:(?:\/\/)?(.+)$/i.exec(text)?.[1] ?? (text.startsWith('/') ? text : undefined);
  if (path === undefined)
    throw new MooringError('EINVAL', `the endpoint ${quoted(text)} is not of the form unix://SOCK`);
  return resolve(path);
}

/** Returns the way to stop. */
export async function serveGrpc(
  path: string,
  ...services: [ServiceDefinition, UntypedServiceImplementation][]
): Promise<() => Promise<void>> {
  // Channelz would keep a record of every connection, and kubelet makes one for each call.
  const server = new Server({ 'grpc.max_receive_message_length': MAX_REQUEST_BYTES, 'grpc.enable_channelz': 0 });
  for (const [definition, implementation] of services) server.addService(definition, implementation);
  try {
    await clearSocketPath(path);
    await promisify(server.bindAsync.bind(server))(`unix:${path}`, ServerCredentials.createInsecure());
    await chmod(path, 0o660);
  } catch (error) {
    throw inContext('cannot serve gRPC', error);
  }
  return async () => {
    await settlesWithin(systemClock, DRAIN_MS, promisify(server.tryShutdown.bind(server))());
    server.forceShutdown();
  };
}
