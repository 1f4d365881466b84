import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Scope } from './arrivals.dto';
import type { KeyUse } from './tallies';

/** A part of what is known about an event type. */
@Entity('event_tallies')
export class EventTally {
  @PrimaryColumn('bigint') id!: string;
  @Column('text') tenantId!: string;
  @Column('text') eventType!: string;
  @Column('bigint') count!: string;
  @Column('json', { nullable: true }) keys!: KeyUse[] | null;
  @Column('boolean') merged!: boolean;
}

@Entity('rejections')
export class RejectionCount {
  @PrimaryColumn('text') tenantId!: string;
  @PrimaryColumn('timestamptz') hour!: Date;
  @PrimaryColumn('text') scope!: Scope;
  @PrimaryColumn('text') reason!: string;
  @PrimaryColumn('text') eventType!: string;
  @PrimaryColumn('text') sender!: string;
  @Column('bigint') count!: string;
  @Column('timestamptz') lastSeenAt!: Date;
}
