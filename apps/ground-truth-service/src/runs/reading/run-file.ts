import {
  type Bytes,
  quote,
  type Row,
  type RowIssue,
  StoredFile,
  type Table,
  withTable,
} from '@assay/files';
import { MIB } from '@assay/platform';
import { tooLarge } from '@assay/problem-details';
import { ITEM_NAME, MAX_TEXT_LENGTH } from '../../items/item';
import type { ScoreSpec } from '../scores';
import { PROMPTFOO_ROWS, type PromptfooOptions, PromptfooResults } from './promptfoo-results';
import { OUTPUT_ALIASES, plainResult, type Result, type ResultColumn } from './result';
import { type FileScores, type Numbers, ScoreColumns } from './score-columns';

export const MAX_FILE_BYTES = 2048 * MIB;
/** Their ids are held in memory. */
const MAX_ROWS = 500_000;
const MAX_MESSAGES = 1000;
const GUESSED =
  'The file is not UTF-8 and was read as Windows-1252. If that is wrong, name its encoding.';

export interface RunFileOptions extends PromptfooOptions {
  id?: string;
  output?: string;
  encoding?: string;
  sheet?: string;
}

/**
 * A run's file, read to its end before any transaction begins, so that a slow upload holds no
 * connection. The outputs wait in a scratch file until their items ask for them.
 */
export class RunFile {
  /** Rows that were left out. */
  rejected = 0;
  readonly warnings: RowIssue[] = [];
  private readonly issues: RowIssue[] = [];
  /** Where each id's output is in the scratch file. An item that takes one removes it. */
  private readonly waiting = new Map<string, [row: number, start: number, end: number]>();
  private readonly columns: ScoreColumns;
  private readonly promptfoo: PromptfooResults;
  private scores!: FileScores;
  private scratch!: StoredFile;
  private size = 0;

  private constructor(options: RunFileOptions) {
    this.columns = new ScoreColumns(options);
    this.promptfoo = new PromptfooResults(options);
  }

  /** Lends the file to `use`. */
  static async with<T>(
    bytes: Bytes,
    options: RunFileOptions,
    use: (file: RunFile) => Promise<T>,
  ): Promise<T> {
    const file = new RunFile(options);
    const { id, output, encoding, sheet } = options;
    const columns = {
      id: { required: true, aliases: ['item_id'], chosen: id },
      output: { required: true, aliases: OUTPUT_ALIASES, chosen: output },
    };
    const reading = { columns, encoding, sheet, rowsAt: PROMPTFOO_ROWS, maxBytes: MAX_FILE_BYTES };
    try {
      await withTable(bytes, reading, async (table) => {
        file.scratch = await StoredFile.receive(file.records(table));
        if (table.encoding === 'windows-1252' && !encoding)
          file.warnings.push({ row: 1, message: GUESSED });
      });
      return await use(file);
    } finally {
      await (file.scratch as StoredFile | undefined)?.close();
    }
  }

  /** The scores that the file has of its own. Promptfoo's rise with quality, whatever their names. */
  get specs(): ScoreSpec[] {
    const direction = this.promptfoo.areRead ? 'higher' : null;
    return this.scores.specs.map((spec) => ({ ...spec, direction }));
  }

  get errors(): RowIssue[] {
    return [...this.issues, ...this.scores.errors]
      .sort((a, b) => a.row - b.row)
      .slice(0, MAX_MESSAGES);
  }

  /** An item's output, with a value or null for each of `specs`. */
  take(id: string): { output: string | null; values: (number | null)[] } {
    const [, start, end] = this.waiting.get(id) ?? [0, 0, 0];
    this.waiting.delete(id);
    const [output, numbers] =
      start < end ? (JSON.parse(this.scratch.readText(start, end)) as [string, Numbers]) : [null];
    return { output, values: this.scores.positions.map((at) => numbers?.[at] ?? null) };
  }

  /** Call it when every item has had its turn. */
  rejectTheRest(set: string): void {
    for (const [id, [row]] of this.waiting)
      this.reject({ row, message: `Row ${row}: the id ${quote(id)} is not among ${set}` });
  }

  private async *records(table: Table<ResultColumn>): AsyncGenerator<Buffer> {
    for await (const { values, errors } of table.batches((row) => this.resultIn(row))) {
      for (const error of errors) this.reject(error);
      yield Buffer.from(values.map((result) => (result ? this.recordOf(result) : '')).join(''));
      if (this.waiting.size > MAX_ROWS)
        throw tooLarge(`A run can have at most ${MAX_ROWS.toLocaleString('en')} rows`);
    }
    this.warnings.push(...table.warnings, ...this.promptfoo.finish());
    this.scores = this.columns.finish();
    this.warnings.push(...this.scores.warnings);
  }

  private resultIn(row: Row<ResultColumn>): Result | undefined {
    const result = PromptfooResults.wrote(row) ? this.promptfoo.read(row) : plainResult(row);
    if (result && !ITEM_NAME.pattern.test(result.id)) throw row.error('id', ITEM_NAME.message);
    if ((result?.output?.length ?? 0) > MAX_TEXT_LENGTH)
      throw row.error('output', `has more than ${MAX_TEXT_LENGTH.toLocaleString('en')} characters`);
    return result;
  }

  private recordOf({ row, id, output, cells }: Result): string {
    const [first] = this.waiting.get(id) ?? [];
    if (first !== undefined) {
      const message = `Row ${row}: the id ${quote(id)} is repeated. Only row ${first} is scored.`;
      this.reject({ row, message });
      return '';
    }
    // The numbers of a call that failed, such as its short latency, would only mislead.
    const record = output === null ? '' : JSON.stringify([output, this.columns.read(row, cells)]);
    this.waiting.set(id, [row, this.size, (this.size += Buffer.byteLength(record))]);
    return record;
  }

  private reject(issue: RowIssue): void {
    this.rejected++;
    if (this.issues.length < MAX_MESSAGES) this.issues.push(issue);
  }
}
