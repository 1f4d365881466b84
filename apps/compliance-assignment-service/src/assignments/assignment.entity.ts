import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import type { Localized } from '../api/fields';
import type { AssignmentState } from './assignment-state';
import type { Escalation, ReminderPolicy } from './policies.dto';
import type { Day } from './schedules/calendar';
import type { Target } from './targets';

const nullable = true;

@Entity('assignments')
export class Assignment {
  @PrimaryGeneratedColumn('identity') key!: number;
  @Column('text') id!: string;
  @Column('text') tenantId!: string;
  @Column('text') state!: AssignmentState;
  @Column('integer') version!: number;

  @Column('jsonb') title!: Localized;
  @Column('jsonb', { nullable }) description!: Localized | null;
  @Column('text') courseId!: string;
  @Column('text') courseVersionPolicy!: 'latest' | 'pin';
  @Column('text', { nullable }) pinnedVersionId!: string | null;
  @Column('jsonb') targets!: Target[];
  @Column('text', { nullable }) rrule!: string | null;
  @Column('text') startDate!: Day;
  @Column('text') timeZone!: string;
  @Column('text') dueOffset!: string;
  @Column('text') gracePeriod!: string;
  @Column('boolean') catchUp!: boolean;
  @Column('jsonb', { nullable }) escalation!: Escalation | null;
  @Column('jsonb', { nullable }) reminderPolicy!: ReminderPolicy | null;

  @Column('timestamptz') createdAt!: Date;
  @Column('timestamptz') updatedAt!: Date;
  @Column('timestamptz', { nullable }) activatedAt!: Date | null;
  /** While it is paused. */
  @Column('timestamptz', { nullable }) pausedAt!: Date | null;

  @Column('text', { nullable }) horizonUntil!: Day | null;
  /** The current one and those up to the horizon, as last planned. */
  @Column('text', { array: true }) occurrences!: Day[];
  /** When the horizon next rolls on. Null unless it is active. */
  @Column('timestamptz', { nullable }) replanAt!: Date | null;
}

/** Kept for the reports about past days. One that has not ended is valid until `infinity`. */
@Entity('pauses')
export class Pause {
  @PrimaryColumn('integer') assignmentKey!: number;
  @PrimaryColumn('timestamptz') validFrom!: Date;
  @Column('timestamptz') validUntil!: Date;
}
