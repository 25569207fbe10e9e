/** Kubelet watches a directory for sockets, and asks each new one what it is. It retries after a failure by itself. */
import type { Logger } from '../telemetry/log.js';
import type { RegistrationServer } from './registration.gen.js';
import { constant } from './unary.js';

export function registrationService(
  name: string,
  /** The CSI socket's path on the node. */
  endpoint: string,
  log: Logger,
  onVerdict: (registered: boolean) => void,
): RegistrationServer {
  return {
    getInfo: constant({ type: 'CSIPlugin', name, endpoint, supportedVersions: ['1.0.0'] }),
    notifyRegistrationStatus({ request: { pluginRegistered, error } }, done): void {
      if (pluginRegistered) log.info('registered with kubelet');
      else log.error(`kubelet refused the registration: ${error}`);
      onVerdict(pluginRegistered);
      done(null, {});
    },
  };
}
