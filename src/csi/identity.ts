import {
  type IdentityServer,
  PluginCapability_Service_Type as Service,
  PluginCapability_VolumeExpansion_Type as Expansion,
} from './csi.gen.js';
import { constant } from './unary.js';

export interface Driver {
  readonly name: string;
  readonly version: string;
}

export function identityService({ name, version }: Driver): IdentityServer {
  return {
    getPluginInfo: constant({ name, vendorVersion: version }),
    // Every instance of a plugin gives the same answer here, whichever services it has itself.
    getPluginCapabilities: constant({
      capabilities: [
        { service: { type: Service.CONTROLLER_SERVICE } },
        { volumeExpansion: { type: Expansion.ONLINE } },
      ],
    }),
    probe: constant({ ready: { value: true } }),
  };
}
