/** Small files at a round trip of 2 ms, beside the Linux client. */
import assert from 'node:assert/strict';
import { chores, prepareChores } from '../bed/chores.js';
import { startGuest } from '../bed/linux.js';
import { scratch } from '../bed/places.js';
import { sh, sleep } from '../bed/processes.js';
import { median, ratio, table } from './report.js';
import { DELAY_MS, inTurns, startPlugin, startRelay } from './rig.js';

/** Timed where it runs, so that reaching the guest is not counted. */
const timed = (script) => `began=$EPOCHREALTIME; ${script}; echo "$began $EPOCHREALTIME"`;

export async function smallFiles(rig) {
  const tarball = `${scratch()}/tree.tar`;
  await prepareChores(rig.share, tarball);
  const [relay, guest, works] = [await startRelay(DELAY_MS), await startGuest(), chores(tarball)];
  const plugin = await startPlugin();

  async function round(attach) {
    const results = [];
    let volume;
    for (const { script, warm } of works) {
      if (!warm) volume = await volume?.stop().then(attach);
      volume ??= await attach();
      const before = await relay.calls();
      const lines = (await volume.sh(timed(script))).trim().split('\n');
      const [began, ended] = lines.pop().split(' ');
      await sleep(500);
      results.push({ output: lines.join(), seconds: ended - began, calls: (await relay.calls()) - before });
    }
    await volume.stop();
    return results;
  }

  const { ours, linux } = await inTurns({
    ours: () =>
      round(async () => {
        const volume = await plugin.mount(relay.port);
        return { sh: (script) => sh(volume.path, script), stop: volume.stop };
      }),
    linux: () =>
      round(async () => {
        await guest.sh(`mkdir -p nfs; mount.nfs ${guest.ourAddress}:/data nfs -o vers=4.2,port=${relay.port}`);
        return { sh: (script) => guest.sh(`cd nfs; ${script}`), stop: () => guest.sh('umount -i nfs') };
      }),
  });
  await guest.stop();
  await plugin.stop();
  await relay.stop();
  assert.deepEqual(
    ...[ours, linux].map(([first]) => first.map(({ output }) => output)),
    'the clients saw different files',
  );

  const column = (rounds, field, index) =>
    rounds.map((results) => results.reduce((sum, result, at) => sum + ((index ?? at) === at ? result[field] : 0), 0));
  const row = (name, index) => {
    const times = [ours, linux].map((rounds) => column(rounds, 'seconds', index));
    return [name, ...[ours, linux].map((rounds) => median(column(rounds, 'calls', index))), ...times, ratio(...times)];
  };
  const rows = [...works.map(({ name }, index) => row(name, index)), row('in sum')];
  table(`Small files, at ${DELAY_MS} ms`, ['work', 'calls', "Linux's", 'seconds', "Linux's", 'ratio of times'], rows);
  return rows.map((cells) => [`${cells[0]}, ${DELAY_MS} ms (Linux)`, 1 / cells.at(-1)]);
}
