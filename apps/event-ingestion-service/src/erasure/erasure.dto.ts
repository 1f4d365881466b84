import { NestedField, NumberField, UuidField } from '@assay/platform';
import { Unit } from '../intake/intake.dto';

export class Erasure {
  @UuidField() erasure_id!: string;
  @NumberField({ integer: true, description: 'With those of the linked sessions.' })
  erased_events!: number;
  @NumberField({ integer: true, description: 'The sessions that went with a user.' })
  erased_sessions!: number;
  @NumberField({ integer: true }) erased_dead_letters!: number;
  @NestedField(() => Unit, {
    list: {},
    description: 'Up to 100 units that were linked to an erased one, and have not been erased.',
  })
  unlinked_units!: Unit[];
}
