import { Column, Entity, PrimaryColumn } from 'typeorm';

/** Pins a tester to a variant. */
@Entity('overrides')
export class Override {
  @PrimaryColumn('integer') experimentKey!: number;
  @PrimaryColumn('text') unitId!: string;
  @Column('uuid') variantId!: string;
}
