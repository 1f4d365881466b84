import { type RowIssue } from '@assay/files';
import { type ColumnsTaken, ImportReport } from './imports.dto';
import type { Reading, RowReadings } from './reading/item-reader';
import type { Layout, Role } from './reading/layout';
import type { RowResult } from './row-results';

const MAX_MESSAGES = 1000;
const MAX_COLUMNS = 100;

const COUNTED_AS = {
  imported: 'imported',
  updated: 'updated',
  reopened: 'updated',
  duplicate: 'duplicates',
  repeat: 'duplicates',
  'id taken': 'duplicates',
} as const;

const JOINS: Partial<Record<Role, keyof ColumnsTaken>> = {
  input: 'question',
  options: 'question',
  chat: 'history',
  system: 'history',
  passages: 'refs',
};

const fieldOf = (role: Role): keyof ColumnsTaken =>
  role.startsWith('option ') ? 'question' : (JOINS[role] ?? (role as keyof ColumnsTaken));

/** Gathers an import's report. What holds for many rows is said once, with their number. */
export class ReportInProgress {
  private readonly report = new ImportReport();
  private readonly repeated = new Map<string, { row: number; count: number }>();
  private readonly layouts = new WeakSet<Layout>();

  get changed(): number {
    return this.report.imported + this.report.updated;
  }

  reject(errors: RowIssue[]): void {
    const { report } = this;
    report.rejected += errors.length;
    report.errors.push(...errors.slice(0, MAX_MESSAGES - report.errors.length));
  }

  noteRow({ row, errors, warnings }: RowReadings): void {
    if (errors.length > 0) this.reject(errors.map((message) => ({ row, message })));
    for (const message of warnings) this.warn(row, message);
  }

  noteResult({ row, item, layout }: Reading, result: RowResult): void {
    const { report } = this;
    report[COUNTED_AS[result]]++;
    if (!this.layouts.has(layout)) this.noteColumns(layout);
    if (result === 'reopened')
      this.warn(row, 'The item was approved with other words, and is a draft again.');
    if (result === 'repeat')
      this.warn(row, 'An earlier row has the same id, so this was left out.');
    if (result === 'id taken' && report.warnings.length < MAX_MESSAGES)
      report.warnings.push({
        row,
        message: `Row ${row} was left out: the id "${item.id}" belongs to another question`,
      });
  }

  finish(importId: string | null): ImportReport {
    const { report } = this;
    const repeated = [...this.repeated].map(([message, { row, count }]) => ({
      row,
      message: `Row ${row}${count > 1 ? ` and ${count - 1} more` : ''}: ${message}`,
    }));
    return {
      ...report,
      importId,
      errors: report.errors.toSorted((a, b) => a.row - b.row),
      warnings: [...repeated, ...report.warnings].slice(0, MAX_MESSAGES),
    };
  }

  private warn(row: number, message: string): void {
    const known = this.repeated.get(message);
    if (known) known.count++;
    else if (this.repeated.size < MAX_MESSAGES) this.repeated.set(message, { row, count: 1 });
  }

  private noteColumns(layout: Layout): void {
    this.layouts.add(layout);
    const add = (field: keyof ColumnsTaken, header: string) => {
      const headers = this.report.columns[field];
      if (headers.length < MAX_COLUMNS && !headers.includes(header)) headers.push(header);
    };
    // The options are matched before the question, and belong after it.
    const { question, ...others } = layout.mapping;
    if (question !== undefined) add('question', question);
    for (const [role, header] of Object.entries(others))
      if (header !== undefined) add(fieldOf(role as Role), header);
    for (const header of layout.others) add('metadata', header);
  }
}
