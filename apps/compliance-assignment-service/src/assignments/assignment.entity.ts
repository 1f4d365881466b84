import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { Localized } from '../api/fields';
import type { Day } from '../schedules/calendar';
import type { AssignmentState } from './assignment-state';
import type { Escalation, ReminderPolicy } from './policies.dto';
import type { Target } from './targets';

const nullable = true;

@Entity('assignments')
export class Assignment {
  @PrimaryGeneratedColumn('identity') key!: number;
  @Column('text') id!: string;
  @Column('text', { name: 'tenant_id' }) tenantId!: string;
  @Column('text') state!: AssignmentState;
  @Column('integer') version!: number;

  @Column('jsonb') title!: Localized;
  @Column('jsonb', { nullable }) description!: Localized | null;
  @Column('text', { name: 'course_id' }) courseId!: string;
  @Column('text', { name: 'course_version_policy' }) courseVersionPolicy!: 'latest' | 'pin';
  @Column('text', { name: 'pinned_version_id', nullable }) pinnedVersionId!: string | null;
  @Column('jsonb') targets!: Target[];
  @Column('text', { nullable }) rrule!: string | null;
  @Column('text', { name: 'start_date' }) startDate!: Day;
  @Column('text', { name: 'time_zone' }) timeZone!: string;
  @Column('text', { name: 'due_offset' }) dueOffset!: string;
  @Column('text', { name: 'grace_period' }) gracePeriod!: string;
  @Column('boolean', { name: 'catch_up' }) catchUp!: boolean;
  @Column('jsonb', { nullable }) escalation!: Escalation | null;
  @Column('jsonb', { name: 'reminder_policy', nullable }) reminderPolicy!: ReminderPolicy | null;

  @Column('timestamptz', { name: 'created_at' }) createdAt!: Date;
  @Column('timestamptz', { name: 'updated_at' }) updatedAt!: Date;
  @Column('timestamptz', { name: 'activated_at', nullable }) activatedAt!: Date | null;
  /** While it is paused. */
  @Column('timestamptz', { name: 'paused_at', nullable }) pausedAt!: Date | null;

  @Column('text', { name: 'horizon_until', nullable }) horizonUntil!: Day | null;
  /** The current one and those up to the horizon, as last planned. */
  @Column('text', { array: true }) occurrences!: Day[];
  /** When the horizon next rolls on. Null unless it is active. */
  @Column('timestamptz', { name: 'replan_at', nullable }) replanAt!: Date | null;
}
