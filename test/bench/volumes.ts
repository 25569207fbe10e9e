/** A node with many volumes: memory, the pause of a restart, and the cost of one more volume. */
import { capability, startController } from '../bed/csi.js';
import { startKept } from '../bed/kept.js';
import { cutOff } from '../bed/places.js';
import { sh, shell, sleep, start } from '../bed/processes.js';
import { table } from './report.js';
import { inTurns, memoryMib, seconds, startRelay } from './rig.js';

const [FEW, MANY, CONNECTIONS] = [100, 1000, 50_000];
const SETTLE_MS = 15_000;

/** With no API to name their namespace, each volume gets a client of its own, which is the worst case. */
async function startNode(port, more = '') {
  const kept = await startKept();
  const controller = await startController(kept.home);
  const options = `port=${port},${more}`;
  const targets = [];
  return Object.assign(kept, {
    targets,
    async add() {
      const name = `pvc-${port}-${targets.length}`;
      const parameters = { server: '127.0.0.1', share: '/data' };
      await controller.createVolume({ name, parameters, volumeCapabilities: [capability([options])] });
      targets.push((await kept.attach(name, '127.0.0.1', options, name)).targetPath);
    },
    finish: () => controller.stop().then(kept.stop),
  });
}

async function everywhere(targets, script, whileRunning) {
  const works = targets.map((target) => start(shell(target, script)));
  await whileRunning();
  for (const { pid } of works) process.kill(-pid, 'SIGKILL');
  await Promise.all(works.map(({ ended }) => ended));
}

export async function memory() {
  const node = await startNode(2049);
  const plugin = (field) => memoryMib(node.node.daemon.pid, field);
  while (node.targets.length < FEW) await node.add();
  await sleep(SETTLE_MS);
  const rows = [[`the plugin, with ${FEW} idle volumes`, plugin()]];

  const connect = async (count) => {
    for (let made = 0; made < count; made += 10)
      await Promise.all(Array.from({ length: 10 }, () => node.node.nodeGetCapabilities({})));
    return plugin();
  };
  rows.push(['after 10,000 fresh gRPC connections', await connect(10_000)]);
  rows.push(['after 50,000', await connect(CONNECTIONS - 10_000)]);

  const pause = (signal) => async () => {
    await sleep(1000);
    await node.end(signal);
    return seconds(() => {
      node.launch();
      return sh('/', 'for target; do echo x >"$target/file" & done; wait', ...node.targets);
    }).finally(() => node.node.daemon.says('is serving'));
  };
  const pauses = await inTurns({ SIGKILL: pause('SIGKILL'), SIGTERM: pause('SIGTERM') });

  const mixed = `while :; do dd if=/dev/zero of=big bs=1M count=24; dd if=big of=/dev/null bs=1M iflag=nocache
    mkdir -p many; (cd many; seq 300 | xargs touch); ls -l many; rm -r many; done >/dev/null 2>&1`;
  await everywhere(node.targets, mixed, () => sleep(30_000));
  rows.push(['its peak, with all of them reading, writing and listing', plugin('VmHWM')]);
  let restore;
  await everywhere(node.targets, 'while :; do dd if=/dev/zero of=big bs=1M count=64; done 2>/dev/null', async () => {
    await sleep(3000);
    restore = await cutOff('127.0.0.1');
    await sleep(10_000);
    rows.push(['its peak, with all of them writing to a stalled server', plugin('VmHWM')]);
    await restore();
  });
  rows.push(["the keeper's peak", memoryMib(node.keeper.pid, 'VmHWM')]);
  await node.finish();
  table('Memory', ['process', 'MiB'], rows);
  table(
    `The pause, with ${FEW} volumes`,
    ["from the plugin's end until each has taken a new file", 'seconds'],
    Object.entries(pauses).map(([signal, samples]) => [`after ${signal}`, samples]),
  );
}

export async function volumes() {
  const relay = await startRelay(0);
  // There are only 359 reserved ports.
  const node = await startNode(relay.port, 'noresvport');
  const [times, calls, sizes] = [[], [], []];
  while (node.targets.length < MANY + 7) {
    const before = await relay.calls();
    times.push(1000 * (await seconds(node.add)));
    calls.push((await relay.calls()) - before);
    sizes.push(memoryMib(node.node.daemon.pid));
  }
  const around = (samples, count) => samples.slice(count - 8, count + 7);
  const rows = [10, FEW, MANY].map((count) => [
    count,
    // The other volumes look at their usage now and then, which only adds.
    Math.min(...around(calls, count)),
    around(times, count),
    sizes[count],
  ]);
  await node.finish();
  await relay.stop();
  table('Creating, staging and publishing one more volume', ['volume number', 'calls', 'ms', "plugin's MiB"], rows);
}
