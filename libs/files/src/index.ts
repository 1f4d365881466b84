export { type Column, type Mapping, quote, simplify } from './columns';
export { writeCsv, type CsvCell } from './csv-writer';
export { DATE_ORDERS, type DateOrder } from './dates';
export { decodeText } from './encoding';
export { membersOf, structureIn } from './json-values';
export { RowError, type Row } from './row';
export { FORMATS, type RowIssue } from './source';
export { type Bytes, StoredFile } from './stored-file';
export { readTable, withTable, type Batch, type Table, type TableOptions } from './table';
