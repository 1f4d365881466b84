import { FORMATS } from '@assay/files';
import {
  BooleanField,
  EnumField,
  MIB,
  NestedField,
  NumberField,
  PageOf,
  TextField,
  TimestampField,
  UuidField,
} from '@assay/platform';

export const MAX_FILE_BYTES = 2048 * MIB;

const [optional, nullable] = [true, true];
const count = { integer: true };
const anyLength = { minLength: 0, maxLength: 2 * 1024 * 1024 };

export class ImportQuery {
  @TextField({ optional, description: 'The column of the questions.' }) question?: string;
  @TextField({ optional, description: 'The column of the answers.' }) answer?: string;
  @TextField({ optional, description: 'A column that lists the answers which are right too.' })
  acceptedAnswers?: string;
  @TextField({ optional, description: "The column of a model's answers." }) candidate?: string;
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
  @EnumField(['skip', 'update'], {
    optional,
    description: 'What to do with a row whose id exists. Defaults to `skip`.',
  })
  onConflict: 'skip' | 'update' = 'skip';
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

const headers = { ...anyLength, list: {} };

export class ColumnsTaken {
  @TextField(headers) question: string[] = [];
  @TextField(headers) answer: string[] = [];
  @TextField(headers) acceptedAnswers: string[] = [];
  @TextField(headers) candidate: string[] = [];
  @TextField(headers) history: string[] = [];
  @TextField(headers) refs: string[] = [];
  @TextField(headers) tags: string[] = [];
  @TextField(headers) id: string[] = [];
  @TextField(headers) bucket: string[] = [];
  @TextField(headers) status: string[] = [];
  @TextField(headers) metadata: string[] = [];
}

export class ImportReport {
  @UuidField({ nullable, description: 'To undo it by. Null in a dry run.' }) importId:
    string | null = null;
  @NumberField(count) imported = 0;
  @NumberField({ ...count, description: 'Items that `onConflict=update` has changed.' }) updated =
    0;
  @NumberField({
    ...count,
    description: 'Rows whose id the dataset already had, and that changed nothing.',
  })
  duplicates = 0;
  @NumberField({ ...count, description: 'Rows that could not be read.' }) rejected = 0;
  @NestedField(() => RowMessage, { list: {}, description: 'Why, for the first 1,000 of them.' })
  errors: RowMessage[] = [];
  @NestedField(() => RowMessage, {
    list: {},
    description: 'Each guess, rows without an answer, and duplicates that differ.',
  })
  warnings: RowMessage[] = [];
  @NestedField(() => ColumnsTaken, { description: 'The columns that each field was read from.' })
  columns = new ColumnsTaken();
  @NestedField(() => FilePreview, { optional, description: 'In a dry run.' }) preview?: FilePreview;
}

export class ImportView {
  @UuidField() importId!: string;
  @NumberField(count) imported!: number;
  @NumberField(count) updated!: number;
  @NumberField({ ...count, description: 'By undoing it.' }) removed!: number;
  @TextField() createdBy!: string;
  @TimestampField() createdAt!: string;
}

export class ImportPage extends PageOf(ImportView) {}

export class UndoneImport {
  @NumberField(count) removed!: number;
  @NumberField({
    ...count,
    description: 'Its items that were claimed or changed since, or are in a snapshot.',
  })
  kept!: number;
}
