import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Reference } from '../items/item';
import type { Details } from './messages';

/** A recent message, already masked, among which an answer finds its question. */
@Entity('turns')
export class StoredTurn {
  @PrimaryColumn('uuid') unit!: string;
  @PrimaryColumn('uuid') session!: string;
  @PrimaryColumn('timestamptz') saidAt!: Date;
  @PrimaryColumn('bigint') seq!: string;
  @Column('uuid') eventId!: string;
  @Column('text') role!: string;
  @Column('text') content!: string;
  @Column('jsonb', { nullable: true }) refs!: Reference[] | null;
  @Column('jsonb', { nullable: true }) details!: Details | null;
  @Column('timestamptz') storedAt!: Date;
}
