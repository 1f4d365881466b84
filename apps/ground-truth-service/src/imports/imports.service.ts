import type { Caller } from '@assay/auth';
import { readTable, type Table } from '@assay/files';
import { Clock } from '@assay/platform';
import { invalid, Problem } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { Dataset } from '../datasets/dataset.entity';
import { ensureDataset } from '../datasets/datasets.queries';
import { type Destination, intoDataset, intoNothing } from './destinations';
import { type FilePreview, type ImportQuery, ImportReport } from './imports.dto';
import { columnsFor, type Field, itemFromRow } from './item-from-row';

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

async function pour(
  table: Table<Field>,
  query: ImportQuery,
  destination: Destination,
  report: ImportReport,
): Promise<void> {
  const batches = table.batches((row) => ({ row: row.number, item: itemFromRow(row, query) }));
  for await (const { values, errors } of batches) {
    report.rejected += errors.length;
    report.errors.push(...errors.slice(0, MAX_MESSAGES - report.errors.length));
    const fates = await destination(values.map(({ item }) => item));
    values.forEach(({ row, item }, index) => {
      report[fates[index] === 'imported' ? 'imported' : 'duplicates']++;
      if (fates[index] === 'clash' && report.warnings.length < MAX_MESSAGES)
        report.warnings.push({
          row,
          message: `Row ${row} was left out: the id "${item.id}" belongs to another question`,
        });
    });
  }
  if (table.encoding === 'windows-1252' && !query.encoding)
    report.warnings.unshift({ row: 1, message: GUESSED });
}

@Injectable()
export class ImportsService {
  constructor(
    private readonly db: DataSource,
    private readonly clock: Clock,
  ) {}

  async import(
    caller: Caller,
    name: string,
    file: AsyncIterable<Buffer> | Buffer[],
    query: ImportQuery,
  ): Promise<ImportReport> {
    const table = await readTable(file, {
      columns: columnsFor(query),
      header: query.header,
      encoding: query.encoding,
    });
    return query.dryRun
      ? this.rehearse(caller, name, table, query)
      : this.write(caller, name, table, query);
  }

  /** A missing column is reported rather than refused: the preview is what it gets chosen from. */
  private async rehearse(
    { tenantId }: Caller,
    name: string,
    table: Table<Field>,
    query: ImportQuery,
  ): Promise<ImportReport> {
    const report = new ImportReport();
    report.errors = table.missing.map((missing) => ({ row: 1, message: `${missing}. ${ADVICE}` }));
    if (report.errors.length === 0) {
      const dataset = await this.db.manager.findOneBy(Dataset, { tenantId, name });
      await pour(table, query, intoNothing(this.db, dataset?.key), report);
    }
    return { ...report, preview: previewOf(table) };
  }

  private async write(
    { tenantId, subject }: Caller,
    name: string,
    table: Table<Field>,
    query: ImportQuery,
  ): Promise<ImportReport> {
    if (table.missing[0]) throw invalid(`${table.missing[0]}. ${ADVICE}`);
    const now = this.clock.now();
    const { key } = await ensureDataset(this.db.manager, tenantId, name, now);
    const report = new ImportReport();
    try {
      await pour(table, query, intoDataset(this.db, key, subject, now), report);
    } catch (error) {
      if (!(error instanceof Problem) || report.imported === 0) throw error;
      const kept = `${report.imported} earlier rows were imported, and sending them again is harmless.`;
      throw new Problem(error.status, error.code, `${error.message}. ${kept}`);
    }
    if (report.imported >= ANALYZE_FROM_ROWS)
      await this.db.query(
        'ANALYZE (SKIP_LOCKED) items (dataset_key, id, seq, status, assigned_to, skipped_by)',
      );
    return report;
  }
}
