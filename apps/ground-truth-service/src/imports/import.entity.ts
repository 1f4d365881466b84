import { Column, Entity, PrimaryColumn } from 'typeorm';

/** A file that has added or revised items, and how many. */
@Entity('imports')
export class Import {
  @PrimaryColumn('uuid') id!: string;
  @Column('bigint') key!: string;
  @Column('integer') datasetKey!: number;
  @Column('integer') imported!: number;
  @Column('integer') updated!: number;
  @Column('integer') removed!: number;
  @Column('text') createdBy!: string;
  @Column('timestamptz') createdAt!: Date;
}
