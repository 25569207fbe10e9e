import { MooringError } from '../../base/error.js';
import { quoted } from '../../base/text.js';
import {
  type Caller,
  type Cursor,
  type DirectoryEntry,
  type DirectoryPage,
  type Handle,
  type PageRequest,
  textOf,
} from '../client.js';
import { ACCESS, allowedIn } from './access.js';
import { attributesIn, entryFrom, GETATTR, OF_ENTRY, OF_OUTLINE } from './attributes.js';
import { putfh } from './compound.js';
import type { Origin } from './handles.js';
import * as v4 from './nfs4.gen.js';
import type { Router } from './router.js';
import { MAX_PAYLOAD_BYTES } from './session.js';

const USUAL: PageRequest = { bytes: 256 * 1024, full: true };

function entryOf({ name: raw, cookie, attrs }: v4.entry4, origin: Origin): DirectoryEntry {
  const name = raw.toString('latin1');
  if (name === '' || /[/\0]/.test(name) || cookie <= 2n) {
    throw new MooringError('EBADMSG', `the server listed an impossible entry, ${quoted(textOf(name))}`);
  }
  return { name, cookie, ...entryFrom(attrs, origin) };
}

export async function readPage(
  router: Router,
  caller: Caller,
  directory: Handle,
  from: Cursor,
  wanted: PageRequest = USUAL,
): Promise<DirectoryPage> {
  const { bytes, full, access } = wanted;
  const results = await router.send(directory, {
    label: 'READDIR',
    caller,
    build: ({ maxReadBytes }) => {
      const maxcount = Math.min(maxReadBytes, bytes);
      const args = { cookie: from.cookie, cookieverf: from.verifier, dircount: maxcount, maxcount };
      const readdir: v4.nfs_argop4 = {
        op: v4.OP_READDIR,
        args: { ...args, attr_request: full ? OF_ENTRY : OF_OUTLINE },
      };
      return [putfh(directory), ...(access ? [ACCESS, GETATTR] : []), readdir];
    },
  });
  const page = results.status === v4.NFS4ERR_TOOSMALL ? undefined : results.of(v4.OP_READDIR);
  // Some servers say "too small" with a page that is empty.
  if (!page || (!page.eof && (page.entries.at(-1)?.cookie ?? from.cookie) === from.cookie)) {
    if (bytes < MAX_PAYLOAD_BYTES) return readPage(router, caller, directory, from, { ...wanted, bytes: bytes * 4 });
    throw new MooringError('EBADMSG', 'the listing of a directory does not advance');
  }
  const named = page.entries.filter(({ name }) => name.length > 2 || !/^\.\.?$/.test(name.toString('latin1')));
  return {
    entries: named.map((entry) => entryOf(entry, results.origin)),
    verifier: Buffer.from(page.cookieverf),
    end: page.eof,
    access: access ? { allowed: allowedIn(results, 'directory'), attributes: attributesIn(results) } : undefined,
  };
}
