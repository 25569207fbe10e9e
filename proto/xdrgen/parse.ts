/** Parses the XDR language (RFC 4506 section 6.3). Types are declared at the top level, never inline. */

export type Shape =
  | { kind: 'single' }
  | { kind: 'optional' }
  | { kind: 'fixed'; length: string }
  | { kind: 'variable'; limit: string | undefined };

export interface Declaration {
  name: string;
  type: string;
  shape: Shape;
}

export interface Arm {
  /** Empty for the default arm. */
  cases: string[];
  body: Declaration | undefined;
}

export type Definition =
  | { kind: 'const'; name: string; value: string }
  | { kind: 'enum'; name: string; members: { name: string; value: string }[] }
  | { kind: 'typedef'; name: string; declaration: Declaration }
  | { kind: 'struct'; name: string; fields: Declaration[] }
  | { kind: 'union'; name: string; discriminant: Declaration; arms: Arm[] };

class Tokens {
  private readonly tokens: { text: string; line: number }[];
  private position = 0;

  constructor(source: string) {
    this.tokens = source
      .replace(/\/\*[\s\S]*?\*\//g, (comment) => comment.replace(/[^\n]/g, ''))
      .split('\n')
      .flatMap((text, index) => (text.match(/-?\w+|\S/g) ?? []).map((word) => ({ text: word, line: index + 1 })));
  }

  get done(): boolean {
    return this.position === this.tokens.length;
  }

  accept(text: string): boolean {
    if (this.tokens[this.position]?.text !== text) return false;
    this.position++;
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.fail(`"${text}"`);
  }

  word(): string {
    const text = this.tokens[this.position]?.text ?? '';
    if (!/\w/.test(text)) this.fail('a name or number');
    this.position++;
    return text;
  }

  fail(wanted: string): never {
    const token = this.tokens[this.position];
    throw new Error(
      token ? `line ${token.line}: expected ${wanted}, found "${token.text}"` : `expected ${wanted} at the end`,
    );
  }
}

function declaration(tokens: Tokens): Declaration {
  const type = tokens.accept('unsigned') ? `unsigned ${tokens.word()}` : tokens.word();
  if (tokens.accept('*')) return { type, name: tokens.word(), shape: { kind: 'optional' } };
  const name = tokens.word();
  if (tokens.accept('[')) {
    const length = tokens.word();
    tokens.expect(']');
    return { type, name, shape: { kind: 'fixed', length } };
  }
  if (!tokens.accept('<')) return { type, name, shape: { kind: 'single' } };
  if (tokens.accept('>')) return { type, name, shape: { kind: 'variable', limit: undefined } };
  const limit = tokens.word();
  tokens.expect('>');
  return { type, name, shape: { kind: 'variable', limit } };
}

function block<T>(tokens: Tokens, item: () => T): T[] {
  const items: T[] = [];
  tokens.expect('{');
  while (!tokens.accept('}')) items.push(item());
  return items;
}

function assignment(tokens: Tokens): { name: string; value: string } {
  const name = tokens.word();
  tokens.expect('=');
  const value = tokens.word();
  tokens.accept(',');
  return { name, value };
}

function field(tokens: Tokens): Declaration {
  const result = declaration(tokens);
  tokens.expect(';');
  return result;
}

function arm(tokens: Tokens): Arm {
  const cases: string[] = [];
  while (tokens.accept('case')) {
    cases.push(tokens.word());
    tokens.expect(':');
  }
  if (cases.length === 0) {
    tokens.expect('default');
    tokens.expect(':');
  }
  const body = tokens.accept('void') ? undefined : declaration(tokens);
  tokens.expect(';');
  return { cases, body };
}

function definition(tokens: Tokens): Definition {
  if (tokens.accept('const')) return { kind: 'const', ...assignment(tokens) };
  if (tokens.accept('enum')) {
    return { kind: 'enum', name: tokens.word(), members: block(tokens, () => assignment(tokens)) };
  }
  if (tokens.accept('struct'))
    return { kind: 'struct', name: tokens.word(), fields: block(tokens, () => field(tokens)) };
  if (tokens.accept('typedef')) {
    const aliased = declaration(tokens);
    return { kind: 'typedef', name: aliased.name, declaration: aliased };
  }
  if (!tokens.accept('union')) tokens.fail('const, enum, struct, typedef or union');
  const name = tokens.word();
  tokens.expect('switch');
  tokens.expect('(');
  const discriminant = declaration(tokens);
  tokens.expect(')');
  return { kind: 'union', name, discriminant, arms: block(tokens, () => arm(tokens)) };
}

export function parse(source: string): Definition[] {
  const tokens = new Tokens(source);
  const definitions: Definition[] = [];
  while (!tokens.done) {
    definitions.push(definition(tokens));
    tokens.expect(';');
  }
  return definitions;
}
