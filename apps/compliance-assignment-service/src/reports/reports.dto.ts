import {
  defineField,
  EnumField,
  NestedField,
  NumberField,
  parseTimestamp,
  TextField,
  TimestampField,
} from '@assay/platform';
import { IdField, Link } from '../api/fields';
import { isDay } from '../assignments/schedules/calendar';

const optional = true;
const nullable = true;
const integer = true;

const instantOf = (text: string) => parseTimestamp(isDay(text) ? `${text}T00:00:00Z` : text);

const moment = {
  schema: { type: 'string' },
  check: (value: unknown) =>
    typeof value === 'string' && 'utc' in instantOf(value)
      ? undefined
      : 'must be a date that exists, such as 2026-04-15, or a timestamp with its UTC offset',
  normalize: (text: string) => (instantOf(text) as { utc: string }).utc,
};

export class ReportQuery {
  @TextField({ optional }) assignmentId?: string;
  @IdField({ optional, description: 'Includes the units below it.' }) orgUnitId?: string;
  @defineField(moment, {
    optional,
    description: 'A timestamp, or a date for the start of that day in UTC. Defaults to now.',
  })
  asOf?: string;
  @EnumField(['json', 'csv'], { optional }) format?: 'json' | 'csv';
}

export class ReportCounts {
  @NumberField({ integer, description: 'The sum of the five states, without `exempt`.' })
  totalWindows!: number;
  @NumberField({ integer }) open!: number;
  @NumberField({ integer }) in_progress!: number;
  @NumberField({ integer }) completed!: number;
  @NumberField({ integer }) overdue!: number;
  @NumberField({ integer }) closed_missed!: number;
  @NumberField({ integer }) exempt!: number;
  @NumberField({ nullable, description: 'completed / (completed + overdue + closed_missed)' })
  complianceRate!: number | null;
}

export class OrgUnitCounts extends ReportCounts {
  @IdField({ nullable, description: 'Null for the people in no unit.' }) orgUnitId!: string | null;
}

export class ReportLinks {
  @NestedField(() => Link) csv!: Link;
}

export class ComplianceReport {
  @TimestampField() asOf!: string;
  @NestedField(() => ReportCounts) summary!: ReportCounts;
  @NestedField(() => OrgUnitCounts, { list: {} }) byOrgUnit!: OrgUnitCounts[];
  @NestedField(() => ReportLinks) _links!: ReportLinks;
}
