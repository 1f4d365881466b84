import { MAX_UNIT_ID_LENGTH } from '@assay/events';
import { EtagField, PageOf, TextField } from '@assay/platform';

export class OverridePath {
  @TextField() name!: string;
  @TextField({ maxLength: MAX_UNIT_ID_LENGTH }) unit_id!: string;
}

export class NewOverride {
  @TextField() variant_name!: string;
}

export class OverrideView extends NewOverride {
  @TextField({ maxLength: MAX_UNIT_ID_LENGTH }) unit_id!: string;
  @EtagField() etag!: string;
}

export class OverridePage extends PageOf(OverrideView) {}
