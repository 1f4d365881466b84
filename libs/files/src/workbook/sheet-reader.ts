import { invalid } from '@assay/problem-details';
import { isFilled } from '../csv-layout';
import { MAX_COLUMNS, MAX_ROW_SIZE, tooManyColumns } from '../source';
import { withRun } from './shared-strings';
import type { Sheet, Workbook } from './workbook';
import {
  type Attributes,
  detached,
  isTrue,
  parseInSteps,
  unescaped,
  type XmlListener,
} from './xml';

/** A row that has something in it. Columns are counted from 0. */
export interface SheetRow {
  number: number;
  size: number;
  /** Up to the last filled one. */
  cells: string[];
  isHidden: boolean;
  /** The first column whose number is shown with fewer digits than it has. */
  rounded?: number;
  /** Why one of its cells has no value to import. */
  fault?: string;
}

/** From the first to the last, both included. */
type Span = [first: number, last: number];

interface Cell {
  column: number;
  type: string;
  style: number;
  hasFormula: boolean;
  value?: string;
}

/** How much text one chunk of XML may stand for. Each of its cells can refer to a long one. */
const MAX_STEP_SIZE = 32 * MAX_ROW_SIZE;
const MAX_MERGED = 10_000;
const RANGE = /^[A-Z]{1,3}(\d{1,7}):[A-Z]{1,3}(\d{1,7})$/;
const RECALCULATE = 'open the workbook in a spreadsheet, recalculate it and save it';

export const columnName = (column: number): string =>
  (column < 26 ? '' : columnName(Math.floor(column / 26) - 1)) +
  String.fromCharCode(65 + (column % 26));

function columnOf(address: string): number {
  let column = 0;
  for (let at = 0; address.charCodeAt(at) >= 65; at++)
    column = column * 26 + (address.charCodeAt(at) & 31);
  if (column === 0) throw new Error('a cell has no valid address');
  return column - 1;
}

/** Turns a sheet's XML into rows of text. */
export class SheetReader implements XmlListener {
  readonly hiddenColumns: Span[] = [];
  /** A sheet lists these after its rows. */
  readonly merged: { range: string; rows: Span }[] = [];
  private readonly finished: SheetRow[] = [];
  private stepSize = 0;
  private row: SheetRow = { number: 0, size: 0, cells: [], isHidden: false };
  private cell: Cell = { column: -1, type: 'n', style: 0, hasFormula: false };

  constructor(
    private readonly workbook: Workbook,
    readonly sheet: Sheet,
  ) {}

  async *rows(): AsyncGenerator<SheetRow[]> {
    const steps = parseInSteps(this.sheet.xml(), this);
    while (!(await steps.next()).done) {
      this.stepSize = 0;
      yield this.finished.splice(0);
    }
  }

  open(name: string, attributes: Attributes, parent: string | undefined): void {
    if (name === 'c' && parent === 'row') {
      const { r, t: type = 'n', s = '0' } = attributes;
      const column = r === undefined ? this.cell.column + 1 : columnOf(r);
      this.cell = { column, type, style: Number(s), hasFormula: false };
    } else if (name === 'row' && parent === 'sheetData') {
      const number = Number(attributes.r ?? this.row.number + 1);
      if (!(number > this.row.number)) throw new Error('its rows are out of order');
      this.row = { number, size: 0, cells: [], isHidden: isTrue(attributes.hidden) };
      this.cell.column = -1;
    } else if (name === 'col' && isTrue(attributes.hidden)) {
      if (this.hiddenColumns.length < MAX_COLUMNS)
        this.hiddenColumns.push([Number(attributes.min) - 1, Number(attributes.max) - 1]);
    } else if (name === 'mergeCell') {
      const [range, first, last] = RANGE.exec(attributes.ref ?? '') ?? [];
      if (range && this.merged.length < MAX_MERGED)
        this.merged.push({ range: detached(range), rows: [Number(first), Number(last)] });
    }
  }

  close(name: string, text: string, parent: string | undefined): void {
    const { cell, row } = this;
    if (name === 'v' && parent === 'c') cell.value = detached(text);
    else if (name === 'f' && parent === 'c') cell.hasFormula = true;
    else if (name === 't') cell.value = withRun(cell.value ?? '', detached(text), parent);
    else if (name === 'c' && parent === 'row') this.addCell(this.textOf(cell));
    else if (name === 'row' && parent === 'sheetData' && row.cells.length > 0)
      this.finished.push(row);
  }

  private addCell(text: string): void {
    if (!isFilled(text)) return;
    const { row, cell } = this;
    if (cell.column >= MAX_COLUMNS) throw tooManyColumns();
    const size = text.length + Math.max(0, cell.column + 1 - row.cells.length);
    while (row.cells.length < cell.column) row.cells.push('');
    row.cells[cell.column] = text;
    if ((row.size += size) > MAX_ROW_SIZE) throw invalid(`Row ${row.number} is longer than 2 MiB`);
    if ((this.stepSize += size) > MAX_STEP_SIZE)
      throw invalid(`The rows up to row ${row.number} repeat too much long text: save them as CSV`);
  }

  private textOf({ column, type, style, hasFormula, value }: Cell): string {
    const spoil = (what: string, advice: string) =>
      (this.row.fault ??= `has ${what} in cell ${columnName(column)}${this.row.number}: ${advice}`);

    if (hasFormula && this.isPlaceholder(type, value)) {
      spoil('a formula without a result', RECALCULATE);
      return '=';
    }
    if (!value) return '';
    switch (type) {
      case 's':
        return this.workbook.strings.at(Number(value));
      case 'inlineStr':
        return value;
      case 'str':
        return unescaped(value);
      case 'b':
        return isTrue(value) ? 'TRUE' : 'FALSE';
      case 'd':
        return value.replace('T', ' ').replace(/ 00:00:00(\.0+)?$/, '');
      case 'e':
        spoil(`the error ${value.slice(0, 20)}`, 'correct or clear it');
        return value;
    }
    if (!Number.isFinite(Number(value))) {
      spoil('a number that cannot be read', 'correct or clear it');
      return value;
    }
    const { text, isRounded } = this.workbook.formatOf(style)(value);
    if (isRounded) this.row.rounded ??= column;
    return text;
  }

  /** For a result that they cannot compute, openpyxl writes nothing and XlsxWriter writes 0. */
  private isPlaceholder(type: string, value: string | undefined): boolean {
    if (value === undefined) return true;
    if (type === 'str' || type === 'inlineStr') return false;
    return value === '' || (type === 'n' && value === '0' && this.workbook.isUncalculated);
  }
}
