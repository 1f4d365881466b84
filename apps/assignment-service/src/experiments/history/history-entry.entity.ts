import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

export const ACTIONS = ['created', 'updated', 'activated', 'paused', 'completed'] as const;
export type Action = (typeof ACTIONS)[number];

export interface Change {
  field: string;
  from: unknown;
  to: unknown;
}

/** The audit row of a change to an experiment. */
@Entity('history')
export class HistoryEntry {
  @PrimaryGeneratedColumn('identity', { type: 'bigint' }) id!: string;
  @Column('integer') experimentKey!: number;
  @Column('timestamptz') at!: Date;
  @Column('text') actor!: string;
  @Column('text') action!: Action;
  @Column('jsonb') changes!: Change[];
  @Column('text', { nullable: true }) reason?: string | null;
}
