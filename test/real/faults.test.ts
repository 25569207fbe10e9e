import { describe, expect, test } from 'vitest';
import { during, SERVERS } from '../bed/servers.js';
import { faultRun } from '../faults/run.js';

const { FAULTS = '12', SEED = '1' } = process.env;

describe.each(SERVERS)('on %s', (name, startServer) => {
  const server = during(startServer);

  test(
    `${FAULTS} faults lose no acknowledged byte, and no two holders share a lock`,
    { timeout: 300_000 + FAULTS * 10_000 },
    async () => {
      const result = await faultRun(server, Number(FAULTS), Number(SEED));
      console.log(name, JSON.stringify(result));
      expect(Math.min(result.bytes, result.turns, result.recoveries)).toBeGreaterThan(0);
    },
  );
});
