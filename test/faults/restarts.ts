/** restarts ADDRESS: a light load across one hand-over and one crash, for a machine that is too slow for the crash run. */
import assert from 'node:assert/strict';
import { startKept } from '../bed/kept.js';
import { sh, shell, start, until } from '../bed/processes.js';

const WORK = `mkdir "$1"; cd "$1"; exec 3>>log 4>lock; flock 4
  for ((turn = 0; ; turn++)); do
    mkdir box; echo $turn >box/new; mv box/new current; rmdir box; echo $turn >&3; echo $turn
    [ ! -e "$2" ] || break
  done`;

const kept = await startKept();
const { targetPath } = await kept.attach('light', process.argv[2]);
for (const signal of ['SIGTERM', 'SIGKILL']) {
  const work = start(shell(targetPath, WORK, signal, `${kept.home}/${signal}`));
  const progress = async () => {
    const before = work.stdout.length;
    await until(() => work.stdout.length > before + 4 || !work.running, 'the load to go on');
  };
  await progress();
  await kept.restart(signal);
  await progress();
  await sh(kept.home, 'touch "$1"', signal);
  const { status, stdout, stderr } = await work.ended;
  assert.equal(status, 0, stderr + kept.log);
  assert.equal(await sh(targetPath, 'cat "$1"/log', signal), stdout);
  console.log(`${signal}: exact`);
}
await kept.stop();
