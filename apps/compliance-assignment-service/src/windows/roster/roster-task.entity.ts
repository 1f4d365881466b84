import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { Day } from '../../assignments/schedules/calendar';

@Entity('roster_tasks')
export class RosterTask {
  @PrimaryGeneratedColumn('identity', { type: 'bigint', generatedIdentity: 'ALWAYS' }) id!: string;
  @Column('text') tenantId!: string;
  @Column('integer') assignmentKey!: number;
  /** The occurrence to enrol people in, or `null` to withdraw those no longer targeted. */
  @Column('date', { nullable: true }) occurrenceStart!: Day | null;
  /** Whether an occurrence that has begun keeps its deadlines, rather than starting them today. */
  @Column('boolean') keepsSchedule!: boolean;
  /** `null` for everyone. */
  @Column('integer', { array: true, nullable: true }) personKeys!: number[] | null;
}
