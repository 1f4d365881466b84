import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('deferred_messages')
export class DeferredMessage {
  @PrimaryColumn('text') consumer!: string;
  @PrimaryColumn('text') tenantId!: string;
  @PrimaryColumn('bigint') position!: string;
  @Column('uuid') id!: string;
  @Column('text') topic!: string;
  @Column('double precision') writtenAt!: number;
  @Column('json') headers!: Record<string, string>;
  @Column('bytea') value!: Buffer;
}
