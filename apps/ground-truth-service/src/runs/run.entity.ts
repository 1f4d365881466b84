import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import type { Brief, Case } from '../judge/model/judgement';
import type { ScoreSpec } from './scores';

/** The judge as it was when the run came. */
export interface RunJudge extends Brief {
  model: string;
}

@Entity('runs')
export class Run {
  @PrimaryGeneratedColumn('identity') key!: number;
  @Column('integer') datasetKey!: number;
  @Column('text') name!: string;
  @Column('text', { nullable: true }) snapshot!: string | null;
  /** When it came. */
  @Column('integer') itemCount!: number;
  @Column('jsonb') scores!: ScoreSpec[];
  @Column('jsonb', { nullable: true }) judge!: RunJudge | null;
  @Column('text') createdBy!: string;
  @Column('timestamptz') createdAt!: Date;
}

/** One for each item of the set, whether or not the file had an output for it. */
@Entity('run_items')
export class RunItem {
  @PrimaryColumn('integer') runKey!: number;
  @PrimaryColumn('integer') place!: number;
  @Column('integer') datasetKey!: number;
  @Column('text') id!: string;
  /** Of what was asked and what was right. Two runs are paired only where it is the same. */
  @Column('uuid') digest!: string;
  /** In the order of the run's `scores`. */
  @Column('double precision', { array: true }) scores!: (number | null)[];
  @Column('text', { nullable: true }) output!: string | null;
  /** A copy, since the item can change while it waits. Null once the judge is done with it. */
  @Column('jsonb', { nullable: true }) judgeCase!: Omit<Case, 'answer'> | null;
  @Column('timestamptz', { nullable: true }) judgeDueAt!: Date | null;
  @Column('integer') judgeAttempts!: number;
  /** Why the last try gave no scores. It is final if nothing is due. */
  @Column('text', { nullable: true }) judgeFailure!: string | null;
}
