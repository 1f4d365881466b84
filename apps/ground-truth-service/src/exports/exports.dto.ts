import { EnumField, TextField } from '@assay/platform';
import { type FormatName, FORMATS } from './formats';
import { type Assertion, ASSERTIONS } from './promptfoo';

export class ExportQuery {
  @EnumField(Object.keys(FORMATS), { optional: true, description: 'Defaults to `jsonl`.' })
  format: FormatName = 'jsonl';
  @TextField({ optional: true, description: 'Defaults to what is approved now.' })
  snapshot?: string;
  @EnumField(ASSERTIONS, { optional: true, description: 'For `promptfoo`. Defaults to `equals`.' })
  assert?: Assertion;
}
