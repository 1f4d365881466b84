import { MAX_UNIT_ID_LENGTH, UNIT_TYPES, type UnitType } from '@assay/events';
import { EnumField, NumberField, TextField, UuidField } from '@assay/platform';

export class UnitPath {
  @EnumField(UNIT_TYPES) unit_type!: UnitType;
  @TextField({ maxLength: MAX_UNIT_ID_LENGTH }) unit_id!: string;
}

export class Erasure {
  @UuidField() erasure_id!: string;
  @NumberField({ integer: true }) erased_events!: number;
}
