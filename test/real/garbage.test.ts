/** A real server's replies, spoilt on the way. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MooringError } from '../../src/base/error.js';
import { LISTING_START, WHOLE_FILE } from '../../src/nfs/client.js';
import { ClientPool } from '../../src/nfs/pool.js';
import { ROOT } from '../../src/rpc/credentials.js';
import { systemEnvironment } from '../../src/rpc/environment.js';
import { createLogger } from '../../src/telemetry/log.js';
import { startGanesha } from '../bed/ganesha.js';
import { mount } from '../bed/mooring.js';
import { attempt, sh, shell } from '../bed/processes.js';
import { framed, startProxy } from '../bed/proxy.js';
import { during } from '../bed/servers.js';

const server = during(startGanesha);
const proxy = during(() => startProxy(server.address));

const word = fc.oneof(fc.constantFrom(0, 1, 0x7fffffff, 0xffffffff), fc.nat(100), fc.nat(0xffffffff));
const noise = fc.uint8Array({ maxLength: 300, size: 'max' }).map((bytes) => Buffer.from(bytes));
const damage = fc.oneof(
  fc.record({ kind: fc.constant('truncated'), at: fc.nat(400) }),
  fc.record({ kind: fc.constant('oversized'), length: fc.integer({ min: 2 ** 21, max: 2 ** 31 - 1 }) }),
  fc.record({ kind: fc.constant('random from'), at: fc.nat(200), noise }),
  fc.record({ kind: fc.constant('unframed'), noise }),
  { arbitrary: fc.record({ kind: fc.constant('one word'), at: fc.nat(100), word }), weight: 4 },
);

function spoil(record, { kind, at, length, noise, word }) {
  if (kind === 'truncated') return framed(record.subarray(0, at % record.length));
  if (kind === 'random from') return framed(Buffer.concat([record.subarray(0, at % record.length), noise]));
  if (kind === 'unframed') return noise;
  const bytes = framed(record);
  if (kind === 'oversized') bytes.writeUInt32BE(0x80000000 + length);
  else bytes.writeUInt32BE(word, 4 + ((at * 4) % record.length));
  return bytes;
}

let runs = 0;

async function everyKindOfCall(pool) {
  const endpoint = { hosts: ['127.0.0.1'], port: proxy.port, reservedPort: false, family: 0 };
  const settings = { endpoint, versions: ['4.2'], timeoutMs: 100, giveUpAfterMs: 2000 };
  const { client, share, release } = await pool.attach({}, { host: '127.0.0.1', path: ['data'] }, settings);
  const caller = { identity: ROOT };
  try {
    const { handle } = await client.make(caller, share.handle, `run-${runs++}`, { type: 'directory', mode: 0o755 });
    const { file } = await client.create(caller, handle, 'file', 'both', 0o644);
    await file.write({}, 0, Buffer.from('contents'), false);
    await file.commit({});
    await file.read({}, 0, 100);
    await file.lock({}, 'owner', { ...WHOLE_FILE, exclusive: true });
    await file.close();
    await client.readdir(caller, handle, LISTING_START);
    await client.rename(caller, handle, 'file', handle, 'other');
    await client.usage(caller, handle);
  } finally {
    await release();
  }
}

test('each call ends with a result or one of our errors, whichever reply is spoilt', async () => {
  const pool = new ClientPool(systemEnvironment(createLogger('silent')));
  const outcomes = new Set();
  const property = fc.asyncProperty(fc.nat(19), damage, async (victim, how) => {
    let replies = 0;
    proxy.rules.reply = (_, record, send) => send(replies++ === victim ? spoil(record, how) : framed(record));
    const error = await everyKindOfCall(pool).catch((error) => error);
    if (error && !(error instanceof MooringError)) throw error;
    outcomes.add(error?.errno ?? 'fine');
  });
  await fc.assert(property, { seed: 1, numRuns: 300, timeout: 30_000, endOnFailure: true });
  expect([...outcomes]).toEqual(expect.arrayContaining(['fine', 'EBADMSG']));
});

test('a mount outlives a stream of spoilt replies', async () => {
  proxy.heal();
  const volume = await mount('127.0.0.1:/data', `port=${proxy.port},timeo=2,noac`);
  const damages = fc.sample(damage, { seed: 2, numRuns: 80 });
  let replies = 0;
  proxy.rules.reply = (_, record, send) =>
    send(++replies % 7 === 0 && damages.length > 0 ? spoil(record, damages.pop()) : framed(record));
  while (damages.length > 0 && volume.daemon.running) {
    await attempt(shell(volume.path, 'set +e; mkdir d; echo x >d/f; cat d/f; ls -l d; mv d/f d/g; rm -r d'));
  }
  expect(await sh(volume.path, 'echo well >after; cat after')).toBe('well\n');
  await volume.stop();
});
