import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('idempotency_keys')
export class IdempotencyKey {
  /** Stands for the tenant, the caller and the key. */
  @PrimaryColumn('uuid') id!: string;
  @Column('text') fingerprint!: string;
  @Column('json') answer!: object;
  @Column('timestamptz') expiresAt!: Date;
}
