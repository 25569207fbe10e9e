import { describe, expect, test } from 'vitest';
import { during, SERVERS } from '../bed/servers.js';
import { crashRun } from '../faults/crashes.js';

const { KILLS = '20', SEED = '1' } = process.env;
const [count, seed] = [Number(KILLS), Number(SEED)];

describe.each(SERVERS)('on %s', (name, startServer) => {
  const server = during(startServer);
  const cases = [
    [`${count} SIGKILLs`, { count }],
    [`${count / 2} SIGKILLs without resend`, { count: count / 2, flags: ['--no-resend'] }],
    ...(name === 'NFS-Ganesha'
      ? [['3 hand-overs without resend', { count: 3, signal: 'SIGTERM', flags: ['--no-resend'] }]]
      : []),
  ];

  test.each(cases)(
    '%s give no error, exact contents, and keep a lock',
    { timeout: 300_000 + count * 3000 },
    async (what, how) => {
      const turns = await crashRun(server, { seed, ...how });
      console.log(name, what, JSON.stringify(turns));
      expect(Math.min(...Object.values(turns))).toBeGreaterThan(0);
    },
  );
});
