/** How time and the client's memory grow with ten times the work. */
import { prepareChores } from '../bed/chores.js';
import { scratch } from '../bed/places.js';
import { sh } from '../bed/processes.js';
import { table } from './report.js';
import { memoryMib, seconds } from './rig.js';

async function compare(rig, title, works) {
  const rows = [];
  for (const [name, prepare, script] of works) {
    const [small, large] = [{ times: 1 }, { times: 10 }];
    for (const size of [small, large]) {
      await sh(rig.share, 'mkdir -p "$1"', `times-${size.times}`);
      const argument = await prepare(`${rig.share}/times-${size.times}`, size.times);
      const volume = await rig.mount(2049, `times-${size.times}`);
      size.seconds = await seconds(() => sh(volume.path, script, size.times, argument));
      size.peak = memoryMib(volume.daemon.pid, 'VmHWM');
      await volume.stop();
    }
    rows.push([name, small.seconds, large.seconds, small.peak, large.peak]);
  }
  await sh(rig.share, 'rm -r times-*');
  table(title, ['work', 'seconds', 'at ten times', 'peak MiB', 'at ten times'], rows);
}

export function growth(rig) {
  const archive = async (share, times) => {
    const tarball = `${scratch()}/tree.tar`;
    await prepareChores(share, tarball, 50 * times);
    return tarball;
  };
  const nothing = () => '';
  return compare(rig, 'Ten times the work', [
    [
      'unpack, read and remove 1,000 files',
      archive,
      'tar xf "$2"; find tree -type f -exec cat {} + | cksum; rm -r tree',
    ],
    ['`ls -l` of 10,000 files', nothing, '[ $(ls -l many | wc -l) = $(($1 * 10000 + 1)) ]'],
    ['write and read 256 MiB', nothing, 'dd if=/dev/zero of=big bs=1M count=$(($1 * 256)); cat big >/dev/null; rm big'],
  ]);
}

export function listing(rig) {
  const fill = (share, times) => sh(share, `seq -f file-%.0f ${times * 100_000} | xargs touch`);
  return compare(rig, 'A directory of 100,000 entries', [
    ['`ls -U`', fill, '[ $(ls -U | wc -l) = $(($1 * 100000)) ]'],
    ['`ls -lU`', () => '', '[ $(ls -lU | wc -l) = $(($1 * 100000 + 1)) ]'],
  ]);
}
