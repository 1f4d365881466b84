import {
  AnyField,
  EnumField,
  NestedField,
  PageOf,
  TextField,
  TimestampField,
} from '@assay/platform';
import { type Action, ACTIONS } from './history-entry.entity';

class ChangeView {
  @TextField({ maxLength: 300, example: 'variants.control.allocation' }) field!: string;
  @AnyField() from!: unknown;
  @AnyField() to!: unknown;
}

export class HistoryEntryView {
  @TimestampField() at!: string;
  @TextField({ description: 'The subject of the token that made the change.' }) actor!: string;
  @EnumField(ACTIONS) action!: Action;
  @NestedField(() => ChangeView, { list: {} }) changes!: ChangeView[];
  @TextField({
    optional: true,
    nullable: true,
    maxLength: 5000,
    description: 'Why Assay itself made the change.',
  })
  reason?: string | null;
}

export class HistoryPage extends PageOf(HistoryEntryView) {}
