import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('dead_letters')
export class DeadLetterEntity {
  @PrimaryColumn('uuid') id!: string;
  @Column('bigint') position!: string;
  @Column('text') tenantId!: string;
  @Column('text') consumer!: string;
  @Column('text') topic!: string;
  /** Where the message names one, so that erasing the unit erases this too. */
  @Column('text', { nullable: true }) unitKey!: string | null;
  @Column('json') headers!: Record<string, string>;
  @Column('bytea') value!: Buffer;
  @Column('text') reason!: string;
  @Column('timestamptz') createdAt!: Date;
}
