import { type Bytes, type Table, withTable } from '@assay/files';
import { Database, execute, type RequestContext, sql, type Write, Writes } from '@assay/platform';
import { invalid, Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DatasetsService } from '../datasets/datasets.service';
import type { Content } from '../items/item';
import { ItemsService } from '../items/items.service';
import { type FilePreview, type ImportQuery, ImportReport, MAX_FILE_BYTES } from './imports.dto';
import { columnsFor, type Field, itemFromRow } from './item-from-row';
import { resultsOf, RolledBackRows, type RowResult } from './row-results';

const MAX_MESSAGES = 1000;
const PREVIEW_ROWS = 10;
/** Reviewers start at once, and autovacuum would tell the planner about the rows a minute later. */
const ANALYZE_FROM_ROWS = 5000;
const ADVICE =
  'Name the columns with the options question, answer and id, or say that there is no header.';
const GUESSED =
  'The file is not UTF-8 and was read as Windows-1252. If its accents look wrong, name its encoding.';

function previewOf(table: Table<Field>): FilePreview {
  const { question = null, answer = null, id = null } = table.mapping;
  const { format, encoding, headers: columns } = table;
  return {
    format,
    encoding,
    columns,
    mapping: { question, answer, id },
    rows: table.preview(PREVIEW_ROWS),
  };
}

@Injectable()
export class ImportsService {
  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
    private readonly datasets: DatasetsService,
    private readonly items: ItemsService,
  ) {}

  import(
    ctx: RequestContext,
    name: string,
    file: Bytes,
    query: ImportQuery,
  ): Promise<ImportReport> {
    const { header, encoding, sheet } = query;
    const options = {
      columns: columnsFor(query),
      header,
      encoding,
      sheet,
      maxBytes: MAX_FILE_BYTES,
    };
    return withTable(file, options, (table) => this.importTable(ctx, name, table, query));
  }

  private async importTable(
    ctx: RequestContext,
    name: string,
    table: Table<Field>,
    query: ImportQuery,
  ): Promise<ImportReport> {
    const report = new ImportReport();
    report.errors = table.missing.map((missing) => ({ row: 1, message: `${missing}. ${ADVICE}` }));
    if (ctx.dryRun) {
      // A missing column is reported rather than refused: the preview is what it gets chosen from.
      if (report.errors.length === 0) await this.importRows(ctx, name, table, query, report);
      return { ...report, preview: previewOf(table) };
    }
    if (report.errors[0]) throw invalid(report.errors[0].message);
    try {
      await this.importRows(ctx, name, table, query, report);
    } catch (error) {
      if (!(error instanceof Problem) || report.imported === 0) throw error;
      const kept = `${report.imported} earlier rows were imported, and sending them again is harmless.`;
      throw new Problem(error.status, error.code, `${error.message}. ${kept}`);
    }
    if (report.imported >= ANALYZE_FROM_ROWS)
      await this.database.heavy(ctx, (db) =>
        execute(
          db,
          sql`ANALYZE (SKIP_LOCKED) items (dataset_key, id, seq, status, assigned_to, skipped_by)`,
        ),
      );
    return report;
  }

  /** A write for each batch, so that a slow upload holds no connection and no lock. */
  private async importRows(
    ctx: RequestContext,
    name: string,
    table: Table<Field>,
    query: ImportQuery,
    report: ImportReport,
  ): Promise<void> {
    const run = <T>(work: (write: Write) => Promise<T>) =>
      this.writes.run(ctx, work, { heavy: true });
    // A file with no rows creates the dataset too.
    await run((write) => this.datasets.createIfMissing(write, name));
    const rolledBack = ctx.dryRun ? new RolledBackRows() : undefined;
    const batches = table.batches((row) => ({ row: row.number, item: itemFromRow(row, query) }));
    for await (const { values, errors } of batches) {
      report.rejected += errors.length;
      report.errors.push(...errors.slice(0, MAX_MESSAGES - report.errors.length));
      const items = values.map(({ item }) => item);
      const results = await run((write) => this.addBatch(ctx, write, name, items));
      values.forEach(({ row, item }, index) => {
        const found = results[index] as RowResult;
        const result = rolledBack?.correct(item, found) ?? found;
        report[result === 'imported' ? 'imported' : 'duplicates']++;
        if (result === 'id taken' && report.warnings.length < MAX_MESSAGES)
          report.warnings.push({
            row,
            message: `Row ${row} was left out: the id "${item.id}" belongs to another question`,
          });
      });
    }
    report.warnings.unshift(...table.warnings);
    if (table.encoding === 'windows-1252' && !query.encoding)
      report.warnings.unshift({ row: 1, message: GUESSED });
  }

  /** Each batch has its own audit row, since it stays even if the file breaks off later. */
  private async addBatch(
    { dryRun, trace }: RequestContext,
    write: Write,
    name: string,
    items: Content[],
  ): Promise<RowResult[]> {
    const { db, tenantId, actor: by, now: at } = write;
    // In a dry run, a new dataset has been rolled back with the write before.
    if (dryRun) await this.datasets.createIfMissing(write, name);
    const { key } = await this.datasets.named(db, tenantId, name);
    const added = await this.items.add(db, key, items, { action: 'imported', by, at });
    const details = { requestId: trace.requestId, items: added.size };
    if (added.size > 0) await write.audit({ action: 'items.imported', subjectId: name, details });
    return resultsOf(db, key, items, added);
  }
}
