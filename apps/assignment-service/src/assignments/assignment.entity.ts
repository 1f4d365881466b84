import type { UnitType } from '@assay/events';
import { Column, Entity, PrimaryColumn } from 'typeorm';

/** The variant that a unit was given, and keeps. */
@Entity('assignments')
export class StoredAssignment {
  @PrimaryColumn('text') unitId!: string;
  @PrimaryColumn('integer') experimentKey!: number;
  /** The allocation period by which the variant was chosen. */
  @Column('smallint') period!: number;
  @Column('uuid') variantId!: string;
  @Column('timestamptz') assignedAt!: Date;
  @Column('text') unitType!: UnitType;
}
