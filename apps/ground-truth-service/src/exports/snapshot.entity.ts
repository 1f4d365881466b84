import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import type { EditedContent } from '../items/item';

@Entity('snapshots')
export class Snapshot {
  @PrimaryGeneratedColumn('identity') key!: number;
  @Column('integer') datasetKey!: number;
  @Column('text') name!: string;
  @Column('integer') itemCount!: number;
  @Column('integer') erasedCount!: number;
  @Column('text') contentHash!: string;
  @Column('text') createdBy!: string;
  @Column('timestamptz') createdAt!: Date;
}

/** The answer is copied at once. A trigger copies the rest when the item is about to lose it. */
@Entity('snapshot_items')
export class SnapshotItem {
  @PrimaryColumn('integer') snapshotKey!: number;
  @PrimaryColumn('bigint') seq!: string;
  @Column('text') id!: string;
  @Column('text', { nullable: true }) answer!: string | null;
  @Column('jsonb', { nullable: true }) content!: EditedContent | null;
}
