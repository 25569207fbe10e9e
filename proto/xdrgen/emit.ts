/** Turns XDR definitions into a TypeScript type, an encoder and a decoder each. */
import type { Arm, Declaration, Definition } from './parse.js';

type Of<Kind> = Extract<Definition, { kind: Kind }>;

const PRIMITIVES: Record<string, { type: string; method: string } | undefined> = {
  int: { type: 'number', method: 'int32' },
  'unsigned int': { type: 'number', method: 'uint32' },
  hyper: { type: 'bigint', method: 'int64' },
  'unsigned hyper': { type: 'bigint', method: 'uint64' },
  bool: { type: 'boolean', method: 'bool' },
};

function label(value: string): string {
  return value === 'TRUE' || value === 'FALSE' ? value.toLowerCase() : value;
}

/** A struct whose last field points to its own type is a list node. Lists become arrays, so nothing recurses. */
function isListNode(struct: Of<'struct'>): boolean {
  const last = struct.fields.at(-1);
  return last?.type === struct.name && last.shape.kind === 'optional';
}

/** How one declaration appears in TypeScript. */
interface Codec {
  type: string;
  encode: (value: string) => string;
  decode: string;
}

class Emitter {
  private readonly lists: Set<string>;

  constructor(definitions: Definition[]) {
    this.lists = new Set(definitions.filter((d) => d.kind === 'struct' && isListNode(d)).map((d) => d.name));
  }

  definition(definition: Definition): string {
    switch (definition.kind) {
      case 'const':
        return `export const ${definition.name} = ${definition.value};`;
      case 'enum':
        return this.enumeration(definition);
      case 'struct':
        return this.struct(definition);
      case 'union':
        return this.union(definition);
      case 'typedef': {
        const { type, encode, decode } = this.codec(definition.declaration);
        return this.named(definition.name, type, encode('v'), `return ${decode};`);
      }
    }
  }

  private named(name: string, type: string, encode: string, decode: string): string {
    return `export type ${name} = ${type};
      export function encode_${name}(w: XdrWriter, v: ${name}): void { ${encode} }
      export function decode_${name}(r: XdrReader): ${name} { ${decode} }`;
  }

  private enumeration({ name, members }: Of<'enum'>): string {
    const constants = members.map((member) => `export const ${member.name} = ${member.value};`).join('\n');
    const names = members.map((member) => `[${member.name}, '${member.name}']`).join(', ');
    const type = members.map((member) => `typeof ${member.name}`).join(' | ');
    return `${constants}
      export const ${name}_names: ReadonlyMap<${name}, string> = new Map([${names}]);
      ${this.named(name, type, 'w.int32(v);', `return r.enumeration(${name}_names, '${name}');`)}`;
  }

  private struct(struct: Of<'struct'>): string {
    const declared = isListNode(struct) ? struct.fields.slice(0, -1) : struct.fields;
    const fields = declared.map((field) => ({ name: field.name, ...this.codec(field) }));
    return this.named(
      struct.name,
      `{ ${fields.map((field) => `${field.name}: ${field.type}`).join('; ')} }`,
      fields.map((field) => field.encode(`v.${field.name}`)).join('\n'),
      `return { ${fields.map((field) => `${field.name}: ${field.decode}`).join(', ')} };`,
    );
  }

  private union({ name, discriminant, arms }: Of<'union'>): string {
    const tag = discriminant.name;
    const tagCodec = this.codec(discriminant);
    const literals = (cases: string[]): string =>
      cases.map((value) => (/^(TRUE|FALSE|-?\d\w*)$/.test(value) ? label(value) : `typeof ${value}`)).join(' | ');
    const otherwise = `Exclude<${tagCodec.type}, ${literals(arms.flatMap((arm) => arm.cases))}>`;
    const heading = ({ cases }: Arm): string => cases.map((value) => `case ${label(value)}:`).join(' ') || 'default:';

    const variants = arms.map(({ cases, body }) => {
      const member = body ? `; ${body.name}: ${this.codec(body).type}` : '';
      return `{ ${tag}: ${literals(cases) || otherwise}${member} }`;
    });
    const encoders = arms.map(
      (arm) => `${heading(arm)} ${arm.body ? this.codec(arm.body).encode(`v.${arm.body.name}`) : ''} break;`,
    );
    const decoders = arms.map(
      (arm) =>
        `${heading(arm)} return { ${tag}${arm.body ? `, ${arm.body.name}: ${this.codec(arm.body).decode}` : ''} };`,
    );
    if (arms.every((arm) => arm.cases.length > 0)) decoders.push(`default: return r.noArm('${name}', ${tag});`);
    return this.named(
      name,
      variants.join(' | '),
      `${tagCodec.encode(`v.${tag}`)} switch (v.${tag}) { ${encoders.join('\n')} }`,
      `const ${tag} = ${tagCodec.decode}; switch (${tag}) { ${decoders.join('\n')} }`,
    );
  }

  private codec({ type, shape, name }: Declaration): Codec {
    const method = (tsType: string, call: string, ...args: (string | undefined)[]): Codec => ({
      type: tsType,
      encode: (value) => `w.${call}(${[value, ...args].filter(Boolean).join(', ')});`,
      decode: `r.${call}(${args.filter(Boolean).join(', ')})`,
    });
    if (type === 'opaque' && shape.kind === 'fixed') return method('Buffer', 'fixedOpaque', shape.length);
    if (type === 'opaque' && shape.kind === 'variable') return method('Buffer', 'opaque', shape.limit);
    if (type === 'string' && shape.kind === 'variable') return method('string', 'string', shape.limit);

    const primitive = PRIMITIVES[type];
    const item: Codec = primitive
      ? method(primitive.type, primitive.method)
      : { type, encode: (value) => `encode_${type}(w, ${value});`, decode: `decode_${type}(r)` };
    const container = (tsType: string, call: string, limit = ''): Codec => ({
      type: tsType,
      encode: (value) =>
        `w.${call}(${value}, ${primitive ? `(w, v) => { ${item.encode('v')} }` : `encode_${type}`}, ${limit});`,
      decode: `r.${call}(${primitive ? `(r) => ${item.decode}` : `decode_${type}`}, ${limit})`,
    });
    switch (shape.kind) {
      case 'single':
        return item;
      case 'variable':
        return container(`${item.type}[]`, 'array', shape.limit);
      case 'optional':
        return this.lists.has(type)
          ? container(`${type}[]`, 'list')
          : container(`${item.type} | undefined`, 'optional');
      case 'fixed':
        throw new Error(`${name}: fixed-length arrays are supported for opaque only`);
    }
  }
}

/** `runtime` is the import path of the folder that holds the reader and writer. */
export function emit(definitions: Definition[], runtime: string): string {
  const emitter = new Emitter(definitions);
  return [
    `import type { XdrReader } from '${runtime}/reader.js';\nimport type { XdrWriter } from '${runtime}/writer.js';`,
    ...definitions.map((definition) => emitter.definition(definition)),
  ].join('\n\n');
}
