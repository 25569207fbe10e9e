/** What Wireshark's dissectors make of our traffic. */
import { join } from 'node:path';
import { expect } from 'vitest';
import { scratch } from './places.js';
import { run, sleep, start } from './processes.js';

/** The worst severity of Wireshark's findings. */
const ERROR = String(0x800000);

/** Begin before the connections do. `expectWellFormed` ends it, and returns the number of calls. */
export async function startCapture({ link }) {
  const file = join(scratch('capture'), 'packets');
  const capture = start(['dumpcap', '-q', '-B', 256, '-i', link, '-f', 'tcp', '-w', file]);
  await capture.says('File: ');
  return {
    async expectWellFormed(version) {
      // The kernel hands packets over in batches.
      await sleep(500);
      await capture.stop();
      // Our reserved source ports belong to other protocols, which Wireshark would try first.
      const preferences = ['tcp.try_heuristic_first:TRUE', 'tcp.reassemble_out_of_order:TRUE'].flatMap((each) => [
        '-o',
        each,
      ]);
      const fields = [
        'rpc.msgtyp',
        'rpc.program',
        'rpc.programversion',
        'nfs.minorversion',
        '_ws.malformed',
        '_ws.expert.severity',
        '_ws.col.Info',
      ];
      const table = await run([
        'tshark',
        '-n',
        '-r',
        file,
        ...preferences,
        '-Y',
        'rpc || _ws.malformed',
        '-T',
        'fields',
        '-E',
        'occurrence=f',
        ...fields.flatMap((field) => ['-e', field]),
      ]);
      const packets = table
        .split('\n')
        .filter(Boolean)
        .map((line) => line.split('\t'));
      const calls = packets
        .filter(([type]) => type === '0')
        .map(([, program, version, minor]) => `${program} ${version}${minor && `.${minor}`}`);
      const faulty = packets.filter(([, , , , malformed, severity]) => malformed || severity === ERROR);
      expect(faulty.map((packet) => packet.join(' '))).toEqual([]);
      // rpcbind, NFS, MOUNT and NLM. A packet that was not taken for RPC at all would not be called malformed.
      const programs = version === '3' ? ['100000 2', '100003 3', '100005 3', '100021 4'] : [`100003 ${version}`];
      expect([...new Set(calls)].filter((call) => call.startsWith('1000') && call !== '100003 4').sort()).toEqual(
        programs,
      );
      return calls.length;
    },
  };
}
