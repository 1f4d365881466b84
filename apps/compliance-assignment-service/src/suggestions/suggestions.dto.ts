import { NestedField, NumberField, TextField } from '@assay/platform';
import { IdField, type Localized, LocalizedField } from '../api/fields';
import { NewAssignment } from '../assignments/assignments.dto';

const optional = true;
const nullable = true;

export class SuggestionContext {
  @IdField({ description: 'Includes the units below it.' }) orgUnitId!: string;
  @TextField({ optional, maxLength: 100, example: 'JCI' }) complianceFramework?: string;
  @NumberField({ optional, integer: true, min: 1, max: 3650, description: 'Defaults to 365.' })
  lookbackDays = 365;
}

export class SuggestionRequest {
  @NestedField(() => SuggestionContext) context!: SuggestionContext;
}

export class TokenCounts {
  @NumberField({ integer: true }) in!: number;
  @NumberField({ integer: true }) out!: number;
}

export class SuggestionCost {
  @NumberField({ integer: true, nullable, description: "Null if the model's price is not known." })
  microUSD!: number | null;
  @NestedField(() => TokenCounts) tokens!: TokenCounts;
}

export class AiProvenance {
  @TextField({ description: '`rules` if no model was asked.' }) model!: string;
  @TextField() promptId!: string;
  @TextField() promptVersion!: string;
  @TextField() traceId!: string;
  @NestedField(() => SuggestionCost) cost!: SuggestionCost;
}

export class Suggestion {
  @NestedField(() => NewAssignment, { nullable, description: 'Null if there is no gap to close.' })
  proposal!: NewAssignment | null;
  @NestedField(() => AiProvenance) aiProvenance!: AiProvenance;
  @LocalizedField({ maxLength: 2000 }) rationale!: Localized;
}
