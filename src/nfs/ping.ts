import { errnoOf } from '../base/error.js';
import type { Environment } from '../rpc/environment.js';
import type { Program } from '../rpc/message.js';
import type { Transport } from '../rpc/transport.js';
import type { ClientSettings } from './client.js';
import { nfsTransport } from './v3/channel.js';
import { PROGRAM as VERSION_3 } from './v3/procedures.js';
import { callOnce } from './v3/rpcbind.js';
import { PROGRAM as VERSION_4 } from './v4/lease.js';

/**
 * Calls the procedure that does nothing, and returns the major version that answered. It needs no export's leave, and
 * leaves no state on the server.
 */
export async function ping(env: Environment, settings: ClientSettings): Promise<number> {
  const { endpoint, versions } = settings;
  const call = async (program: Program, transport: Transport): Promise<number> => {
    await callOnce({ ...env, transport }, endpoint, program, { procedure: 0, label: 'NULL', encode: () => undefined });
    return program.version;
  };
  try {
    if (versions.some((version) => version !== '3')) return await call(VERSION_4, env.transport);
  } catch (error) {
    if (!versions.includes('3') || !['EPROTONOSUPPORT', 'ECONNREFUSED'].includes(errnoOf(error))) throw error;
  }
  return call(VERSION_3, nfsTransport(env, settings));
}
