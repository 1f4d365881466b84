import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('webhook_deliveries')
export class WebhookDelivery {
  @PrimaryColumn('bigint') position!: string;
  @Column('timestamptz') createdAt!: Date;
  /** During an attempt, when another replica may take it over. */
  @Column('timestamptz') dueAt!: Date;
  @Column('integer') attempts!: number;
  @Column('text') receiver!: string;
  @Column('text') tenantId!: string;
  @Column('text') topic!: string;
  @Column('text') eventId!: string;
  @Column('text') type!: string;
  @Column('text') time!: string;
  @Column('text') data!: string;
  @Column('text', { nullable: true }) lastFailure!: string | null;
}

export type NewDelivery = Pick<
  WebhookDelivery,
  'receiver' | 'tenantId' | 'topic' | 'eventId' | 'type' | 'time' | 'data'
>;
