/** What is special to NFS 4.0: no sessions, owners' sequence ids, and opens by name. */
import { describe, expect, test } from 'vitest';
import * as v4 from '../../src/nfs/v4/nfs4.gen.js';
import { startGanesha } from '../bed/ganesha.js';
import { startKept } from '../bed/kept.js';
import { mount } from '../bed/mooring.js';
import { paused, sh, until } from '../bed/processes.js';
import { framed, refusal, startProxy, statusIn } from '../bed/proxy.js';
import { during, SERVERS } from '../bed/servers.js';

/** Every numbered operation, with the lock checked through another open. */
const WORK = `mkdir $1; cd $1; set -C; echo first >file; exec 3<file 4<file
  flock 3; flock -s 3; if flock -n 4; then exit 9; fi; flock -u 3; flock -n 4; exec 3<&- 4<&-
  mv file moved; cat moved; stat -c %a moved; test $(stat -c %Y moved) -ge $(($(date +%s) - 600)); rm moved`;
const DONE = 'first\n644\n';

test('a server with nothing newer is mounted with 4.0, unless another version was given', async () => {
  const server = await startGanesha({ v4: 'Minor_Versions = 0;' });
  const volume = await mount(`${server.address}:/data`);
  expect((await volume.stats()).servers[0].version).toBe('4.0');
  await expect(mount(`${server.address}:/data`, 'vers=4.1')).rejects.toThrow('does not offer NFS version 4.1');
  await volume.stop();
  await server.stop();
});

describe.each(SERVERS)('on %s', (_, startServer) => {
  const server = during(startServer);
  const proxy = during(() => startProxy(server.address, { samePort: true }));
  const options = () => `vers=4.0,port=${proxy.port}`;

  /** Keeps back the first reply to `operation` and calls `strike`. Returns what the server has said so far. */
  function loseReply(operation, strike) {
    const seen = { statuses: new Set() };
    proxy.rules.reply = (call, record, send) => {
      seen.statuses.add(statusIn(record));
      if (seen.struck || !call.args[operation]) return send(framed(record));
      seen.struck = Promise.resolve(strike());
    };
    return seen;
  }

  describe('a mount', () => {
    const volume = during(() => mount('127.0.0.1:/data', options()));

    test.each(['OPEN', 'OPEN_CONFIRM', 'LOCK', 'LOCKU', 'CLOSE', 'CREATE', 'RENAME', 'REMOVE'])(
      'a lost reply to %s takes effect once',
      async (operation) => {
        const seen = loseReply(operation, proxy.cut);
        expect(await sh(volume.path, WORK, `lost-${operation}`)).toBe(DONE);
        expect(seen.struck).toBeDefined();
        expect(seen.statuses).not.toContain(v4.NFS4ERR_BAD_SEQID);
        proxy.heal();
      },
    );

    test('an error that the server did not count costs no lock', async () => {
      const resume = await paused(volume.path, 'exec 3>>counted; flock -s 3', 'flock 3; echo held >&3; cat counted');
      let refused = 0;
      proxy.rules.call = (call, send, answer) =>
        call.args.LOCK && refused++ === 0
          ? answer(framed(refusal(call, v4.NFS4ERR_DELAY, 1)))
          : send(framed(call.record));
      expect(await resume()).toMatchObject({ status: 0, stdout: 'paused\nheld\n' });
      expect([refused, (await volume.stats()).servers[0].locksLost]).toEqual([3, 0]);
      proxy.heal();
    });

    test('a file whose name another client has taken is opened again, and not mistaken for the new one', async () => {
      const other = await mount(`${server.address}:/data`);
      const resume = await paused(
        volume.path,
        'echo old >taken; exec 3<taken',
        'cat /dev/fd/3; echo more >>/dev/fd/3; flock /dev/fd/3 true || cat taken',
      );
      await sh(other.path, 'mv taken kept; echo new >taken');
      expect(await resume()).toMatchObject({
        stdout: 'paused\nold\nnew\n',
        stderr: expect.stringMatching('No locks available'),
      });
      expect(await sh(other.path, 'cat kept taken')).toBe('old\nmore\nnew\n');
      await other.stop();
    });

    test('a file that we have deleted can still be locked', async () => {
      expect(await sh(volume.path, 'echo here >gone; exec 3<gone; rm gone; flock 3; cat <&3')).toBe('here\n');
    });
  });

  describe('a plugin that is killed', () => {
    const kept = during(async () => {
      const plugin = await startKept();
      const { targetPath } = await plugin.attach('minor0', '127.0.0.1', options());
      return { plugin, path: targetPath, stop: plugin.stop };
    });

    test.each(['OPEN', 'OPEN_CONFIRM', 'LOCK', 'LOCKU', 'CLOSE'])(
      'before the reply to %s leaves its sequence ids to the next',
      async (operation) => {
        const seen = loseReply(operation, () => kept.plugin.restart());
        expect(await sh(kept.path, WORK, `killed-${operation}`)).toBe(DONE);
        await expect(seen.struck).resolves.toBeUndefined();
        expect(seen.statuses).not.toContain(v4.NFS4ERR_BAD_SEQID);
        await until(async () => (await kept.plugin.stats()).servers[0].openFiles === 0, 'the last close');
        proxy.heal();
      },
    );

    test('cannot overwrite what the next has written', async () => {
      let [late, verdict] = [];
      proxy.rules.call = (call, send) => {
        if (late || !call.args.WRITE) return send(framed(call.record));
        late = { xid: call.xid, send: () => send(framed(call.record)), restarted: kept.plugin.restart() };
      };
      proxy.rules.reply = ({ xid }, record, send) =>
        xid === late?.xid ? (verdict = statusIn(record)) : send(framed(record));
      const overwrite = 'echo old >&3; sync fenced; echo new | dd of=fenced conv=notrunc,fsync status=none';
      const resume = await paused(kept.path, `exec 3>fenced; ${overwrite}`, 'dd if=fenced iflag=direct status=none');
      await late.restarted;
      late.send();
      await until(() => verdict !== undefined, 'the answer to the old write');
      expect([verdict, (await resume()).stdout]).toEqual([v4.NFS4ERR_OLD_STATEID, 'paused\nnew\n']);
      proxy.heal();
    });
  });
});
