import { randomUUID } from 'node:crypto';
import { type Bytes, type RowIssue, type Table, withTable } from '@assay/files';
import { Database, execute, type RequestContext, sql } from '@assay/platform';
import { invalid, Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { BatchWriter, type Run } from './batch-writer';
import { type FilePreview, type ImportQuery, ImportReport, MAX_FILE_BYTES } from './imports.dto';
import { ItemReader, type Reading } from './reading/item-reader';
import { columnsFor, type Layout } from './reading/layout';
import { ReportInProgress } from './report';
import { EarlierRows, type RowResult } from './row-results';

const PREVIEW_ROWS = 10;
/** Of one write, since a batch of rows can unpack into many more items. */
const WRITE = { items: 1000, size: 2 * 1024 * 1024 };
/** Reviewers start at once, and autovacuum would tell the planner about the rows a minute later. */
const ANALYZE_FROM_ROWS = 5000;
const ADVICE =
  'Name the columns with the options question, answer and id, or say that there is no header.';
const GUESSED =
  'The file is not UTF-8 and was read as Windows-1252. If its accents look wrong, name its encoding.';
const NO_IDS =
  'The file has no column of ids, so it can revise nothing: a row that differs from an item is a new item.';

function previewOf(table: Table<string>, { mapping }: Layout): FilePreview {
  const { question = null, answer = null, id = null } = mapping;
  const { format, encoding, headers: columns } = table;
  return {
    format,
    encoding,
    columns,
    mapping: { question, answer, id },
    rows: table.preview(PREVIEW_ROWS),
  };
}

function warningsAbout(
  table: Table<string>,
  query: ImportQuery,
  { columns }: ImportReport,
): RowIssue[] {
  const messages = [
    table.encoding === 'windows-1252' && !query.encoding && GUESSED,
    query.onConflict === 'update' && columns.id.length === 0 && NO_IDS,
  ];
  return [
    ...messages.flatMap((message) => (message ? { row: 1, message } : [])),
    ...table.warnings,
  ];
}

function* inWrites(readings: Reading[]): Generator<Reading[]> {
  let [start, size] = [0, 0];
  for (const [at, reading] of readings.entries()) {
    size += reading.size;
    if (size < WRITE.size && at + 1 - start < WRITE.items && at + 1 < readings.length) continue;
    yield readings.slice(start, at + 1);
    [start, size] = [at + 1, 0];
  }
}

@Injectable()
export class ImportsService {
  constructor(
    private readonly database: Database,
    private readonly batches: BatchWriter,
  ) {}

  import(
    ctx: RequestContext,
    dataset: string,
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
    const run = { ctx, id: randomUUID(), dataset, query, earlier: new EarlierRows() };
    return withTable(file, options, (table) => this.importTable(run, table));
  }

  private async importTable(run: Run, table: Table<string>): Promise<ImportReport> {
    const { ctx, query } = run;
    const reader = new ItemReader(table, query);
    const errors = table.missing.map((missing) => ({ row: 1, message: `${missing}. ${ADVICE}` }));
    if (errors[0] && !ctx.dryRun) throw invalid(errors[0].message);
    const preview = ctx.dryRun ? previewOf(table, reader.layout) : undefined;
    // In a dry run a missing column is reported: the preview is what it gets chosen from.
    if (errors[0]) return { ...new ImportReport(), errors, preview };

    const report = await this.importRows(run, table, reader);
    if (!ctx.dryRun && report.imported >= ANALYZE_FROM_ROWS)
      await this.database.heavy(ctx, (db) =>
        execute(
          db,
          sql`ANALYZE (SKIP_LOCKED) items (dataset_key, id, seq, status, assigned_to, skipped_by)`,
        ),
      );
    return {
      ...report,
      warnings: [...warningsAbout(table, query, report), ...report.warnings],
      preview,
    };
  }

  private async importRows(
    run: Run,
    table: Table<string>,
    reader: ItemReader,
  ): Promise<ImportReport> {
    const report = new ReportInProgress();
    await this.batches.begin(run);
    try {
      for await (const { values, errors } of table.batches((row) => reader.read(row))) {
        report.reject(errors);
        for (const value of values) report.noteRow(value);
        for (const readings of inWrites(values.flatMap((value) => value.readings))) {
          const results = await this.batches.write(run, readings);
          readings.forEach((reading, at) => report.noteResult(reading, results[at] as RowResult));
        }
      }
    } catch (error) {
      if (
        !(error instanceof Problem) ||
        error.status === 404 ||
        run.ctx.dryRun ||
        report.changed === 0
      )
        throw error;
      const kept = `${report.changed} earlier rows were imported, as ${run.id}, and sending them again is harmless.`;
      throw new Problem(error.status, error.code, `${error.message}. ${kept}`);
    }
    return report.finish(run.ctx.dryRun ? null : run.id);
  }
}
