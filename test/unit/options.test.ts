import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { labelOptions } from '../../src/linux/selinux.js';
import { OPTIONS } from '../../src/mount/option-table.js';
import {
  clientSettings,
  connectionOptions,
  fileSystemSettings,
  kernelFlags,
  parseOptions,
} from '../../src/mount/options.js';
import { parseLocation } from '../../src/nfs/location.js';

const choices = (...items) => parseOptions(items).choices;

test("the options seen on csi-driver-nfs's volumes are accepted", () => {
  const seen =
    'nfsvers=4.1,vers=4,hard,soft,intr,timeo=600,retrans=2,rsize=65536,wsize=65536,tcp,proto=tcp,nolock,noatime';
  const { notes } = parseOptions([
    seen,
    'nodiratime,noacl,nconnect=8,lookupcache=pos,actimeo=30,noresvport,sec=sys,xprtsec=none',
  ]);
  expect(notes.map((note) => note.split(' ')[3])).toEqual(['intr', 'noacl']);
});

test('the later option wins, and spaces and empty items mean nothing', () => {
  expect(choices(' soft , timeo = 10,', '', 'hard')).toMatchObject({ recovery: 'hard', timeo: 10 });
  expect(kernelFlags(choices('ro,noatime,rw,strictatime'))).toEqual(['nodev', 'strictatime']);
});

test('options mean what nfs(5) says', () => {
  expect(clientSettings(['h'], choices('soft,timeo=20,retrans=3'))).toMatchObject({
    timeoutMs: 2000,
    giveUpAfterMs: 8000,
  });
  expect(clientSettings(['h'], choices('port=0')).endpoint.port).toBe(2049);
  expect(fileSystemSettings(choices('noac'))).toMatchObject({ files: { mostMs: 0 }, writeThrough: true });
  expect(choices('rsize=100,wsize=99999999')).toMatchObject({ rsize: 1024, wsize: 1048576 });
});

test.each([
  ['sec=krb5', /Kerberos/],
  ['sec=sys:krb5i', /Kerberos/],
  ['xprtsec=mtls', /TLS/],
  ['vers=2', /must be one of 3, 4, 4.0, 4.1, 4.2/],
  ['NFSVERS=3', /did you mean "nfsvers"/],
  ['nfsv3', /did you mean "vers=3"/],
  ['hard nolock', /put commas between options/],
  ['vers=3 nolock', /put commas between options/],
  ['-o hard', /leave out the -o/],
  ['mounthost=a b', /not a host name/],
  ['context=u:r:t:s0:c1,c2', /in double quotes/],
  ['context="u:r:t:s0:c1,c2', /quote .* is not closed/],
  ['context="u:r:t:s0,suid"', /needs an SELinux label/],
  ['context="u:r:t:s0"",fd=0"', /needs an SELinux label/],
  ['context=u:r:t,defcontext=u:r:t', /exclude each other/],
  ['udp', /only TCP/],
  ['timeo=soon', /timeo needs a whole number/],
  ['port=65536', /port needs a whole number/],
  ['hard=1', /hard takes no value/],
  ['proto=constructor', /must be one of/],
  ['Hard', /did you mean "hard"/],
  ['x'.repeat(5000), /longer than 4096/],
])('option %# is refused', (option, message) => {
  expect(() => choices(option)).toThrow(message);
});

test.each([
  ['', ['4.2', '4.1', '4.0', '3'], ''],
  ['vers=4', ['4.2', '4.1', '4.0'], 'vers=4'],
  ['nfsvers=4.0', ['4.0'], 'vers=4.0'],
  ['minorversion=0,vers=4', ['4.0'], 'vers=4.0'],
  ['vers=4,minorversion=1,mountport=1', ['4.1'], 'vers=4.1'],
  ['vers = "3",port=2049,mountport=635,proto=TCP', ['3'], 'port=2049,vers=3,mountport=635'],
])('"%s" asks for the versions %j, and a volume id keeps "%s"', (options, versions, kept) => {
  expect(choices(options).versions).toEqual(versions);
  expect(connectionOptions([options])).toBe(kept);
});

test('a label reaches the kernel in quotes, and only where there is SELinux', async () => {
  const { labels, flags } = choices(
    'context="system_u:object_r:container_file_t:s0:c1,c2",ro',
    'fscontext=u:r:t:s0-s0:c0.c9',
  );
  expect(flags.ro).toBe(true);
  expect(await labelOptions(labels, async () => true)).toEqual([
    'context="system_u:object_r:container_file_t:s0:c1,c2"',
    'fscontext="u:r:t:s0-s0:c0.c9"',
  ]);
  expect(await labelOptions(labels, async () => false)).toEqual([]);
});

test('the manual names every option', () => {
  const manual = readFileSync(new URL('../../docs/mount-options.md', import.meta.url), 'utf8');
  expect([...OPTIONS.keys()].filter((name) => !new RegExp(`\`${name}[\`=]`).test(manual))).toEqual([]);
});

test.each([
  ['nas:/', 'nas', []],
  ['nas.example.com://a//b/', 'nas.example.com', ['a', 'b']],
  ['[fd00::1]:/a:/b', 'fd00::1', ['a:', 'b']],
])('the source %s is understood', (text, host, path) => {
  expect(parseLocation(text)).toEqual({ host, path });
});

test.each([
  ['nas:2049:/a', /port=/],
  ['nfs://nas/a', /HOST:\/PATH/],
  ['nas:/a/../b', /"\.\."/],
  ['n s:/a', /not a host name/],
  [`nas:${'/a'.repeat(65)}`, /64 levels/],
])('the source %# is refused', (text, message) => {
  expect(() => parseLocation(text)).toThrow(message);
});
