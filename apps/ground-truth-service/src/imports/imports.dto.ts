import { FORMATS } from '@assay/files';
import { BooleanField, EnumField, MIB, NestedField, NumberField, TextField } from '@assay/platform';

export const MAX_FILE_BYTES = 2048 * MIB;

const [optional, nullable] = [true, true];
const count = { integer: true };
const anyLength = { minLength: 0, maxLength: 2 * 1024 * 1024 };

export class ImportQuery {
  @TextField({ optional, description: 'The column of the questions.' }) question?: string;
  @TextField({ optional, description: 'The column of the answers.' }) answer?: string;
  @TextField({ optional, description: 'The column of the ids.' }) id?: string;
  @BooleanField({
    optional,
    description: '`false`: no header row, and columns are numbered from 1.',
  })
  header = true;
  @TextField({ optional, description: 'For a code page other than Windows-1252.' })
  encoding?: string;
  @TextField({ optional, description: "A workbook's sheet, by name or by position from 1." })
  sheet?: string;
  @BooleanField({ optional, description: 'Ignore the statuses in the file, to review it again.' })
  asDrafts = false;
}

export class RowMessage {
  @NumberField(count) row!: number;
  @TextField({ maxLength: 5000 }) message!: string;
}

class PreviewRow {
  @NumberField(count) row!: number;
  @TextField({ ...anyLength, list: {}, description: 'One for each of `columns`.' })
  cells!: string[];
}

class ColumnChoice {
  @TextField({ nullable }) question!: string | null;
  @TextField({ nullable }) answer!: string | null;
  @TextField({ nullable }) id!: string | null;
}

export class FilePreview {
  @EnumField(FORMATS) format!: string;
  @TextField() encoding!: string;
  @TextField({ ...anyLength, list: {} }) columns!: string[];
  @NestedField(() => ColumnChoice, { description: 'The column that each is read from.' })
  mapping!: ColumnChoice;
  @NestedField(() => PreviewRow, { list: {} }) rows!: PreviewRow[];
}

export class ImportReport {
  @NumberField(count) imported = 0;
  @NumberField({ ...count, description: 'Rows whose id the dataset already had.' }) duplicates = 0;
  @NumberField({ ...count, description: 'Rows that could not be read.' }) rejected = 0;
  @NestedField(() => RowMessage, { list: {}, description: 'Why, for the first 1,000 of them.' })
  errors: RowMessage[] = [];
  @NestedField(() => RowMessage, {
    list: {},
    description: 'A guessed encoding, and duplicates whose id belongs to another question.',
  })
  warnings: RowMessage[] = [];
  @NestedField(() => FilePreview, { optional, description: 'In a dry run.' }) preview?: FilePreview;
}
