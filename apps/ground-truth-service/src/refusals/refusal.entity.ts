import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

/** The ways in which a write to an item is refused, and audited. */
export const REFUSALS = {
  ASSIGNMENT_OWNERSHIP: { status: 403, message: 'Item is assigned to a different user.' },
  IF_MATCH_REQUIRED: {
    status: 412,
    message: "Send the item's current ETag in the If-Match header.",
  },
  ETAG_MISMATCH: { status: 412, message: 'ETag does not match current resource version.' },
};
export type RefusalCode = keyof typeof REFUSALS;

@Entity('refusals')
export class Refusal {
  @PrimaryGeneratedColumn('identity', { type: 'bigint' }) key!: string;
  @Column('integer') datasetKey!: number;
  @Column('text') itemId!: string;
  @Column('text') userId!: string;
  @Column('text') code!: RefusalCode;
  @Column('text') requestId!: string;
  @Column('timestamptz') at!: Date;
}
