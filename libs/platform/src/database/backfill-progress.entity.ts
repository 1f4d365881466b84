import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('backfills')
export class BackfillProgress {
  @PrimaryColumn('text') name!: string;
  /** Where its next step begins. Null before the first. */
  @Column('text', { nullable: true }) position!: string | null;
  @Column('timestamptz', { nullable: true }) finishedAt!: Date | null;
}
