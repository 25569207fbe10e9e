/** The node plugin and its keeper, ended in each way at a chosen moment. */
import { closeSync, existsSync, openSync, readFileSync, truncateSync, writeSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { startGanesha } from '../bed/ganesha.js';
import { startKeeper, startKept } from '../bed/kept.js';
import { mount, mountsUnder } from '../bed/mooring.js';
import { cutOff, REPOSITORY } from '../bed/places.js';
import { asUser, attempt, sh, shell, sleep, until } from '../bed/processes.js';
import { startProxy } from '../bed/proxy.js';
import { startPuppet } from '../bed/puppet.js';
import { during } from '../bed/servers.js';

const server = during(startGanesha);
const stored = (path) => readFileSync(`${server.disk}/data/${path}`, 'latin1');
const endsWithin = (ms, program) => Promise.race([program.ended.then(() => true), sleep(ms, false)]);

/** A volume of its own, and a process in it that has a file open and locked as `fd`. */
async function busy(kept, name, { address = server.address, options = '' } = {}) {
  await sh(server.disk, 'mkdir -p "data/$1"', name);
  const request = await kept.attach(name, address, options, name);
  const puppet = await startPuppet(request.targetPath);
  onTestFinished(() => puppet.stop('SIGKILL'));
  expect(await puppet.does("fd = fs.openSync('file', 'w+'); flock(fd, LOCK_EX)")).toBe(0);
  return { request, puppet };
}

const WRITE_AND_SYNC = "fs.writeSync(fd, 'more'); fs.fsyncSync(fd); contents(fd)";

describe('either process may restart', () => {
  test.each(['SIGTERM', 'SIGKILL'])('the keeper by %s, and then the plugin', async (signal) => {
    const kept = await startKept();
    const { puppet } = await busy(kept, `keeper-${signal}`);
    await kept.keeper.stop(signal);
    expect(await puppet.does(WRITE_AND_SYNC)).toBe('more');
    await until(async () => (await kept.stats()).kept === false, 'the keeper to be missed');
    kept.keeper = await startKeeper(kept.home);
    await kept.node.daemon.says('the keeper has the mounts');
    await kept.restart('SIGKILL');
    expect(await puppet.does(WRITE_AND_SYNC)).toBe('moremore');
    await puppet.stop();
    await kept.stop();
    expect(mountsUnder(kept.home)).toEqual([]);
  });

  test('a keeper that is told to stop while the plugin is away waits for the next', async () => {
    const kept = await startKept();
    const { puppet } = await busy(kept, 'keeper-waits');
    await kept.end('SIGTERM');
    kept.keeper.signal('SIGTERM');
    await kept.keeper.says('staying until');
    await kept.begin();
    expect((await kept.keeper.ended).status).toBe(0);
    expect(await puppet.does(WRITE_AND_SYNC)).toBe('more');
    await puppet.stop();
    await kept.stop();
  });

  test('a plugin that is told to stop while the keeper is away waits for the next', async () => {
    const kept = await startKept();
    const { puppet } = await busy(kept, 'plugin-waits');
    await kept.keeper.stop();
    await kept.node.daemon.says('the keeper has gone');
    const ending = kept.end('SIGTERM');
    await kept.node.daemon.says('waiting for the keeper');
    kept.keeper = await startKeeper(kept.home);
    expect((await ending).status).toBe(0);
    await kept.begin();
    expect(await puppet.does(WRITE_AND_SYNC)).toBe('more');
    await puppet.stop();
    await kept.stop();
  });

  test('an upgrade tells both to stop at once, with the next keeper standing by', async () => {
    const kept = await startKept();
    const { puppet } = await busy(kept, 'upgrade');
    expect((await (await startKeeper(kept.home, 'standing by')).stop()).status).toBe(0);
    for (let round = 1; round <= 3; round++) {
      const next = await startKeeper(kept.home, 'standing by');
      const stopping = kept.keeper.stop();
      await sleep((round - 1) * 20);
      await kept.restart('SIGTERM');
      expect((await stopping).status).toBe(0);
      await until(async () => next.stderr.includes('has connected') && (await kept.stats()).kept, 'the next keeper');
      kept.keeper = next;
      expect(await puppet.does(WRITE_AND_SYNC)).toBe('more'.repeat(round));
    }
    await puppet.stop();
    await kept.stop();
  });

  test('only root can use the keeper, even if its socket is opened to all', async () => {
    const kept = await startKept();
    const script = `net.connect(process.argv[1]).on('error', (error) => console.log(error.code)).on('data', console.log)`;
    const knock = () => attempt(asUser({ uid: 1000 }, ['node', '-e', script, `${kept.home}/keeper.sock`]));
    expect((await knock()).stdout).toBe('EACCES\n');
    await sh(kept.home, 'chmod 777 keeper.sock');
    expect(await knock()).toMatchObject({ status: 0, stdout: '' });
    await kept.keeper.says('refused a connection from a user other than root');
    await kept.stop();
  });
});

describe.each([
  ['with resend', []],
  ['without resend', ['--no-resend']],
])('%s', (how, flags) => {
  const name = (what) => `${what}-${flags.length}`;

  test('a change whose reply the crash took is made once, and gives its first result', async () => {
    const [kept, proxy] = [await startKept(...flags), await startProxy(server.address)];
    const { puppet } = await busy(kept, name('once'), { address: '127.0.0.1', options: `port=${proxy.port}` });
    const changes = [
      ['CREATE', "fs.mkdirSync('dir')"],
      ['OPEN', "log = fs.openSync('dir/log', 'ax'); null"],
      ['WRITE', "fs.writeFileSync('dir/log', 'once;', { flag: 'as' })"],
      ['RENAME', "fs.renameSync('dir/log', 'log')"],
      ['LINK', "fs.linkSync('log', 'link')"],
      ['REMOVE', "fs.rmdirSync('dir')"],
    ];
    for (const [operation, code] of changes) {
      let swallowed = false;
      proxy.rules.reply = (call, record, send) => {
        if (operation in call.args) swallowed = true;
        else proxy.pass.reply(call, record, send);
      };
      const result = puppet.does(code);
      await until(() => swallowed, operation);
      await kept.end();
      proxy.heal();
      await kept.begin();
      expect(await result, operation).toBe(null);
    }
    expect(await sh(`${server.disk}/data/${name('once')}`, 'ls; cat link')).toBe('file\nlink\nlog\nonce;');
    await puppet.stop();
    await kept.stop();
    proxy.stop();
  });

  test('while the plugin stays away, blocked processes can be killed and the others wait', async () => {
    const kept = await startKept(...flags);
    const { request, puppet: patient } = await busy(kept, name('away'));
    const works = {
      open: "fs.openSync('other', 'w')",
      fsync: 'fs.fsyncSync(fd)',
      read: 'fs.readSync(fd, Buffer.alloc(1e5), 0, 1e5, 5e5)',
    };
    const doomed = {};
    for (const each of [...Object.keys(works), 'mapping']) {
      doomed[each] = await startPuppet(request.targetPath);
      await doomed[each].does(`fd = fs.openSync('${each}', 'w+'); fs.ftruncateSync(fd, 1e6)`);
    }
    void doomed.mapping.does("mapped(fd, 0, 5, Buffer.from('dirty'), () => (fs.writeSync(2, 'dirty'), pause(1e6)))");
    await doomed.mapping.says('dirty');
    await kept.end();
    const waiting = patient.does(WRITE_AND_SYNC);
    for (const [each, code] of Object.entries(works)) void doomed[each].does(code);
    await sleep(2000);
    for (const [each, program] of Object.entries(doomed)) {
      expect(program.running, each).toBe(true);
      program.signal('SIGKILL');
    }
    for (const [each, program] of Object.entries(doomed)) expect(await endsWithin(5000, program), each).toBe(true);
    await kept.begin();
    expect(await waiting).toBe('more');
    await until(() => stored(`${name('away')}/mapping`).startsWith('dirty'), 'the mapped page');
    await patient.stop();
    await kept.stop();
  });
});

test('unsent writes outlive two crashes while the server is away', async () => {
  const kept = await startKept();
  const { puppet } = await busy(kept, 'unsent');
  const restore = await cutOff(server.address);
  expect(await puppet.does("fs.writeSync(fd, 'x'.repeat(3e6))")).toBe(3e6);
  await kept.restart();
  await kept.restart();
  expect((await kept.stats()).volumes[0].bytesBuffered).toBeGreaterThan(3e6);
  await restore();
  expect(await puppet.does('fs.fsyncSync(fd)')).toBe(null);
  expect(stored('unsent/file') === 'x'.repeat(3e6)).toBe(true);
  await puppet.stop();
  await kept.stop();
});

describe('what cannot be resumed is reported, and staged afresh', () => {
  /** Old pods get errors, the volume says why, and a new pod sees what the server has. */
  async function expectFreshStage(kept, { request, puppet }) {
    expect(await puppet.does('contents(fd)')).toMatch(/^(ENOTCONN|ECONNABORTED)$/);
    const { volumeCondition } = await kept.node.nodeGetVolumeStats({ ...request, volumePath: request.targetPath });
    expect(volumeCondition).toEqual({ abnormal: true, message: expect.stringMatching('restart its pods') });
    const fresh = { ...request, targetPath: `${request.targetPath}-fresh` };
    await kept.node.nodePublishVolume(fresh);
    expect(await sh(fresh.targetPath, 'cat file')).toBe('more');
    await kept.node.nodeUnpublishVolume(fresh);
  }

  test('both processes are killed', async () => {
    const kept = await startKept();
    const volume = await busy(kept, 'both');
    await volume.puppet.does(WRITE_AND_SYNC);
    await kept.keeper.stop('SIGKILL');
    await kept.end();
    kept.keeper = await startKeeper(kept.home);
    await kept.begin();
    await expectFreshStage(kept, volume);
    await kept.stop();
    expect(mountsUnder(kept.home)).toEqual([]);
  });

  function flip(path, text) {
    const fd = openSync(path, 'r+');
    writeSync(fd, '?', readFileSync(path).lastIndexOf(text));
    closeSync(fd);
  }

  test.each([
    ['emptied', (path) => truncateSync(path, 0), 'it is cut short'],
    ['truncated', (path) => truncateSync(path, 100_000), 'it is cut short'],
    ['changed in a note', (path) => flip(path, '"holder"'), 'has a wrong checksum'],
    ['changed in a write', (path) => flip(path, 'unsent'), 'has a wrong checksum'],
  ])('the saved state is %s, and a volume beside it carries on', async (how, damage, report) => {
    const kept = await startKept('--threads', '1');
    const name = how.replaceAll(' ', '-');
    const [victim, neighbour] = [await busy(kept, name), await busy(kept, `${name}-beside`)];
    await victim.puppet.does(WRITE_AND_SYNC);
    const restore = await cutOff(server.address);
    await victim.puppet.does("fs.writeSync(fd, 'unsent')");
    await kept.end();
    await restore();
    damage(kept.journals()[0]);
    await kept.begin();
    expect(kept.log).toMatch(new RegExp(`staged-${name}".*the saved state is damaged: .*${report}`));
    await expectFreshStage(kept, victim);
    expect(await neighbour.puppet.does(WRITE_AND_SYNC)).toBe('more');

    const other = await mount(`${server.address}:/data`);
    expect((await attempt(shell(other.path, 'flock -n "$1"/file true', `${name}-beside`))).status).toBe(1);
    await neighbour.puppet.does('flock(fd, LOCK_UN)');
    await sh(other.path, 'flock -w 30 "$1"/file true', name);
    expect(await neighbour.puppet.does(WRITE_AND_SYNC)).toBe('moremore');
    await other.stop();
    await neighbour.puppet.stop();
    await kept.stop();
  });
});

test("a request that crashes its thread fails in the end, and neither its volume nor another thread's is lost", async () => {
  vi.stubEnv('NODE_OPTIONS', `--import=${REPOSITORY}/test/faults/poison.mjs`);
  const kept = await startKept('--threads', '2').finally(() => vi.unstubAllEnvs());
  const [poisoned, bystander] = [await busy(kept, 'poisoned'), await busy(kept, 'bystander')];
  const clientOf = async () => (await kept.stats()).volumes.find(({ name }) => name === 'bystander').client;
  const before = await clientOf();
  expect(await poisoned.puppet.does("fs.writeSync(fd, 'kept;'); fs.mkdirSync('poison')")).toBe('EIO');
  expect(kept.log.match(/a worker thread crashed/g)).toHaveLength(4);
  expect(existsSync(`${server.disk}/data/poisoned/poison`)).toBe(false);
  expect(await poisoned.puppet.does(WRITE_AND_SYNC)).toBe('kept;more');
  expect(await bystander.puppet.does(WRITE_AND_SYNC)).toBe('more');
  expect(await clientOf()).toBe(before);
  for (const { puppet } of [poisoned, bystander]) await puppet.stop();
  await kept.stop();
});
