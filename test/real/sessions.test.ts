/** What a server grants a session is what the client uses. */
import { expect, test } from 'vitest';
import { startGanesha } from '../bed/ganesha.js';
import { mount } from '../bed/mooring.js';
import { sh } from '../bed/processes.js';
import { framed, rewritten, startProxy } from '../bed/proxy.js';
import { during } from '../bed/servers.js';

const server = during(startGanesha);

const granting = (limits, record) =>
  rewritten(record, ({ resarray }) => Object.assign(resarray[0].res.ok.csr_fore_chan_attrs, limits));

async function limitedTo(limits, observe = () => undefined) {
  const proxy = await startProxy(server.address);
  proxy.rules.reply = (call, record, send) => {
    observe(call, record);
    send(framed(call.args.CREATE_SESSION ? granting(limits, record) : record));
  };
  return mount('127.0.0.1:/data', `port=${proxy.port}`).catch((error) => error);
}

test('calls, replies, cached replies and slots stay within a small session', async () => {
  const limits = {
    ca_maxrequestsize: 8192,
    ca_maxresponsesize: 8192,
    ca_maxresponsesize_cached: 1024,
    ca_maxrequests: 2,
  };
  const most = { ca_maxrequestsize: 0, ca_maxresponsesize: 0, ca_maxresponsesize_cached: 0, ca_maxrequests: 0 };
  const volume = await limitedTo(limits, ({ record, args: { SEQUENCE } }, reply) => {
    const used = [
      record.length,
      reply.length,
      SEQUENCE?.sa_cachethis ? reply.length : 0,
      (SEQUENCE?.sa_slotid ?? 0) + 1,
    ];
    Object.keys(most).forEach((name, index) => (most[name] = Math.max(most[name], used[index])));
  });
  await sh(
    volume.path,
    `head -c 5M /dev/urandom | tee big | sha256sum >sum; sha256sum <big | cmp - sum
     touch $(printf %0200d- 0){1..200}; test "$(ls | wc -l)" = 202; ln -s $(printf %04000d 0) link; ls -l link`,
  );
  await volume.stop();
  for (const [name, limit] of Object.entries(limits)) expect(most[name], name).toBeLessThanOrEqual(limit);
  expect(most.ca_maxrequests).toBe(2);
});

test('a session too small to work in is refused by name', async () => {
  expect((await limitedTo({ ca_maxoperations: 3 })).message).toMatch('ca_maxoperations=3, and we need 8');
});
