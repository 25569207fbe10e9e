import { errnoOf, inContext, MooringError } from '../base/error.js';
import { within } from '../base/wait.js';
import { clientSettings, parseOptions } from '../mount/options.js';
import { LISTING_START, MAY_WRITE } from '../nfs/client.js';
import { formatLocation, parseLocation } from '../nfs/location.js';
import { ATTACH_LIMIT_MS, ClientPool } from '../nfs/pool.js';
import { ROOT } from '../rpc/credentials.js';
import { systemEnvironment } from '../rpc/environment.js';
import type { Logger } from '../telemetry/log.js';
import type { Lifetime } from './lifetime.js';
import { bytesText } from './stats-table.js';

function say(verdict: 'ok' | 'note', finding: string): void {
  process.stdout.write(`${verdict.padEnd(4)}  ${finding}\n`);
}

/** Changes nothing on the share. */
export async function runCheck(lifetime: Lifetime, log: Logger, source: string, options: string[]): Promise<void> {
  const location = parseLocation(source);
  const { choices, notes } = parseOptions(options);
  say('ok', 'the address and the options are well formed');
  for (const note of notes) say('note', note);

  const env = systemEnvironment(log);
  const attachment = await new ClientPool(env).attach(
    {},
    location,
    clientSettings([location.host], choices),
    (status) => {
      const { source = '', version = '' } = status;
      say('ok', `connected${version === '3' && !choices.portGiven ? '' : ` to port ${choices.port}`} from ${source}`);
      say(
        'ok',
        ['3', '4.0'].includes(version)
          ? `the server speaks NFS ${version}`
          : `the server gave us an NFS ${version} session`,
      );
    },
  );
  lifetime.atEnd(() => attachment.release());
  const { client, share } = attachment;
  const { mode, uid, gid } = share.attributes;
  say('ok', `the directory is exported to us (mode ${mode.toString(8)}, owner ${uid}:${gid})`);

  if (client.status().version === '3' && choices.versions.length > 1)
    say('note', 'it is not exported to us over version 4, so version 3 is used; give vers=3 to ask for that at once');

  const overdue = (): Error => new MooringError('ETIMEDOUT', 'the server has stopped answering');
  await within(env.clock, ATTACH_LIMIT_MS, overdue, async (signal) => {
    const caller = { identity: ROOT, signal };
    await client.readdir(caller, share.handle, LISTING_START);
    say('ok', 'root may list it');
    const { bytes } = await client.usage(caller, share.handle);
    say('ok', `${bytesText(Number(bytes.available))} of ${bytesText(Number(bytes.total))} are free`);
    if ((await client.access(caller, share.handle)).allowed & MAY_WRITE) say('ok', 'root may write to it');
    else
      say(
        'note',
        'root may not write to it, so no volume can be created here: the export is read-only or squashes root',
      );
  }).catch((error: unknown) => {
    throw inContext(formatLocation(location) + (errnoOf(error) === 'EACCES' ? ': root may not list it' : ''), error);
  });
}
