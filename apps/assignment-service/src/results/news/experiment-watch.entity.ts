import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Memory } from './news';

@Entity('experiment_watches')
export class ExperimentWatch {
  @PrimaryColumn('integer') experimentKey!: number;
  @Column('timestamptz') dueAt!: Date;
  /** Null until the first look at an experiment that ran before there were announcements. */
  @Column('jsonb', { nullable: true }) memory!: Memory | null;
}
