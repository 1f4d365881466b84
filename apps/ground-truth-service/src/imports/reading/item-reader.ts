import { type Row, RowError, type Table } from '@assay/files';
import type { Content } from '../../items/item';
import type { ImportQuery } from '../imports.dto';
import { Cells, type Warn } from './cells';
import { type Labelled, type Numbering, numberingOf } from './choices';
import { answersUnder, optionsOf } from './exchange';
import { itemFromRow, type RowItem } from './item-from-row';
import { type Layout, layoutOf } from './layout';
import { unpack } from './unpack';

export interface Reading extends RowItem {
  row: number;
  layout: Layout;
  /** In characters, where it is one of several from its row, each of which repeats a part of that. */
  size: number;
}

/** What a row gave. One bad question in an article spoils no other. */
export interface RowReadings {
  row: number;
  readings: Reading[];
  errors: string[];
  warnings: Set<string>;
}

const MAX_LAYOUTS = 100;
const MAX_UNPACKED = { rows: 10_000, size: 32 * 1024 * 1024 };

const sizeOf = (item: Content): number => JSON.stringify(item).length;

/** Reads the rows of one file, whatever their shape. */
export class ItemReader {
  /** That of the file's columns as a whole. */
  readonly layout: Layout;
  private readonly layouts = new Map<string, Layout>();
  private readonly isUnnamed: boolean;
  private hasBothAnswers?: boolean;
  private numbering?: Numbering;

  constructor(
    private readonly table: Table<string>,
    private readonly query: ImportQuery,
  ) {
    this.layout = layoutOf(table.headers, query);
    this.isUnnamed = !query.header && (query.question ?? query.answer) === undefined;
  }

  read(row: Row<string>): RowReadings {
    const result: RowReadings = { row: row.number, readings: [], errors: [], warnings: new Set() };
    const flat = this.flatten(row, (message) => result.warnings.add(message));
    let total = 0;
    for (const cells of flat) {
      try {
        const { item, stated, hasStatus, hasBucket } = itemFromRow(cells, () =>
          this.numberingFor(cells),
        );
        if (this.query.asDrafts) item.status = 'draft';
        const size = flat.length > 1 ? sizeOf(item) : 0;
        // Spreading these costs a tenth of the time that reading a row takes.
        result.readings.push({
          item,
          stated,
          hasStatus,
          hasBucket,
          row: row.number,
          layout: cells.layout,
          size,
        });
        cells.layout.guesses.forEach(cells.warn);
        total += size;
      } catch (error) {
        if (!(error instanceof RowError) || flat.length === 1) throw error;
        result.errors.push(`${error.message} (question ${flat.indexOf(cells) + 1} of that row)`);
      }
      if (total > MAX_UNPACKED.size)
        throw new RowError(`Row ${row.number} makes more than 32 MiB of items: split it`);
    }
    return result;
  }

  private flatten(row: Row<string>, warn: Warn): Cells[] {
    const cells = new Cells(
      row,
      row.isJson || !this.query.header ? this.layoutFor(row) : this.layout,
      warn,
    );
    const rows = unpack(cells, this.isUnnamed);
    if (!rows) return [cells];
    if (rows.length > MAX_UNPACKED.rows)
      throw new RowError(`Row ${row.number} has more than 10,000 questions: split it`);
    return rows.map((flat) => new Cells(flat.row, this.layoutFor(flat.row, flat.question), warn));
  }

  /** JSON rows may differ in their keys, but seldom do. */
  private layoutFor({ headers }: Row<string>, unpacked?: string): Layout {
    const key = [unpacked, ...headers].join('\0');
    const known = this.layouts.get(key);
    if (known) return known;
    let layout = layoutOf(headers, this.query, unpacked);
    // A row that lacks the file's column for the truth must not pass a model's answer off as that.
    const truth = this.truthBeside(layout.mapping.answer);
    if (truth !== undefined) layout = layoutOf([...headers, truth], this.query, unpacked);
    if (this.layouts.size === MAX_LAYOUTS) this.layouts.clear();
    this.layouts.set(key, layout);
    return layout;
  }

  /** The column that outranks this one in other rows. Rows that each have one of the two are just mixed. */
  private truthBeside(header: string | undefined): string | undefined {
    const { answer, candidate } = this.layout.mapping;
    if (answer === undefined || header === undefined || header !== candidate) return undefined;
    this.hasBothAnswers ??= this.table
      .sample()
      .some(({ headers }) => headers.includes(answer) && headers.includes(header));
    return this.hasBothAnswers ? answer : undefined;
  }

  private numberingFor(cells: Cells): Numbering {
    const likely = cells.layout.optionColumns[0]?.header.endsWith('1') ? 1 : 0;
    return (this.numbering ??= numberingOf(
      [...this.table.sample().flatMap((row) => this.labelledIn(row)), ...labelled(cells)],
      likely,
    ));
  }

  private labelledIn(row: Row<string>): Labelled[] {
    try {
      return this.flatten(row, () => undefined).flatMap(labelled);
    } catch (error) {
      // It is reported when its turn comes.
      if (error instanceof RowError) return [];
      throw error;
    }
  }
}

function labelled(cells: Cells): Labelled[] {
  const options = optionsOf(cells);
  return options ? answersUnder(cells, 'answer').map((answer) => ({ options, answer })) : [];
}
