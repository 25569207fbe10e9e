/** How listing time and the client's memory grow with a directory's size. */
import { readFileSync } from 'node:fs';
import { runGanesha } from '../bed/ganesha.js';
import { mount } from '../bed/mooring.js';
import { scratch } from '../bed/places.js';
import { sh } from '../bed/processes.js';

const SIZES = [100_000, 1_000_000];
const WAYS = { names: 'ls -U', 'names and attributes': 'ls -lU | tail -n +2' };

const share = scratch();
await sh(share, 'mount -t tmpfs -o nr_inodes=0 share "$PWD"');
for (const size of SIZES) await sh(share, `mkdir ${size}; cd ${size}; seq -f file-%.0f ${size} | xargs touch`);
const server = await runGanesha(scratch(), [{ path: share, pseudo: '/share' }]);

for (const [way, command] of Object.entries(WAYS)) {
  for (const size of SIZES) {
    const volume = await mount(`127.0.0.1:/share/${size}`);
    const began = performance.now();
    const listed = Number(await sh(volume.path, `${command} | wc -l`));
    const seconds = (performance.now() - began) / 1000;
    if (listed !== size) throw new Error(`${listed} of ${size} entries were listed`);
    const peakKib = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${volume.daemon.pid}/status`, 'utf8'))[1];
    console.log(
      `${way}, ${size} entries: ${seconds.toFixed(1)} s, ${Math.round(peakKib / 1024)} MiB at most`,
      await volume.calls(),
    );
    await volume.stop();
  }
}
await server.stop('SIGKILL');
