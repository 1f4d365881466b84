import { EnumField, PageOf, TextField, TimestampField } from '@assay/platform';
import { type RefusalCode, REFUSALS } from './refusal.entity';

export class RefusalView {
  @TextField() dataset!: string;
  @TextField() itemId!: string;
  @TextField() userId!: string;
  @EnumField(Object.keys(REFUSALS)) code!: RefusalCode;
  @TextField() requestId!: string;
  @TimestampField() at!: string;
}

export class RefusalPage extends PageOf(RefusalView) {}
