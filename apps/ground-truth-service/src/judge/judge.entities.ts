import type { ExperimentReference, UnitReference } from '@assay/events';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Scores } from '../rubric/rubric';
import type { Case, FailureKind } from './model/judgement';

const nullable = true;

/** What an event about the answer must say, and the judge may not know. */
export interface AnswerSource extends UnitReference {
  eventId: string;
  answerId: string | null;
  answeredAt: string;
  experiments: ExperimentReference[];
}

/** One dataset's part in an event that was sent. */
export interface Published {
  source: AnswerSource;
  revision: number;
  metrics: Record<string, number>;
}

/** A production answer that was sampled for the judge. Those that wait are its queue. */
@Entity('judged_answers')
export class JudgedAnswer {
  @PrimaryColumn('integer') datasetKey!: number;
  @PrimaryColumn('text') id!: string;
  /** A digest of the tenant and the unit, by which erasure finds the row. */
  @Column('uuid') unit!: string;
  @Column('jsonb') source!: AnswerSource;
  /** Of the material and the source. It tells whether a late message has changed them. */
  @Column('uuid') digest!: string;
  /** `withdrawn` has turned out to be no answer of its own, and may have a score to take back. */
  @Column('text') state!: 'waiting' | 'withdrawn' | 'finished';
  /** Masked, and kept only while the answer waits. */
  @Column('jsonb', { nullable }) material!: Case | null;
  /** During a call, when another replica may take it over. */
  @Column('timestamptz', { nullable }) dueAt!: Date | null;
  @Column('integer') attempts!: number;
  /** Names the one call whose result is wanted. */
  @Column('uuid', { nullable }) claim!: string | null;
  /** The day whose limit it has been counted against. */
  @Column('text', { nullable }) countedOn!: string | null;
  /** Of the judge that gave the scores; see `setupOf`. */
  @Column('uuid', { nullable }) setup!: string | null;
  @Column('jsonb', { nullable }) scores!: Scores | null;
  /** The same for all rows whose events replace each other in results. */
  @Column('uuid', { nullable }) publishedAs!: string | null;
  @Column('jsonb', { nullable }) published!: Published | null;
  /** When it is given up, or deleted if it is finished. One that experts have too is kept. */
  @Column('timestamptz', { nullable }) expiresAt!: Date | null;
}

export type DayTally = 'sent' | 'passed_over' | 'expired';

/** How many of a dataset's answers met one fate on one day, in UTC. */
@Entity('judge_days')
export class JudgeDay {
  @PrimaryColumn('integer') datasetKey!: number;
  @PrimaryColumn('text') day!: string;
  @PrimaryColumn('text') tally!: DayTally;
  @Column('integer') answers!: number;
}

/** The sum of a judge's calls that had one outcome. */
@Entity('judge_calls')
export class JudgeCalls {
  @PrimaryColumn('integer') datasetKey!: number;
  @PrimaryColumn('uuid') setup!: string;
  @PrimaryColumn('text') outcome!: 'scored' | FailureKind;
  @Column('float8') calls!: number;
  /** Those after which the answer was left without a score. */
  @Column('float8') givenUp!: number;
  @Column('float8') inputTokens!: number;
  @Column('float8') outputTokens!: number;
  @Column('timestamptz') firstAt!: Date;
  @Column('timestamptz') lastAt!: Date;
  @Column('text', { nullable }) lastDetail!: string | null;
}
