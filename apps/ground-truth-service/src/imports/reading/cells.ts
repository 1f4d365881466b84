import { quote, type Row, simplify, structureIn } from '@assay/files';
import type { Layout, Role } from './layout';

export type Warn = (message: string) => void;

/** One row under its layout, and what is left of it for the item's metadata. */
export class Cells {
  readonly row: Row<Role>;
  private kept?: Record<string, unknown>;

  constructor(
    row: Row<string>,
    readonly layout: Layout,
    readonly warn: Warn,
  ) {
    this.row = row.under(layout.mapping);
  }

  /** The columns that have no role, and those that were kept. */
  get leftovers(): Record<string, unknown> {
    return this.kept ? { ...this.row.others(), ...this.kept } : this.row.others();
  }

  /** Nobody else's files have buckets, and in ours a text is always just that. */
  get isOwnExport(): boolean {
    return this.row.has('bucket');
  }

  /** A column's header, for a message. */
  quoted(role: Role): string {
    return quote(this.layout.mapping[role] ?? role);
  }

  isCalled(role: Role, name: RegExp): boolean {
    return name.test(simplify(this.layout.mapping[role] ?? ''));
  }

  /** Whether it is a list or an object, or text that starts like one. */
  mayBeStructure(role: Role): boolean {
    const value = this.row.value(role);
    return typeof value === 'string'
      ? /^\s*[[{]/.test(value)
      : typeof value === 'object' && value !== null;
  }

  /** A list or an object, be it JSON's own or spelt in a text. Nothing for any other value. */
  structure(role: Role, options?: { numbersAsText: true }): object | undefined {
    if (!this.mayBeStructure(role)) return undefined;
    const value = this.row.value(role);
    if (typeof value === 'string') return structureIn(value, options);
    return options ? structureIn(this.row.json(role) ?? '', options) : (value as object);
  }

  /** As it was typed. A list or an object is its JSON. */
  text(role: Role): string | undefined {
    const value = this.row.value(role);
    return typeof value === 'object' && value !== null
      ? this.row.json(role)
      : this.row.exactText(role);
  }

  /** Puts a column into the metadata after all, or what was not taken of it. */
  keep(role: Role, value = this.row.value(role), name = this.layout.mapping[role] ?? role): void {
    this.kept = { ...this.kept, [name]: value };
  }
}
