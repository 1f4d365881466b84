import { Column, Entity, PrimaryColumn } from 'typeorm';

/** The audit row of an erasure: that it took place, without the id that it was about. */
@Entity('erasures')
export class ErasureRecord {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') tenantId!: string;
  @Column('text') actor!: string;
  @Column('text') requestId!: string;
  @Column('integer') events!: number;
  @Column('timestamptz') erasedAt!: Date;
}
