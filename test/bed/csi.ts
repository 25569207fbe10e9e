/** The driver's two processes, and the calls that Kubernetes would make to them. */
import { join } from 'node:path';
import { promisify } from 'node:util';
import { credentials, makeGenericClientConstructor, status } from '@grpc/grpc-js';
import * as csi from '../../src/csi/csi.gen.js';
import { MOORING } from './mooring.js';
import { start } from './processes.js';

export const Mode = csi.VolumeCapability_AccessMode_Mode;

/** What protobuf would make of the fields that a request leaves out. */
const BLANK = {
  ...{
    name: '',
    volumeId: '',
    stagingTargetPath: '',
    targetPath: '',
    volumePath: '',
    volumePublishPath: '',
    readonly: false,
    ...{ snapshotId: '', sourceVolumeId: '', startingToken: '', maxEntries: 0 },
  },
  ...{ volumeCapabilities: [], parameters: {}, secrets: {}, mutableParameters: {}, volumeContext: {} },
};

export function capability(mountFlags = [], mode = Mode.MULTI_NODE_MULTI_WRITER, volumeMountGroup = '') {
  return { mount: { fsType: '', mountFlags, volumeMountGroup }, accessMode: { mode } };
}

/** Each call makes its own connection, as kubelet's do. A failure's `status` is the code's name. */
export function connectTo(socket, service) {
  const Client = makeGenericClientConstructor(service, '');
  const call = (method) => async (request) => {
    const client = new Client(`unix://${socket}`, credentials.createInsecure(), {
      'grpc.use_local_subchannel_pool': 1,
    });
    try {
      return await promisify(client[method].bind(client))({ ...BLANK, ...request });
    } catch (error) {
      throw Object.assign(error, { status: status[error.code] });
    } finally {
      client.close();
    }
  };
  return Object.fromEntries(Object.keys(service).map((method) => [method, call(method)]));
}

function launch(directory, role, service, ...flags) {
  const socket = join(directory, `${role}.sock`);
  const daemon = start(['setpriv', '--pdeathsig=TERM', ...MOORING, role, '--endpoint', `unix://${socket}`, ...flags]);
  return { ...connectTo(socket, service), socket, daemon, stop: () => daemon.stop() };
}

async function serving(plugin) {
  await plugin.daemon.says('is serving');
  return plugin;
}

export function startController(directory, ...flags) {
  return serving(launch(directory, 'controller', csi.ControllerService, ...flags));
}

export function launchNode(directory, ...flags) {
  return launch(directory, 'node', csi.NodeService, '--node-id', 'here', '--state-dir', directory, ...flags);
}

export function startNode(directory, ...flags) {
  return serving(launchNode(directory, ...flags));
}
