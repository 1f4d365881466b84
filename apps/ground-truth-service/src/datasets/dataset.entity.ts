import type { Condition } from '@assay/conditions';
import type { MaskKind } from '@assay/masking';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { Rubric } from '../rubric/rubric';

export interface Capture {
  sampleRate: number;
  condition?: Condition | null;
  /** Every kind, unless it is given. */
  mask?: MaskKind[] | null;
}

/** The share of items that go to several reviewers, and to how many. */
export interface Overlap {
  rate: number;
  reviewers: number;
}

/** The share of production answers that a model scores on the rubric, and how. */
export interface Judge {
  sampleRate: number;
  instructions?: string | null;
  dailyLimit?: number | null;
}

@Entity('datasets')
export class Dataset {
  @PrimaryGeneratedColumn('identity') key!: number;
  @Column('text') tenantId!: string;
  @Column('text') name!: string;
  @Column('text', { nullable: true }) instructions!: string | null;
  @Column('integer') leaseSeconds!: number;
  @Column('text', { nullable: true }) requiredCourseId!: string | null;
  @Column('jsonb', { nullable: true }) capture!: Capture | null;
  @Column('jsonb', { nullable: true }) rubric!: Rubric | null;
  @Column('jsonb', { nullable: true }) overlap!: Overlap | null;
  @Column('jsonb', { nullable: true }) judge!: Judge | null;
  @Column('timestamptz') createdAt!: Date;
}
