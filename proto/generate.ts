/** Writes the codecs and the chart's CRDs. With `--check` it only reports files that differ. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { format } from 'prettier';
import { CRDS } from './crds.js';
import { emit } from './xdrgen/emit.js';
import { parse } from './xdrgen/parse.js';

const root = join(import.meta.dirname, '..');

async function fromXdr(source: string, runtime: string): Promise<string> {
  const code = emit(parse(readFileSync(join(root, source), 'utf8')), runtime);
  const notice = `// Generated from ${source} by \`npm run generate\`. Do not edit.`;
  return format(`${notice}\n${code}`, { parser: 'typescript', printWidth: 120, singleQuote: true });
}

function fromProtobuf(name: string): string {
  const out = mkdtempSync(join(tmpdir(), 'mooring-proto-'));
  const opt = [
    'outputServices=grpc-js',
    'outputClientImpl=false',
    'outputJsonMethods=false',
    'outputPartialMethods=false',
    'forceLong=bigint',
    'importSuffix=.js',
    'annotateFilesWithVersion=false',
    'comments=false',
  ];
  const plugins = [{ local: join(root, 'node_modules/.bin/protoc-gen-ts_proto'), out, opt }];
  try {
    const template = JSON.stringify({ version: 'v2', plugins });
    const args = ['generate', '--template', template, '--path', `${name}.proto`];
    execFileSync(join(root, 'node_modules/.bin/buf'), args, { cwd: join(root, 'proto'), stdio: 'inherit' });
    return readFileSync(join(out, `${name}.ts`), 'utf8');
  } finally {
    rmSync(out, { recursive: true });
  }
}

const outputs = {
  'src/rpc/rpc.gen.ts': await fromXdr('proto/rpc.x', '../xdr'),
  'src/nfs/v4/nfs4.gen.ts': await fromXdr('proto/nfs4.x', '../../xdr'),
  'src/nfs/v3/nfs3.gen.ts': await fromXdr('proto/nfs3.x', '../../xdr'),
  'src/nfs/v3/nlm4.gen.ts': await fromXdr('proto/nlm4.x', '../../xdr'),
  'src/nfs/v3/rpcbind.gen.ts': await fromXdr('proto/rpcbind.x', '../../xdr'),
  'src/csi/csi.gen.ts': fromProtobuf('csi'),
  'src/csi/registration.gen.ts': fromProtobuf('registration'),
  ...CRDS,
};

for (const [file, code] of Object.entries(outputs)) {
  const path = join(root, file);
  if (!process.argv.includes('--check')) {
    writeFileSync(path, code);
  } else if (!existsSync(path) || readFileSync(path, 'utf8') !== code) {
    console.error(`${file} does not match its definition: run "npm run generate"`);
    process.exitCode = 1;
  }
}
