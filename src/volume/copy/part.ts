import type { Attributes, Bytes, Found } from '../../nfs/client.js';
import type { Directory } from '../../nfs/directory.js';

/** A file that is larger is taken up where it was left. */
export const PART_BYTES = 64 * 2 ** 20;

/** How far a large file has got, as the name of an entry: `SOURCE,CHANGE,COPY,OFFSET`. It lapses if the source changes. */
export class Part {
  private name: Bytes | undefined;
  private savedOffset = 0;

  constructor(
    private readonly folder: Directory,
    private readonly source: Attributes,
  ) {}

  async load(copy: Found): Promise<number> {
    const prefix = this.prefix(copy);
    this.name = (await this.folder.names()).find((name) => name.startsWith(prefix));
    return (this.savedOffset = Number(this.name?.slice(prefix.length) ?? 0));
  }

  async save(copy: Found, offset: number): Promise<void> {
    if (offset - this.savedOffset < PART_BYTES) return;
    const name = `${this.prefix(copy)}${offset}`;
    if (this.name) await this.folder.swap(this.name, name);
    else await this.folder.ensure(name, 0o755);
    [this.name, this.savedOffset] = [name, offset];
  }

  async drop(): Promise<void> {
    if (this.name) await this.folder.rmdir(this.name);
  }

  private prefix({ attributes }: Found): string {
    return `${this.source.fileId},${this.source.change},${attributes.fileId},`;
  }
}
