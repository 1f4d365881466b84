import { Column, Entity, type EntityManager, PrimaryGeneratedColumn } from 'typeorm';
import type { Change } from './changes';

export const ACTIONS = ['created', 'updated', 'activated', 'paused', 'completed'] as const;
export type Action = (typeof ACTIONS)[number];

@Entity('history')
export class HistoryEntry {
  @PrimaryGeneratedColumn('identity', { type: 'bigint' }) id!: string;
  @Column('integer', { name: 'experiment_key' }) experimentKey!: number;
  @Column('timestamptz') at!: Date;
  @Column('text') actor!: string;
  @Column('text') action!: Action;
  @Column('jsonb') changes!: Change[];
  @Column('text', { nullable: true }) reason?: string | null;
}

export async function recordHistory(
  manager: EntityManager,
  entry: Omit<HistoryEntry, 'id'>,
): Promise<void> {
  await manager.insert(HistoryEntry, { ...entry, changes: entry.changes as object[] });
}
