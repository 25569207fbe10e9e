/** The package as others get it, outside this checkout. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startGanesha } from '../bed/ganesha.js';
import { mount } from '../bed/mooring.js';
import { bed, REPOSITORY, scratch } from '../bed/places.js';
import { run, sh, shell } from '../bed/processes.js';
import { during } from '../bed/servers.js';

const server = during(startGanesha);

/** The files of this checkout as they are now, in a repository of their own, with nothing built. */
async function copy() {
  const path = scratch('copy');
  await sh(
    REPOSITORY,
    'git ls-files -co --exclude-standard -z | tar --null --ignore-failed-read -cT - | tar -C "$1" -x',
    path,
  );
  await sh(path, 'git init -q .; git add .; git -c user.name=test -c user.email=test@example.com commit -qm copy');
  return path;
}

async function packed() {
  const path = await copy();
  await sh(path, 'ln -s "$1/node_modules" .; npm pack --silent', REPOSITORY);
  return (await sh(path, 'realpath -z ./*.tgz')).slice(0, -1);
}

test.each([
  ['npm pack', packed],
  ['a git URL', async () => `git+file://${await copy()}`],
])('mooring mount works when installed from %s', async (name, source) => {
  const prefix = scratch('installed');
  const install = shell(prefix, 'npm init -y; npm install --prefer-offline --no-audit --no-fund "$1"', await source());
  await run(['nsenter', `--net=${bed()}/outside`, ...install]);

  const volume = await mount(`${server.address}:/data`, '', { command: [join(prefix, 'node_modules/.bin/mooring')] });
  await sh(volume.path, 'echo "$1" >"$1"', name);
  await volume.stop();
  expect(await sh(server.disk, 'cat "data/$1"', name)).toBe(`${name}\n`);
});
