/** Volumes through the driver's sockets, with the retries that the sidecars make. */
import { expect } from 'vitest';
import { capability, Mode, startNode } from './csi.js';
import { scratch } from './places.js';
import { sh, until } from './processes.js';

export const MIB = 2 ** 20;

export const failure = (status, details) => ({ status, details: expect.stringMatching(details) });
export const sized = (bytes) => ({ capacityRange: { requiredBytes: BigInt(bytes), limitBytes: 0n } });
export const fromVolume = ({ volumeId }) => ({ volumeContentSource: { volume: { volumeId } } });
export const fromSnapshot = ({ snapshotId }) => ({ volumeContentSource: { snapshot: { snapshotId } } });

/** Repeats a call for as long as it says that its work goes on. */
export function insisting(call, limitMs = 280_000) {
  const attempt = () => call().catch((error) => (error.status === 'ABORTED' ? undefined : Promise.reject(error)));
  return until(attempt, 'the call to finish', limitMs);
}

export async function createVolume(controller, name, parameters, more = {}, limitMs = undefined) {
  const request = { name, parameters, volumeCapabilities: [capability()], ...more };
  return (await insisting(() => controller.createVolume(request), limitMs)).volume;
}

export function takeSnapshot(controller, name, { volumeId }, parameters = {}, limitMs = undefined) {
  const take = async () => {
    const { snapshot } = await controller.createSnapshot({ name, sourceVolumeId: volumeId, parameters });
    return snapshot.readyToUse && snapshot;
  };
  return insisting(take, limitMs);
}

let pods = 0;

/** Stages a volume, and publishes it for one more pod. */
export async function attach(node, { volumeId, volumeContext }, { group = '', options = [], ...more } = {}) {
  const home = node.socket.replace(/\/[^/]*$/, '');
  const request = {
    ...{ volumeId, volumeContext, ...more },
    volumeCapability: capability(options, Mode.MULTI_NODE_MULTI_WRITER, group),
    stagingTargetPath: `${home}/staged-${Buffer.from(volumeId).toString('hex').slice(-200)}`,
    targetPath: `${home}/pod-${++pods}`,
  };
  await node.nodeStageVolume(request);
  await node.nodePublishVolume(request);
  return {
    request,
    path: request.targetPath,
    sh: (script, ...args) => sh(request.targetPath, script, ...args),
    async used() {
      const { usage } = await node.nodeGetVolumeStats({ volumeId, volumePath: request.targetPath });
      return { bytes: Number(usage[0].used), inodes: Number(usage[1].used) };
    },
    async detach() {
      await node.nodeUnpublishVolume(request);
      await node.nodeUnstageVolume(request);
    },
  };
}

export const anotherNode = (...flags) => startNode(scratch('kubelet'), ...flags);

/** All that a copy must keep, as text. NFS-Ganesha does not set a symbolic link's times. Tar skips the holes of huge files. */
export function fingerprint(directory, { seconds = false } = {}) {
  const time = seconds ? '%Ts' : '%T@';
  const script = `export LC_ALL=C
    find . \\( -type l -printf '%p -> %l %U:%G %n\\n' \\) -o \\( -type d -printf '%p/ %m %U:%G ${time}\\n' \\) \\
      -o -printf '%p %y %m %U:%G ${time} %n %s\\n' | sort | cat -v
    find . -type f -size +0 -size -1025M -print0 | sort -z | xargs -0r cksum | cat -v
    find . -type f -size +1024M -print0 | sort -z | tar -cS --null -T - | cksum
    find . \\( -type b -o -type c \\) -exec stat -c '%n %t:%T' {} +
    find . \\( -type f -o -type d \\) -print0 | sort -z | xargs -0 getfattr -d -e hex 2>/dev/null | cat -v || true`;
  return sh(directory, script);
}

/** A script that makes one of everything in the current directory. */
export const MENAGERIE = String.raw`
  mkdir -p a/b/c empty private sticky 'with space'
  echo plain >a/file; : >a/nothing; head -c 3000001 /dev/urandom >a/b/large
  echo odd >"$(printf 'caf\303\251')"; echo long >"a/b/c/$(printf 'n%.0s' {1..200})"
  ln a/file a/b/c/second; ln a/file third
  ln -s ../file a/b/relative; ln -s /etc/passwd absolute; ln -s nowhere dangling
  mkfifo a/fifo; echo secret >private/file; echo program >a/setuid
  truncate -s 40M sparse; echo middle | dd of=sparse bs=1M seek=20 conv=notrunc status=none
  chown -hR 1000:2000 . ; chown -R 1001:2001 private; chown -h 1002:2002 dangling
  chmod 4755 a/setuid; chmod 600 private/file; chmod 700 private; chmod 1777 sticky; chmod 777 empty; chmod 2750 .; chmod 555 a/b/c
  touch -d '2001-02-03 04:05:06.123456789' a/file a/b private .`;
