import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity('snapshots')
export class Snapshot {
  @PrimaryGeneratedColumn('identity') key!: number;
  @Column('integer', { name: 'dataset_key' }) datasetKey!: number;
  @Column('text') name!: string;
  @Column('integer', { name: 'item_count' }) itemCount!: number;
  @Column('integer', { name: 'erased_count' }) erasedCount!: number;
  @Column('text', { name: 'content_hash' }) contentHash!: string;
  @Column('text', { name: 'created_by' }) createdBy!: string;
  @Column('timestamptz', { name: 'created_at' }) createdAt!: Date;
}
