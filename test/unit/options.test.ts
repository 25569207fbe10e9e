import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { OPTIONS } from '../../src/mount/option-table.js';
import { clientSettings, fileSystemSettings, kernelFlags, parseOptions } from '../../src/mount/options.js';
import { parseLocation } from '../../src/nfs/location.js';

const choices = (...items) => parseOptions(items).choices;

test("the options seen on csi-driver-nfs's volumes are accepted", () => {
  const seen =
    'nfsvers=4.1,vers=4,hard,soft,intr,timeo=600,retrans=2,rsize=65536,wsize=65536,tcp,proto=tcp,nolock,noatime';
  const { notes } = parseOptions([
    seen,
    'nodiratime,noacl,nconnect=8,lookupcache=pos,actimeo=30,noresvport,sec=sys,xprtsec=none',
  ]);
  expect(notes.map((note) => note.split(' ')[3])).toEqual(['intr', 'noacl', 'nconnect']);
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
  ['vers=3', /versions 3 and 4.0 are not supported/],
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
