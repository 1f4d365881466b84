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
  @Column('integer', { name: 'dataset_key' }) datasetKey!: number;
  @Column('text', { name: 'item_id' }) itemId!: string;
  @Column('text', { name: 'user_id' }) userId!: string;
  @Column('text') code!: RefusalCode;
  @Column('text', { name: 'request_id' }) requestId!: string;
  @Column('timestamptz') at!: Date;
}
