export { type Column, quote, simplify } from './columns';
export { writeCsv, type CsvCell } from './csv-writer';
export { DATE_ORDERS, type DateOrder } from './dates';
export { decodeText } from './encoding';
export { membersOf, structureIn } from './json-values';
export { RowError, type Row } from './row';
export { readTable, type Batch, type RowIssue, type Table, type TableOptions } from './table';
