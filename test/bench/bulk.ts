/** One large file, beside libnfs, which pays for no FUSE hop. */
import { scratch } from '../bed/places.js';
import { sh } from '../bed/processes.js';
import { ratio, table } from './report.js';
import { DELAY_MS, inTurns, seconds, startPlugin, startRelay } from './rig.js';

const MIB = 1024;
/** A virtual machine hands idle memory back to its host. Whoever touched it first would pay more for that than for the work. */
const TOUCH_MEMORY = `dd if=/dev/zero of=ballast bs=1M count=${2.5 * MIB} status=none; rm ballast`;

export async function bulk(rig) {
  const local = scratch('local');
  await sh(
    local,
    `mount -t tmpfs local "$PWD"; head -c ${MIB}M /dev/urandom >"$PWD/source"; cp "$PWD/source" "$1"`,
    rig.share,
  );
  const [relay, plugin] = [await startRelay(DELAY_MS), await startPlugin()];
  const rows = [];
  for (const [where, port] of [
    ['loopback', 2049],
    [`${DELAY_MS} ms`, relay.port],
  ]) {
    // libnfs 4.0 cannot write more than 4 KiB with version 4.
    const url = (name, version) => `'nfs://127.0.0.1/data/${name}?version=${version}&nfsport=${port}'`;
    const rate = async (directory, script) => {
      await sh(local, TOUCH_MEMORY);
      return MIB / (await seconds(() => sh(directory, script)));
    };
    const mounted = async (script) => {
      const volume = await plugin.mount(port);
      return rate(volume.path, script).finally(volume.stop);
    };
    const checked = async (writing) => {
      const result = await writing;
      await sh(rig.share, 'cmp source copy');
      const volume = await plugin.mount();
      await sh(volume.path, 'rm copy').finally(volume.stop);
      return result;
    };
    const read = await inTurns({
      ours: () => mounted('dd if=source of=/dev/null bs=1M status=none'),
      libnfs: () => rate(local, `nfs-cat ${url('source', 4)} >/dev/null`),
    });
    const write = await inTurns({
      ours: () => checked(mounted(`dd if=${local}/source of=copy bs=1M conv=fsync status=none`)),
      libnfs: () => checked(rate(local, `nfs-cp source ${url('copy', 3)}`)),
    });
    for (const [work, { ours, libnfs }] of Object.entries({ 'cold read': read, 'write and `fsync`': write }))
      rows.push([`${work}, ${where}`, ours, libnfs, ratio(ours, libnfs)]);
  }
  await relay.stop();
  await plugin.stop();
  await sh(rig.share, 'rm source; umount "$1"', local);
  table('A file of 1 GiB', ['work', 'MiB/s', "libnfs's", 'ratio'], rows);
  return rows.map((cells) => [`${cells[0]} (libnfs)`, cells.at(-1)]);
}
