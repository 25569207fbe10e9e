import { RpcClient } from '../rpc/client.js';
import { ROOT } from '../rpc/credentials.js';
import type { Environment } from '../rpc/environment.js';
import type { Endpoint } from '../rpc/transport.js';
import { PROGRAM } from './v4/client.js';

const LIMIT_PER_HOST_MS = 6000;

/** Calls the procedure that does nothing. It needs no export's leave, and leaves no state on the server. */
export async function ping(env: Environment, endpoint: Endpoint): Promise<void> {
  const timeoutMs = LIMIT_PER_HOST_MS * endpoint.hosts.length;
  const rpc = new RpcClient(env, { endpoint, program: PROGRAM, timeoutMs, fatalNetErrors: true, maxReplyBytes: 1024 });
  const giveUpAt = env.clock.now() + timeoutMs;
  try {
    await rpc.call({
      procedure: 0,
      label: 'NULL',
      identity: ROOT,
      encode: () => undefined,
      failFast: true,
      giveUpAt: () => giveUpAt,
    });
  } finally {
    rpc.close();
  }
}
