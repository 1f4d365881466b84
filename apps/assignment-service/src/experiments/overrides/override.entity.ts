import { Column, Entity, PrimaryColumn } from 'typeorm';

/** Pins a tester to a variant. */
@Entity('overrides')
export class Override {
  @PrimaryColumn('integer', { name: 'experiment_key' }) experimentKey!: number;
  @PrimaryColumn('text', { name: 'unit_id' }) unitId!: string;
  @Column('uuid', { name: 'variant_id' }) variantId!: string;
}
