/** What is particular to NFS version 3, locks aside. */
import fs from 'node:fs';
import fc from 'fast-check';
import { afterEach, describe, expect, test } from 'vitest';
import { MooringError } from '../../src/base/error.js';
import { clientSettings, parseOptions } from '../../src/mount/options.js';
import { LISTING_START } from '../../src/nfs/client.js';
import { ping } from '../../src/nfs/ping.js';
import { ClientPool } from '../../src/nfs/pool.js';
import * as v3 from '../../src/nfs/v3/nfs3.gen.js';
import { ROOT } from '../../src/rpc/credentials.js';
import { systemEnvironment } from '../../src/rpc/environment.js';
import { createLogger } from '../../src/telemetry/log.js';
import { runGanesha, startGanesha } from '../bed/ganesha.js';
import { startKept } from '../bed/kept.js';
import { mount } from '../bed/mooring.js';
import { filter, newHost, scratch } from '../bed/places.js';
import { run, sh, sleep, until } from '../bed/processes.js';
import { framed } from '../bed/proxy.js';
import { refusal, rewritten, startProxy3 } from '../bed/proxy3.js';
import { startPuppet } from '../bed/puppet.js';
import { during } from '../bed/servers.js';

const env = systemEnvironment(createLogger('silent'));
const settings = (host, options) => clientSettings([host], parseOptions([options]).choices);
const attach = (host, path, options = '') =>
  new ClientPool(env).attach({}, { host, path: path.split('/') }, settings(host, options));

async function versionOf(...where) {
  const { client, release } = await attach(...where);
  return release().then(() => client.status().version);
}

const server = during(() => startGanesha({ protocols: [3, 4], core: 'MNT_Port = 20048;' }));
const onDisk = (name) => `${server.disk}/data/${name}`;

describe('negotiation', () => {
  const old = during(() => startGanesha({ protocols: [3], core: 'NFS_Port = 2050;' }));
  const mixed = during(async () => {
    const [host, directory] = [await newHost(), scratch('ganesha')];
    await sh(
      directory,
      'truncate -s 64M image; mkfs.ext4 -qF -I 128 image 2>&1; mkdir disk; mount -o loop image disk; mkdir disk/{both,three}',
    );
    const exports = [
      { path: `${directory}/disk/both`, pseudo: '/both' },
      {
        path: `${directory}/disk/three`,
        pseudo: '/three',
        settings: 'Access_Type = RW; Squash = none; Protocols = 3;',
      },
    ];
    const daemon = await runGanesha(directory, exports, host.enter, {
      protocols: [3, 4],
      graceless: true,
      v4: 'Minor_Versions = 0;',
    });
    return { ...host, stop: () => daemon.stop('SIGKILL') };
  });

  test('takes the newest version over which the path is exported', async () => {
    expect(await versionOf(server.address, 'data')).toBe('4.2');
    expect(await versionOf(mixed.address, 'both')).toBe('4.0');
    expect(await versionOf(mixed.address, 'three')).toBe('3');
    expect(await versionOf(old.address, 'data')).toBe('3');
    expect(await versionOf(old.address, 'data', 'port=2050')).toBe('3');
    expect(await versionOf(old.address6, 'data')).toBe('3');
    expect([await ping(env, settings(server.address, '')), await ping(env, settings(old.address, ''))]).toEqual([4, 3]);
  });

  test('never changes a version that was given', async () => {
    await expect(attach(old.address, 'data', 'vers=4,port=2050')).rejects.toThrow(/version 4/);
    await expect(attach(mixed.address, 'both', 'vers=4.1')).rejects.toThrow(/does not offer NFS version 4.1/);
    await expect(attach(mixed.address, 'three', 'vers=4')).rejects.toThrow(/"\/three"/);
    const newer = await startGanesha();
    await expect(attach(newer.address, 'data', 'vers=3').finally(newer.stop)).rejects.toThrow(/enable version 3/);
  });

  test('a mount that is taken over keeps the version that it had found', async () => {
    const kept = await startKept();
    const { targetPath } = await kept.attach('old', old.address);
    const puppet = await startPuppet(targetPath);
    await puppet.does('fd = fs.openSync("kept", "w"); fs.writeSync(fd, "before")');
    await kept.restart('SIGKILL');
    expect(await puppet.does('fs.writeSync(fd, " after"); fs.closeSync(fd); fs.readFileSync("kept", "utf8")')).toBe(
      'before after',
    );
    expect((await kept.stats()).servers).toMatchObject([{ version: '3' }]);
    await puppet.stop();
    await kept.stop();
  });

  test('on a disk that keeps whole seconds, changes within one second are all seen', async () => {
    const [a, b] = await Promise.all([0, 1].map(() => mount(`${mixed.address}:/three`)));
    await sh(a.path, 'echo 00 >file; mkdir folder; touch folder/00');
    expect(await sh(b.path, 'stat -c %.9Z file')).toMatch(/\.0{9}\n/);
    const script = `for i in $(seq 10 40); do
        echo $i | dd of=file conv=notrunc status=none; mv folder/* folder/$i
        echo "$(cat "$1/file") $(ls "$1/folder")"
      done`;
    const expected = Array.from({ length: 31 }, (_, index) => `${index + 10} ${index + 10}\n`);
    expect(await sh(a.path, script, b.path)).toBe(expected.join(''));

    await sleep(2500);
    await sh(b.path, 'cat file');
    const before = await b.calls();
    await sh(b.path, 'cat file');
    expect((await b.calls()).READ, 'once that second is over, the cache is used again').toBe(before.READ);
    for (const volume of [a, b]) await volume.stop();
  });
});

describe('finding the share', () => {
  test('a directory below an export is reached, but not by way of a symbolic link', async () => {
    await sh(onDisk(''), 'mkdir -p a/b; ln -s a link');
    const { share, release } = await attach(server.address, 'data/a/b', 'vers=3');
    await release();
    expect(share.attributes.fileId).toBe(fs.statSync(onDisk('a/b'), { bigint: true }).ino);
    await expect(attach(server.address, 'data/link/b', 'vers=3')).rejects.toThrow(/"\/data\/link": is a symlink/);
  });

  test.each([
    ['data/none', '', /"\/data\/none": no such file/],
    ['nowhere', '', /"\/nowhere".* 10\.66/],
    ['denied', '', /"\/denied": permission denied.*export admits 10\.66/],
    ['reserved', 'noresvport', /above 1023 \(noresvport\)/],
    ['data', 'mountport=1', /:1: connection refused; check the option mountport=/],
  ])('/%s with "%s" is refused', (path, options, message) =>
    expect(attach(server.address, path, `vers=3,${options}`)).rejects.toThrow(message),
  );

  test('without rpcbind, mountport= is needed, and locks are refused with the cure', async () => {
    const restore = await filter('tcp dport 111 reject with tcp reset;', server.enter, ['input']);
    try {
      await expect(attach(server.address, 'data', 'vers=3')).rejects.toThrow(/rpcbind .* refuses.*mountport=/);
      const volume = await mount(`${server.address}:/data`, 'vers=3,port=2049,mountport=20048');
      await expect(sh(volume.path, 'echo text >plain; flock plain true')).rejects.toThrow(/No locks available/);
      expect(volume.daemon.stderr).toMatch(/mount with nolock/);
      await volume.stop();
    } finally {
      await restore();
    }
  });
});

describe('a change whose reply is lost', () => {
  const loseReplies = () => filter('tcp sport 2049 ip length > 100 drop;', server.enter, ['output']);
  const made = (name) => until(() => fs.existsSync(onDisk(name)), name);

  test('is sent again as the same call, by the next plugin too, and gives its first result', async () => {
    const kept = await startKept();
    const { targetPath } = await kept.attach('lossy', server.address, 'vers=3,timeo=10,actimeo=600');
    const puppet = await startPuppet(targetPath);
    const breaks = {
      reconnected: () =>
        until(async () => (await kept.stats()).servers[0].operations.RENAME.retransmissions > 0, 'a retry'),
      replayed: () => kept.restart('SIGKILL'),
    };
    for (const [name, strike] of Object.entries(breaks)) {
      await puppet.does('fs.mkdirSync("moving")');
      // Only the reply to RENAME is this long, and the lookups before it must get through.
      const restore = await filter('tcp sport 2049 ip length > 290 drop;', server.enter, ['output']);
      const renaming = puppet.does(`fs.renameSync("moving", "${name}")`);
      await made(name);
      await strike();
      await restore();
      expect(await renaming).toBe(null);
    }
    expect((await kept.stats()).servers[0].operations.REPLAY.replies).toBe(1);
    await puppet.stop();
    await kept.stop();
  });

  test('is known again after a server restart, if it is an exclusive create', async () => {
    const { client, share, release } = await attach(server.address, 'data', 'vers=3');
    const restore = await loseReplies();
    const creating = client.create({ identity: ROOT }, share.handle, 'exclusive', 'write', 0o640, true);
    await made('exclusive');
    await server.stop();
    await restore();
    await server.start(1, { graceless: true });
    const { mode, atime, mtime } = (await creating).attributes;
    expect(mode).toBe(0o640);
    for (const { seconds } of [atime, mtime]) expect(Math.abs(Number(seconds) - Date.now() / 1000)).toBeLessThan(300);
    await expect(client.create({ identity: ROOT }, share.handle, 'exclusive', 'write', 0o640, true)).rejects.toThrow(
      /exists/,
    );
    await release();
  });
});

test("a dead plugin's write that is stuck in the server is waited for, before a newer one is sent", async () => {
  const kept = await startKept();
  const { targetPath } = await kept.attach('stuck', server.address, 'vers=3');
  const puppet = await startPuppet(targetPath);
  const counted = async (name) => (await kept.stats()).servers[0].operations[name] ?? {};
  await puppet.does('fd = fs.openSync("stuck", "w")');
  await run(['fsfreeze', '-f', server.disk]);
  try {
    await puppet.does('fs.writeSync(fd, "o".repeat(1001), 0)');
    await until(async () => (await counted('WRITE')).calls, 'the first write');
    await puppet.does('fs.writeSync(fd, "n".repeat(1001), 0)');
    await kept.restart('SIGKILL');
    await until(async () => (await counted('REPLAY')).retransmissions, 'the old write to be asked after');
    expect(await counted('WRITE')).toEqual({});
  } finally {
    await run(['fsfreeze', '-u', server.disk]);
  }
  expect(await puppet.does('fs.closeSync(fd)')).toBe(null);
  expect(fs.readFileSync(onDisk('stuck'), 'utf8')).toBe('n'.repeat(1001));
  await puppet.stop();
  await kept.stop();
});

test('nconnect spreads data over that many connections', async () => {
  const volume = await mount(`${server.address}:/data`, 'vers=3,nconnect=3,wsize=65536,rsize=65536');
  await sh(volume.path, 'seq 1000000 >spread; seq 1000000 | cmp - spread; seq 1000000 | cmp - "$1"', onDisk('spread'));
  const ours = (await run(['ss', '-Htnp', 'state', 'established', 'dport = 2049'])).split(`pid=${volume.daemon.pid},`);
  expect(ours.length - 1).toBe(3);
  await volume.stop();
});

describe('a server that', () => {
  const proxy = during(() => startProxy3(server.address));
  const callsOf = (name) => proxy.calls.filter((call) => call.name === name);
  afterEach(() => {
    proxy.rules.call = proxy.rules.reply = undefined;
    proxy.calls.length = 0;
  });

  async function through(script, options = '') {
    const volume = await mount('127.0.0.1:/data', `${proxy.options},${options}`);
    return sh(volume.path, script).finally(volume.stop);
  }

  test('says JUKEBOX is asked again, with a new call', async () => {
    proxy.rules.call = (call) =>
      call.name === 'MKDIR' && callsOf('MKDIR').length < 4 ? refusal(call, v3.NFS3ERR_JUKEBOX) : undefined;
    await through('mkdir late');
    expect(new Set(callsOf('MKDIR').map(({ xid }) => xid)).size).toBe(4);
  });

  test('lacks READDIRPLUS and exclusive create is served without them', async () => {
    const exclusive = ({ name, args }) => name === 'CREATE' && args.readUInt32BE(args.length - 12) === v3.EXCLUSIVE;
    proxy.rules.call = (call) =>
      call.name === 'READDIRPLUS' || exclusive(call) ? refusal(call, v3.NFS3ERR_NOTSUPP) : undefined;
    const listed = await through('mkdir plain.d; cd plain.d; set -C; echo >x; ls; mkdir y; find . -type d; ls -i');
    const numbers = ['x', 'y'].map((name) => `${fs.statSync(onDisk(`plain.d/${name}`)).ino} ${name}`);
    expect(listed.trim().split(/\n */)).toEqual(['x', '.', './y', ...numbers]);
    expect([callsOf('READDIRPLUS').length, callsOf('CREATE').length]).toEqual([1, 2]);
  });

  test('numbers its entries from 1, and gives one at a time, is listed in full', async () => {
    await sh(onDisk(''), 'mkdir counted; touch counted/{a,b,c,d}');
    const cookies = [0n];
    proxy.rules.call = ({ name, args }) => {
      const at = args.length - 20;
      if (name === 'READDIR') args.writeBigUInt64BE(cookies[args.readBigUInt64BE(at)], at);
    };
    proxy.rules.reply = (call, record) =>
      call.name !== 'READDIR'
        ? undefined
        : rewritten(call, record, v3.encode_READDIR3resok, (page) => {
            page.eof &&= page.entries.length <= 1;
            page.entries = page.entries
              .slice(0, 1)
              .map((entry) => ({ ...entry, cookie: BigInt(cookies.push(entry.cookie) - 1) }));
          });
    expect(await through('ls counted', 'nordirplus')).toBe('a\nb\nc\nd\n');
  });

  test('has small limits, and leaves out all that it may, is still served', async () => {
    const bare = (results) => {
      for (const key of ['obj', 'obj_attributes', 'dir_attributes', 'file_attributes']) results[key] = undefined;
      for (const wcc of [results, results.dir_wcc, results.file_wcc]) if (wcc) wcc.before = wcc.after = undefined;
      for (const entry of results.entries ?? []) entry.name_attributes = entry.name_handle = undefined;
      if (results.rtmax) results.rtmax = results.wtmax = 8192;
    };
    const encoderOf = ({ procedure }) => v3[procedure?.decode.name.replace('decode_', 'encode_')];
    proxy.rules.reply = (call, record) => encoderOf(call) && rewritten(call, record, encoderOf(call), bare);
    const script =
      'mkdir bare; cd bare; set -C; seq 20000 >f; chmod 600 f; ln -s f l; mv f g; rm l; ls; stat -c %a g; seq 20000 | cmp - g';
    expect(await through(script)).toBe('g\n600\n');
    expect(Math.max(...callsOf('READ').map(({ args }) => args.readUInt32BE(args.length - 4)))).toBe(8192);
    expect(Math.max(...callsOf('WRITE').map(({ args }) => args.length))).toBeLessThan(8192 + 100);
  });

  test('spoils a reply causes one of our errors at worst', async () => {
    const [caller, outcomes] = [{ identity: ROOT }, new Set()];
    let runs = 0;
    async function everyKindOfCall() {
      const { client, share, release } = await attach(
        '127.0.0.1',
        'data',
        `${proxy.options},noresvport,timeo=1,soft,retrans=20`,
      );
      try {
        const { handle } = await client.make(caller, share.handle, `spoilt-${runs++}`, {
          type: 'directory',
          mode: 0o755,
        });
        const { file } = await client.create(caller, handle, 'file', 'both', 0o644);
        await file.write({}, 0, Buffer.from('contents'), false);
        await file.commit({});
        await file.read({}, 0, 100);
        await client.readdir(caller, handle, LISTING_START);
        await client.rename(caller, handle, 'file', handle, 'other');
        await client.usage(caller, handle);
      } finally {
        await release();
      }
    }
    const word = fc.option(fc.oneof(fc.constantFrom(0, 1, 0xffffffff), fc.nat(0xffffffff)));
    const property = fc.asyncProperty(fc.nat(12), fc.nat(150), word, async (victim, place, word) => {
      let replies = 0;
      proxy.rules.reply = (_, record) => {
        if (replies++ !== victim) return undefined;
        const at = (place * 4) % record.length;
        if (word !== null) record.writeUInt32BE(word, at);
        return framed(word === null ? record.subarray(0, at) : record);
      };
      const error = await everyKindOfCall().catch((error) => error);
      if (error && !(error instanceof MooringError)) throw error;
      outcomes.add(error?.errno ?? 'fine');
    });
    await fc.assert(property, { seed: 1, numRuns: 100, timeout: 30_000, endOnFailure: true });
    expect([...outcomes]).toEqual(expect.arrayContaining(['fine', 'EBADMSG']));
  });
});
