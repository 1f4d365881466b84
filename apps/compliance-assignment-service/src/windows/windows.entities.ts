import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Day } from '../assignments/schedules/calendar';
import type { WindowState } from './window-sql';

const nullable = true;

/** It has no state column: its state at any moment follows from these dates. See `stateSql`. */
@Entity('windows')
export class TrainingWindow {
  @PrimaryColumn('uuid') id!: string;
  @Column('integer') assignmentKey!: number;
  @Column('integer') personKey!: number;
  @Column('date') occurrenceStart!: Day;
  @Column('timestamptz') opensAt!: Date;

  /** Since when `dueAt`, `graceUntil` and `withdrawnAt` have held. */
  @Column('timestamptz') validFrom!: Date;
  @Column('timestamptz') dueAt!: Date;
  @Column('timestamptz') graceUntil!: Date;
  @Column('timestamptz', { nullable }) withdrawnAt!: Date | null;

  @Column('timestamptz', { nullable }) exemptedAt!: Date | null;
  @Column('timestamptz', { nullable }) startedAt!: Date | null;
  /** From when it counts as completed: `completedAt`, unless it took an extension to count. */
  @Column('timestamptz', { nullable }) creditedAt!: Date | null;
  @Column('timestamptz', { nullable }) completedAt!: Date | null;
  @Column('text', { nullable }) enrollmentId!: string | null;

  @Column('timestamptz', { nullable }) nextStepAt!: Date | null;
  @Column('timestamptz', { nullable }) notifiedUntil!: Date | null;
  @Column('integer') escalationLevel!: number;
  @Column('text', { nullable }) announcedState!: WindowState | null;
}

/** What held for a window before an extension, a pause or a return changed it. */
@Entity('former_terms')
export class FormerTerms {
  @PrimaryColumn('uuid') windowId!: string;
  @PrimaryColumn('timestamptz') validFrom!: Date;
  @Column('timestamptz') validUntil!: Date;
  @Column('timestamptz') dueAt!: Date;
  @Column('timestamptz') graceUntil!: Date;
  @Column('timestamptz', { nullable }) withdrawnAt!: Date | null;
}
