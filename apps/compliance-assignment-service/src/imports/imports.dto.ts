import { DATE_ORDERS, type DateOrder } from '@assay/files';
import { BooleanField, EnumField, NestedField, NumberField, TextField } from '@assay/platform';
import { IdField, ProseField } from '../api/fields';
import { TimeZoneField } from '../assignments/schedules/schedule-fields';

const optional = true;
const integer = true;

export class ImportQuery {
  @TextField({ optional, description: 'For a code page other than Windows-1252.' })
  encoding?: string;
  @TextField({ optional, description: "A workbook's sheet, by name or by position from 1." })
  sheet?: string;
}

export class DirectoryImportQuery extends ImportQuery {
  @BooleanField({ optional, description: 'The file is everyone: whoever it lacks has left.' })
  deactivateMissing?: boolean;
}

export class CompletionImportQuery extends ImportQuery {
  @IdField({ optional, description: 'For a file without that column.' }) courseId?: string;
  @EnumField(DATE_ORDERS, { optional }) dateOrder?: DateOrder;
  @TimeZoneField({ optional, description: 'Of dates without an offset. Defaults to UTC.' })
  timeZone?: string;
}

export class ImportRowError {
  @NumberField({ integer }) row!: number;
  @ProseField() message!: string;
}

export class ImportResult {
  @BooleanField() dryRun!: boolean;
  @NumberField({ integer }) rows!: number;
  @NumberField({ integer }) created!: number;
  @NumberField({ integer }) unchanged!: number;
  @NumberField({ integer, description: 'In a dry run. Otherwise a bad row refuses the file.' })
  rejected!: number;
  @NestedField(() => ImportRowError, { list: {}, description: 'The first 50.' })
  errors!: ImportRowError[];
  @ProseField({ list: {} }) warnings!: string[];
}

export class DirectoryImportResult extends ImportResult {
  @NumberField({ integer }) updated!: number;
  @NumberField({ integer, description: 'By `deactivateMissing`.' }) deactivated!: number;
  @ProseField({ list: {}, description: 'The columns that became attributes, as rules name them.' })
  attributes!: string[];
}
