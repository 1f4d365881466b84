import type { UnitType } from '@assay/events';
import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('events')
export class EventEntity {
  @PrimaryColumn('text') tenantId!: string;
  @PrimaryColumn('uuid') id!: string;
  /** The order of acceptance. */
  @Column('bigint') position!: string;
  @Column('timestamptz') occurredAt!: Date;
  @Column('integer') size!: number;
  @Column('text') eventType!: string;
  @Column('text') unitType!: UnitType;
  @Column('text') unitId!: string;
  @Column('uuid', { array: true, nullable: true }) experimentIds!: string[] | null;
  /** Read it as text, in SQL: parsing would round its long numbers. */
  @Column('json', { select: false }) document!: object;
}
