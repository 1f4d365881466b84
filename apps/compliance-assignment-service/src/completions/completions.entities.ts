import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Source } from './completions.dto';

const nullable = true;

/** It names its person by id, since it may be recorded before they are in the directory. */
@Entity('completions')
export class Completion {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') tenantId!: string;
  @Column('text') userId!: string;
  @Column('text') courseId!: string;
  @Column('timestamptz') completedAt!: Date;
  @Column('text', { nullable }) courseVersionId!: string | null;
  @Column('text', { nullable }) enrollmentId!: string | null;
  @Column('text') source!: Source;
  @Column('timestamptz') recordedAt!: Date;
  @Column('text') recordedBy!: string;
}

@Entity('course_starts')
export class CourseStartRecord {
  @PrimaryColumn('text') tenantId!: string;
  @PrimaryColumn('text') courseId!: string;
  @PrimaryColumn('text') userId!: string;
  @PrimaryColumn('timestamptz') startedAt!: Date;
  @Column('text', { nullable }) enrollmentId!: string | null;
}

/** Only the release before writes it. See `WaitingActivityJob`. */
@Entity('waiting_activity')
export class WaitingActivity {
  @PrimaryColumn('text') tenantId!: string;
  @PrimaryColumn('boolean') isCompletion!: boolean;
  @PrimaryColumn('text') courseId!: string;
  @PrimaryColumn('text') userId!: string;
  @PrimaryColumn('timestamptz') at!: Date;
  @Column('text', { nullable }) courseVersionId!: string | null;
  @Column('text', { nullable }) enrollmentId!: string | null;
  @Column('text', { nullable }) reportedBy!: string | null;
}
