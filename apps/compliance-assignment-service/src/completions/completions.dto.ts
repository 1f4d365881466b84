import { EnumField, PageOf, PageQuery, TextField, TimestampField } from '@assay/platform';
import { IdField, ProseField } from '../api/fields';

const optional = true;
const nullable = true;

export const SOURCES = ['api', 'import', 'event'] as const;
export type Source = (typeof SOURCES)[number];

export class NewCompletion {
  @IdField() userId!: string;
  @IdField() courseId!: string;
  @TimestampField({ optional, description: 'May lie in the past. Defaults to now.' })
  completedAt?: string;
  @IdField({ optional, nullable }) courseVersionId?: string | null;
  @IdField({ optional, nullable }) enrollmentId?: string | null;
}

export class CourseStart {
  @IdField() userId!: string;
  @IdField() courseId!: string;
  @TimestampField({ optional, description: 'Defaults to now.' }) startedAt?: string;
  @IdField({ optional, nullable }) enrollmentId?: string | null;
}

export class CompletionView {
  @TextField() id!: string;
  @IdField() userId!: string;
  @IdField() courseId!: string;
  @TimestampField() completedAt!: string;
  @IdField({ nullable }) courseVersionId!: string | null;
  @IdField({ nullable }) enrollmentId!: string | null;
  @EnumField(SOURCES) source!: Source;
  @TimestampField() recordedAt!: string;
  @TextField() recordedBy!: string;
}

export class RecordedCompletion extends CompletionView {
  @ProseField({ list: {} }) warnings!: string[];
}

export class CompletionPage extends PageOf(CompletionView) {}

export class CompletionQuery extends PageQuery {
  @IdField({ optional }) userId?: string;
  @IdField({ optional }) courseId?: string;
}
