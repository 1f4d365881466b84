import { BooleanField } from '@assay/platform';
import { IdField, ProseField } from '../../api/fields';

export class StandingQuery {
  @IdField() courseId!: string;
}

export class Standing {
  @BooleanField() inGoodStanding!: boolean;
  @ProseField({ description: 'A sentence that can be shown to the person.' }) reason!: string;
}
