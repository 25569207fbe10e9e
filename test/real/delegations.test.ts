/** Delegations and the back channel. Of the servers here only Linux grants any, and only for reading. */
import { describe, expect, test } from 'vitest';
import { ClientPool } from '../../src/nfs/pool.js';
import { MAX_DELEGATIONS } from '../../src/nfs/v4/delegations.js';
import * as v4 from '../../src/nfs/v4/nfs4.gen.js';
import { ROOT } from '../../src/rpc/credentials.js';
import { systemEnvironment } from '../../src/rpc/environment.js';
import { createLogger } from '../../src/telemetry/log.js';
import { caller } from '../bed/callbacks.js';
import { LEASE_SECONDS, startGanesha } from '../bed/ganesha.js';
import { startKept } from '../bed/kept.js';
import { startLinuxClient, startLinuxServer } from '../bed/linux.js';
import { mount } from '../bed/mooring.js';
import { asUser, attempt, paused, run, sh, shell, sleep, start, until } from '../bed/processes.js';
import { framed, refusal, rewritten, startProxy, statusIn } from '../bed/proxy.js';
import { during } from '../bed/servers.js';

const held = async (client) => (await client.stats()).servers[0].delegations;

/** What a proxy has seen since it was last asked, but for lease renewals and the mount's own measuring. */
function drain(proxy) {
  const main = ({ args }) => Object.keys(args).find((name) => !['SEQUENCE', 'PUTFH', 'SAVEFH'].includes(name));
  const root = proxy.root;
  return proxy.calls
    .splice(
      0,
      proxy.calls.length,
      ...proxy.calls
        .filter(({ args }) => args.SEQUENCE)
        .slice(-1)
        .map((call) => ({ ...call, seen: true })),
    )
    .filter((call) => !call.seen && !(main(call) === 'GETATTR' && call.args.PUTFH.object.equals(root)))
    .flatMap((call) => main(call) ?? []);
}

async function proxied(address, options = '') {
  const proxy = await startProxy(address);
  const volume = await mount('127.0.0.1:/data', `port=${proxy.port},acdirmin=3600,acdirmax=3600,${options}`);
  proxy.root = proxy.calls.findLast(({ args }) => args.PUTFH).args.PUTFH.object;
  const stop = () => volume.stop().then(proxy.stop);
  return { ...volume, proxy, stop, callBack: caller(proxy), sh: (script) => sh(volume.path, script) };
}

describe('on the Linux server', () => {
  const server = during(() => startLinuxServer({ twin: true }));
  const linux = during(() => startLinuxClient(`${server.address}:/data`));
  const volume = during(() => proxied(server.address, 'acregmin=1,acregmax=1'));

  /** Makes a file that we hold the only delegation of. */
  async function delegated(name, script = '') {
    volume.proxy.heal();
    await volume.callBack('RECALL_ANY', { craa_objects_to_keep: 0, craa_type_mask: [3] });
    await volume.sh(`echo old >${name}; ${script}`);
    await until(async () => (await volume.sh(`cat ${name}`)) && (await held(volume)) === 1, 'a delegation');
    await until(async () => (await volume.stats()).servers[0].openFiles === 0, 'the closes');
    drain(volume.proxy);
  }

  /** Prompt means before the server would take the delegation by force. */
  async function expectRecall(name) {
    let revoked = false;
    volume.proxy.rules.reply = ({ args }, record, send) => {
      revoked ||= Boolean(args.DELEGRETURN) && statusIn(record) !== v4.NFS4_OK;
      send(framed(record));
    };
    await linux.sh(`echo new >${name}`);
    expect(await volume.sh(`cat ${name}`)).toBe('new\n');
    expect([drain(volume.proxy).includes('DELEGRETURN'), revoked]).toEqual([true, false]);
  }

  test('reopening and rereading costs no call, until a write by the Linux client recalls the file', async () => {
    await delegated('read');
    expect(await volume.sh('cat read; cat read; sleep 1.1; stat -c %s read; cat read')).toBe('old\nold\n4\nold\n');
    expect(drain(volume.proxy)).toEqual([]);
    await expectRecall('read');
  });

  test('each identity is still checked', async () => {
    await delegated('private', 'chmod 640 private; chgrp 2000 private');
    const read = (user) => attempt(asUser(user, ['cat', `${volume.path}/private`]));
    expect((await read({ uid: 1000 })).stderr).toMatch('Permission denied');
    expect((await read({ uid: 1001, groups: [2000] })).stdout).toBe('old\n');
    await volume.sh('chmod 600 private');
    expect((await read({ uid: 1001, groups: [2000] })).stderr).toMatch('Permission denied');
  });

  test.each([
    ['REMOVE', 'rm FILE'],
    ['RENAME', 'mv FILE FILE.2'],
    ['RENAME', 'mv FILE.other FILE'],
    ['LINK', 'ln FILE FILE.3'],
    ['SETATTR', 'chmod 600 FILE'],
    ['OPEN', 'echo more >>FILE; test $(stat -c %s FILE) = 9'],
  ])('it goes back before our own %s: %s', async (operation, script) => {
    await delegated('own', 'touch own.other');
    await volume.sh(script.replaceAll('FILE', 'own'));
    const calls = drain(volume.proxy);
    expect(calls.filter((name) => [operation, 'DELEGRETURN'].includes(name))).toEqual(['DELEGRETURN', operation]);
  });

  test('a write through a file that was open before the grant is seen', async () => {
    const script = 'exec 3>early; echo one >&3; sync early; cat early early; echo two >&3; exec 3>&-; cat early';
    expect(await volume.sh(script)).toBe('one\none\none\ntwo\n');
  });

  test('our own write through another export of the same directory is seen', async () => {
    const both = await mount(`${server.address}:/`);
    await sh(both.path, 'echo old >data/aliased');
    await until(async () => (await sh(both.path, 'cat data/aliased')) && (await held(both)) === 1, 'a delegation');
    expect(await sh(both.path, 'echo newer >twin/aliased; cat data/aliased')).toBe('newer\n');
    await both.stop();
  });

  test('a client that serves no mount takes none', async () => {
    await volume.sh('touch unwanted');
    const endpoint = { hosts: [server.address], port: 2049, reservedPort: false, family: 0 };
    const pool = new ClientPool(systemEnvironment(createLogger('silent')));
    const { client, share, release } = await pool.attach(
      {},
      { path: ['data'], host: server.address },
      { endpoint, versions: ['4.2'], timeoutMs: 60_000 },
    );
    await until(async () => (await volume.stats()).servers[0].openFiles === 0, 'the close');
    const { handle } = await client.lookup({ identity: ROOT }, share.handle, 'unwanted');
    await (await client.open({ identity: ROOT }, handle, 'read')).file.close();
    expect(client.status()).toMatchObject({ delegations: 0, operations: { CLOSE: { calls: 1 } } });
    await release();
  });

  test('a recall that overtakes the grant is honoured', async () => {
    await linux.sh('echo old >overtaken; sync');
    let grant;
    volume.proxy.rules.reply = ({ args }, record, send) =>
      args.OPEN && !grant ? (grant = () => send(framed(record))) : send(framed(record));
    const reading = sh(volume.path, 'ls >/dev/null; cat overtaken');
    await until(() => grant, 'the OPEN');
    let recalls = 0;
    volume.proxy.rules.callback = (record, send) => (recalls++, send(framed(record)));
    await linux.sh('echo new >overtaken');
    grant();
    await reading;
    expect([recalls > 0, await volume.sh('cat overtaken')]).toEqual([true, 'new\n']);
    expect(drain(volume.proxy)).toContain('DELEGRETURN');
  });

  test('a recall is answered while the session is being replaced', async () => {
    await delegated('recovering');
    let proceed, refused;
    volume.proxy.rules.call = (call, send, answer) => {
      if (call.args.CREATE && !refused) answer(framed((refused = refusal(call, v4.NFS4ERR_BADSESSION))));
      else if (call.args.EXCHANGE_ID && !proceed) proceed = () => send(framed(call.record));
      else send(framed(call.record));
    };
    const making = volume.sh('mkdir recovering.d');
    await until(() => proceed, 'the recovery');
    let verdict;
    volume.proxy.rules.calledBack = (record, send) => ((verdict = statusIn(record)), send(framed(record)));
    const writing = linux.sh('echo new >recovering');
    await until(() => verdict !== undefined, 'the answer to the recall');
    proceed();
    await Promise.all([making, writing]);
    expect([verdict, await volume.sh('cat recovering')]).toEqual([v4.NFS4_OK, 'new\n']);
  });

  test('a new connection becomes the back channel', async () => {
    await delegated('before-cut');
    volume.proxy.cut();
    await until(() => volume.proxy.calls.some(({ args }) => args.BIND_CONN_TO_SESSION), 'the binding');
    await delegated('after-cut');
    await expectRecall('after-cut');
  });

  test('a delegation whose recall we never heard is revoked, and that costs no lock', async () => {
    await delegated('revoked');
    const resume = await paused(volume.path, 'exec 3>>bystander; flock 3', 'echo kept >&3; cat bystander revoked');
    // The server hears that all is well, so it neither repeats the recall nor reports a broken channel.
    volume.proxy.rules.callback = (record, send) => {
      const recall = record.lastIndexOf(Buffer.from([0, 0, 0, v4.OP_CB_RECALL, 0, 0, 0, 1]));
      if (recall > 0) Buffer.from([0, 0, 0, v4.OP_CB_RECALL_SLOT, 0, 0, 0, 63]).copy(record, recall);
      send(framed(record));
    };
    volume.proxy.rules.calledBack = (record, send) => {
      record.writeUInt32BE(v4.OP_CB_RECALL, record.length - 8);
      send(framed(record));
    };
    await linux.sh('echo new >revoked');
    await until(() => volume.proxy.calls.some(({ args }) => args.FREE_STATEID), 'the freeing');
    expect(await resume()).toMatchObject({ status: 0, stdout: 'paused\nkept\nnew\n' });
    await delegated('after-revocation');
    expect((await volume.stats()).servers[0]).toMatchObject({ recoveries: 0, locksLost: 0 });
  });

  test('a delegation is not relied on for longer than the lease', async () => {
    await delegated('silent');
    const kept = [];
    volume.proxy.rules.call = (call, send) => kept.push(() => send(framed(call.record)));
    await sleep(LEASE_SECONDS * 800);
    const reading = sh(volume.path, 'cat silent');
    await until(() => drain(volume.proxy).some((name) => ['LOOKUP', 'OPEN'].includes(name)), 'a call');
    volume.proxy.heal();
    for (const send of kept) send();
    expect(await reading).toBe('old\n');
  });

  test('a waiter is told when the lock is free', async () => {
    await volume.sh('touch awaited awaited.go; rm awaited.go');
    const holding = linux.sh(
      'exec 3>>awaited; flock 3; touch awaited.held; until ls | grep -x awaited.go >/dev/null; do sleep 0.1; done',
    );
    await linux.sh('until ls | grep -x awaited.held >/dev/null; do sleep 0.1; done');
    const waiter = start(shell(volume.path, 'exec 3>>awaited; flock 3'));
    const tries = () => volume.proxy.calls.filter(({ args }) => args.LOCK).map(({ args }) => args.LOCK);
    await until(() => tries().filter(({ locktype }) => locktype === v4.WRITEW_LT).length > 2, 'three tries');
    const [{ owner }, ...others] = tries()
      .slice(-3)
      .map(({ locker }) => locker.open_owner.lock_owner);
    expect(others.map((each) => each.owner)).toEqual([owner, owner]);
    let told;
    volume.proxy.rules.callback = (record, send) => {
      if (record.includes(owner)) told = record.readUInt32BE();
      send(framed(record));
    };
    let verdict;
    volume.proxy.rules.calledBack = (record, send) => {
      if (record.readUInt32BE() === told) verdict = statusIn(record);
      send(framed(record));
    };
    await volume.sh('touch awaited.go');
    await holding;
    expect((await waiter.ended).status).toBe(0);
    await until(() => verdict !== undefined, 'the notice');
    expect(verdict).toBe(v4.NFS4_OK);
  });

  test('a plugin that is killed, with a recall during the pause, keeps its open file and lock', async () => {
    const kept = await startKept();
    const { targetPath } = await kept.attach('delegated', server.address);
    await sh(targetPath, 'echo old >crashed');
    // A grant is the server's choice, and it makes none until it has let go of the writer's open.
    await until(async () => (await sh(targetPath, 'cat crashed')) && (await held(kept)) === 1, 'a delegation');
    const resume = await paused(targetPath, 'exec 3<crashed; flock -s 3', 'cat crashed; head -c 3 <&3');
    expect(await held(kept)).toBe(1);
    await kept.end();
    const writing = linux.sh('touch crashed.writing; echo new >crashed');
    await linux.sh('until test -e crashed.writing; do sleep 0.1; done; sleep 0.3');
    await kept.begin();
    await writing;
    await linux.sh('exec 3>>crashed; if flock -n 3; then exit 1; fi');
    expect(await resume()).toMatchObject({ status: 0, stdout: 'paused\nnew\nnew' });
    const { recoveries, locksLost, operations } = (await kept.stats()).servers[0];
    expect([recoveries, locksLost, operations.DELEGRETURN.errors]).toEqual([0, 0, 0]);
    await kept.stop();
  });
});

describe('with delegations from a proxy in front of NFS-Ganesha', () => {
  const server = during(startGanesha);
  const volume = during(() => proxied(server.address));
  const stateid = { seqid: 1, other: Buffer.from('made-up-here') };
  const permissions = { type: 0, flag: 0, access_mask: 0, who: '' };
  const write = { stateid, recall: false, space_limit: { limitby: 1, limit: Buffer.alloc(8) }, permissions };

  test('reopening costs no OPEN, CB_GETATTR tells of our writes, and a recall closes the file', async () => {
    let fh, change;
    volume.proxy.rules.reply = ({ args, operations }, record, send) => {
      const grant = ({ resarray }) => {
        fh = operations[1].args.object;
        resarray[2].res.ok.delegation = { delegation_type: v4.OPEN_DELEGATE_WRITE, write };
        change = resarray.find(({ op }) => op === v4.OP_GETATTR).res.ok.attr_vals.readBigUInt64BE(4);
      };
      const wanted = args.OPEN?.share_access & v4.OPEN4_SHARE_ACCESS_WANT_WRITE_DELEG;
      send(framed(wanted ? rewritten(record, grant) : record));
    };
    const view = async () => {
      const { status, reader } = await volume.callBack('GETATTR', { fh, attr_request: [0x18] });
      const values = status === v4.NFS4_OK && v4.decode_fattr4(reader).attr_vals;
      return values ? [values.readBigUInt64BE(0) - change, values.readBigUInt64BE(8)] : status;
    };
    await volume.sh('echo one >written; : >>written');
    expect(await view()).toEqual([0n, 4n]);
    await until(async () => (await volume.stats()).servers[0].openFiles === 0, 'the closes');
    drain(volume.proxy);
    await volume.sh('echo two >>written; echo three >>written');
    expect(drain(volume.proxy)).not.toContain('OPEN');
    expect([await view(), await run(['cat', `${server.disk}/data/written`])]).toEqual([[1n, 14n], 'one\ntwo\nthree\n']);
    await volume.sh('truncate -s 2 written');
    expect(await view()).toEqual([1n, 2n]);

    expect((await volume.callBack('RECALL', { stateid, truncate: false, fh })).status).toBe(v4.NFS4_OK);
    const calls = [];
    await until(
      () => calls.push(...drain(volume.proxy)) && ['DELEGRETURN', 'CLOSE'].every((name) => calls.includes(name)),
      'the return',
    );
    expect([await view(), await volume.sh('cat written')]).toEqual([v4.NFS4ERR_BADHANDLE, 'on']);
    volume.proxy.heal();
  });

  test('their number is bounded, and falls when the server asks', async () => {
    let count = 0;
    const grant = ({ resarray }) => {
      const read = {
        stateid: { seqid: 1, other: Buffer.from(String(++count).padStart(12)) },
        recall: false,
        permissions,
      };
      resarray[2].res.ok.delegation = { delegation_type: v4.OPEN_DELEGATE_READ, read };
    };
    volume.proxy.rules.reply = ({ args }, record, send) => send(framed(args.OPEN ? rewritten(record, grant) : record));
    await sh(server.disk, `mkdir data/many; touch data/many/{1..${MAX_DELEGATIONS + 20}}`);
    await volume.sh('cat many/*');
    expect(await held(volume)).toBe(MAX_DELEGATIONS);
    volume.proxy.heal();
    await volume.callBack('RECALL_ANY', { craa_objects_to_keep: 5, craa_type_mask: [1] });
    expect(await held(volume)).toBe(5);
    await until(async () => (await volume.stats()).servers[0].callsPending === 0, 'the returns');
  });

  test('CB_RECALL_SLOT narrows the session before any reply does', async () => {
    await volume.sh('mkdir wide{1..4}');
    const waiting = [];
    volume.proxy.rules.call = (call, send) => waiting.push([call, send]);
    await volume.callBack('RECALL_SLOT', { rsa_target_highest_slotid: 1 });
    const work = volume.sh('for dir in wide{1..4}; do mkdir $dir/new & done; wait');
    await until(() => waiting.length >= 2, 'two calls');
    await sleep(300);
    expect(waiting.map(([{ args }]) => args.SEQUENCE.sa_slotid).sort()).toEqual([0, 1]);
    volume.proxy.heal();
    for (const [call, send] of waiting) send(framed(call.record));
    await work;
  });

  test.each([
    ['BADSLOT', 'RECALL_SLOT', { slot: 4 }],
    ['SEQ_MISORDERED', 'RECALL_SLOT', { skip: 1 }],
    ['NOTSUPP', 5, {}],
    ['OP_ILLEGAL', 99, {}],
  ])('a wrong callback gets %s, and the mount carries on', async (name, operation, how) => {
    expect((await volume.callBack(operation, undefined, how)).status).toBe(v4[`NFS4ERR_${name}`]);
    await volume.sh(`mkdir ${name}`);
  });
});
