import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';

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

/** The answer is all of an approved item's content that can change later, so only that is copied. */
@Entity('snapshot_items')
export class SnapshotItem {
  @PrimaryColumn('integer') snapshotKey!: number;
  @PrimaryColumn('bigint') seq!: string;
  @Column('text') id!: string;
  @Column('text', { nullable: true }) answer!: string | null;
}
