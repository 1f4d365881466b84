import type { UnitType } from '@assay/events';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { SegmentValues } from '../experiments/segments';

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
  /** From the context of the request that assigned it. */
  @Column('jsonb', { nullable: true }) segments!: SegmentValues | null;
}
