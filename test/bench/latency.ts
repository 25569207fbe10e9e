/** Calls in parallel, and what a busy volume costs a quiet one. */
import { startKept } from '../bed/kept.js';
import { sh, shell, sleep, start } from '../bed/processes.js';
import { ratio, table } from './report.js';
import { inTurns } from './rig.js';

const STATS = `const times = [], idle = new Int32Array(new SharedArrayBuffer(4));
  for (let count = 0; count < 3000; count++) {
    const began = performance.now(); fs.statSync('file'); times.push(performance.now() - began); Atomics.wait(idle, 0, 0, 1);
  }
  console.log(times.sort((a, b) => a - b)[2970]);`;
const SATURATE = `while :; do dd if=/dev/zero of=big bs=1M count=512 conv=fsync; dd if=big of=/dev/null bs=1M iflag=direct; done`;

export async function latency(rig) {
  await sh(rig.share, 'mkdir busy quiet; touch quiet/file; head -c 256M /dev/zero >busy/random');
  const kept = await startKept();
  const attach = async (name) => (await kept.attach(name, '127.0.0.1', '', name)).targetPath;
  const [busy, quiet] = [await attach('busy'), await attach('quiet')];

  const fio =
    'fio --name=r --filename=random --rw=randread --bs=4k --direct=1 --ioengine=libaio --runtime=3 --ramp_time=1';
  const reads = (depth) => async () =>
    JSON.parse(await sh(busy, `${fio} --time_based --iodepth=${depth} --output-format=json`)).jobs[0].read.iops;
  const { one, many } = await inTurns({ one: reads(1), many: reads(32) });

  const p99 = async () => Number(await sh(quiet, '"$@"', process.execPath, '-e', STATS));
  const { idle, beside } = await inTurns({
    idle: p99,
    async beside() {
      const work = start(shell(busy, SATURATE));
      await sleep(500);
      const result = await p99();
      process.kill(-work.pid, 'SIGKILL');
      await work.ended;
      return result;
    },
  });
  await kept.stop();
  await sh(rig.share, 'rm -r busy quiet');
  table(
    'Parallel calls and neighbours',
    ['work', 'alone', 'with others', 'ratio'],
    [
      ['4 KiB direct random reads a second, at depth 1 and 32', one, many, ratio(many, one)],
      ["a quiet volume's p99 `stat` in ms, idle and beside a saturating one", idle, beside, ratio(beside, idle)],
    ],
  );
}
