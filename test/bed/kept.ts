/** A node plugin with its keeper, either of which a test can replace. */
import { readdirSync, readlinkSync } from 'node:fs';
import { capability, launchNode, startNode } from './csi.js';
import { MOORING } from './mooring.js';
import { scratch } from './places.js';
import { run, start } from './processes.js';

export async function startKeeper(home, until = 'is serving') {
  const keeper = start(['setpriv', '--pdeathsig=KILL', ...MOORING, 'keeper', '--state-dir', home]);
  await keeper.says(until);
  return keeper;
}

export async function startKept(...flags) {
  const home = scratch('kubelet');
  const staged = [];
  const kept = {
    home,
    keeper: await startKeeper(home),
    node: await startNode(home, ...flags),
    /** What earlier plugins have logged. */
    earlier: '',
    get log() {
      return kept.earlier + kept.node.daemon.stderr;
    },

    async attach(name, address, options = '', subDir = '') {
      const request = {
        volumeId: name,
        volumeContext: { server: address, share: '/data', subDir },
        volumeCapability: capability([options]),
        stagingTargetPath: `${home}/staged-${name}`,
        targetPath: `${home}/pod-${name}`,
      };
      await kept.node.nodeStageVolume(request);
      await kept.node.nodePublishVolume(request);
      staged.push(request);
      return request;
    },

    async detach(request) {
      await kept.node.nodeUnpublishVolume(request);
      await kept.node.nodeUnstageVolume(request);
      staged.splice(staged.indexOf(request), 1);
    },

    async end(signal = 'SIGKILL') {
      const ended = await kept.node.daemon.stop(signal);
      kept.earlier += ended.stderr;
      return ended;
    },
    /** Does not wait for it to serve. */
    launch: () => (kept.node = launchNode(home, ...flags)).daemon,
    begin: () => kept.launch().says('is serving'),
    async restart(signal) {
      await kept.end(signal);
      await kept.begin();
    },

    stats: async () => JSON.parse(await run([...MOORING, 'stats', home, '--json'])),

    /** Where each mount's saved state can be opened. */
    journals() {
      const folder = `/proc/${kept.keeper.pid}/fd`;
      return readdirSync(folder)
        .sort((a, b) => a - b)
        .map((fd) => `${folder}/${fd}`)
        .filter((path) => readlinkSync(path).includes('mooring-journal'));
    },

    async stop() {
      for (const request of [...staged]) await kept.detach(request);
      await kept.node.stop();
      await kept.keeper.stop();
    },
  };
  return kept;
}
