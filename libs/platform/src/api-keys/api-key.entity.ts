import type { Role } from '@assay/auth';
import { Column, Entity, Generated, PrimaryColumn } from 'typeorm';

@Entity('api_keys')
export class StoredKey {
  @PrimaryColumn('uuid') id!: string;
  /** The order in which keys were made. */
  @Column('bigint') @Generated('increment') position!: string;
  @Column('text') tenantId!: string;
  @Column('text') digest!: string;
  /** Of the `Idempotency-Key` that it was made with, and of who sent that. */
  @Column('text', { nullable: true }) requestDigest!: string | null;
  @Column('text') name!: string;
  @Column('text', { array: true }) roles!: Role[];
  @Column('text') createdBy!: string;
  @Column('timestamptz') createdAt!: Date;
  @Column('timestamptz', { nullable: true }) expiresAt!: Date | null;
  @Column('timestamptz', { nullable: true }) lastUsedAt!: Date | null;
  /** The row stays, since events and audit records name the key by its id alone. */
  @Column('timestamptz', { nullable: true }) revokedAt!: Date | null;
}
