/** The configuration of the bundled server, as NFS-Ganesha takes it. */
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { renderConfiguration } from '../../src/server/configuration.js';
import { runGanesha } from '../bed/ganesha.js';
import { mountedDisk, newHost } from '../bed/places.js';

const NULL_CALL = Buffer.alloc(44);
[0x80000028, 1, 0, 2, 100003, 4].forEach((word, index) => NULL_CALL.writeUInt32BE(word, 4 * index));

test('it serves more than 1,024 clients at once', async () => {
  const [host, dataDir] = [await newHost(), await mountedDisk('64M')];
  mkdirSync(`${dataDir}/volumes`);
  const text = renderConfiguration({ dataDir, squash: 'none' }, { exports: [], nodes: [] }, []);
  const server = await runGanesha(dataDir, [], host.enter, { text });
  onTestFinished(() => server.stop('SIGKILL'));

  let answered = 0;
  for (let count = 0; count < 1200; count++) {
    const socket = connect(2049, host.address).on('error', () => undefined);
    onTestFinished(() => socket.destroy());
    socket.write(NULL_CALL);
    const [reply] = await Promise.race([once(socket, 'data'), once(socket, 'close')]).catch(() => []);
    if (Buffer.isBuffer(reply)) answered++;
  }
  expect(answered).toBe(1200);
});
