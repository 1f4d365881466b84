import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('span_claims')
export class SpanClaim {
  @PrimaryColumn('text') tenantId!: string;
  /** A trace's id, a span's id, and what is claimed. */
  @PrimaryColumn('text') key!: string;
  /** False if the span wraps one that reports the call. */
  @Column('boolean') reports!: boolean;
  @Column('timestamptz') claimedAt!: Date;
}
