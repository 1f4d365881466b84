// An item, and the rows that are deleted with it.
import type { ExperimentReference, UnitType } from '@assay/events';
import { Column, Entity, JoinColumn, ManyToOne, PrimaryColumn } from 'typeorm';
import { Dataset } from '../datasets/dataset.entity';
import type { Status } from '../datasets/statuses';
import type { Scores } from '../rubric/rubric';
import type { Action, Content, EditedContent, Reference, Turn } from './item';
import type { Stage } from './stages';

abstract class ItemKey {
  @PrimaryColumn('integer') datasetKey!: number;
  @PrimaryColumn('text') id!: string;
}

/** What a revision keeps of an item. */
abstract class ItemState extends ItemKey {
  @Column('text') action!: Action;
  @Column('text') status!: Status;
  @Column('text', { nullable: true }) answer!: string | null;
  @Column('jsonb') scores!: Scores;
  @Column('text', { nullable: true }) comment!: string | null;
  @Column('text', { nullable: true }) assignedTo!: string | null;
  @Column('text', { nullable: true }) updatedBy!: string | null;
  @Column('timestamptz') updatedAt!: Date;
}

@Entity('items')
export class Item extends ItemState implements Content {
  @ManyToOne(() => Dataset) @JoinColumn({ name: 'dataset_key' }) dataset!: Dataset;
  /** Its place in the order of arrival, unique across datasets. */
  @Column('bigint') seq!: string;
  /** A trigger raises it at each update, and keeps the version before as a revision. */
  @Column('integer') version!: number;
  @Column('text') bucket!: string;
  @Column('text') question!: string;
  @Column('jsonb') acceptedAnswers!: string[];
  @Column('text', { nullable: true }) candidate!: string | null;
  @Column('jsonb') history!: Turn[];
  @Column('jsonb') refs!: Reference[];
  @Column('jsonb') tags!: string[];
  @Column('jsonb') metadata!: Record<string, unknown>;
  @Column('integer') size!: number;
  @Column('timestamptz', { nullable: true }) assignedAt!: Date | null;
  @Column('text', { array: true }) skippedBy!: string[];
  /** Read it through `stageOf`. */
  @Column('text', { nullable: true }) stage!: Stage | null;
  /** Who has given a blind review, in order of name. It is emptied once the item is decided. */
  @Column('text', { array: true }) reviewedBy!: string[];
  /** Whether a curator has changed its words or refs, which capture must then leave alone. */
  @Column('boolean') isRewritten!: boolean;
  @Column('uuid', { nullable: true }) importId!: string | null;
}

/** A superseded version. These are an item's audit rows. */
@Entity('revisions')
export class Revision extends ItemState {
  @PrimaryColumn('integer') version!: number;
  /** Only if the next version changed it. */
  @Column('jsonb', { nullable: true }) content!: EditedContent | null;
}

/** What a reviewer puts into an item. */
export type Work = Pick<Item, 'answer' | 'scores' | 'comment'>;

/**
 * One reviewer's work on an item that goes to several. A draft has a row of its own, so that a
 * review which is reopened stands until it is replaced.
 */
@Entity('blind_reviews')
export class BlindReview extends ItemKey implements Work {
  @PrimaryColumn('text') reviewer!: string;
  @PrimaryColumn('boolean') isDraft!: boolean;
  /** The item's last version with the words that were reviewed, or 0 while the review counts. */
  @PrimaryColumn('integer') outdatedAfter!: number;
  @Column('text') status!: Status;
  @Column('text', { nullable: true }) answer!: string | null;
  /** A draft that left the answer alone shows what a curator or capture has since made of it. */
  @Column('boolean') followsItem!: boolean;
  /** So that agreement is measured without reading the answers. */
  @Column('text') answerDigest!: string;
  @Column('jsonb') scores!: Scores;
  @Column('text', { nullable: true }) comment!: string | null;
  @Column('timestamptz') at!: Date;
}

/** What a reviewer typed into a write that was refused, kept so that they need not type it again. */
@Entity('unsaved_answers')
export class UnsavedAnswer extends ItemKey {
  @PrimaryColumn('text') userId!: string;
  @Column('text') answer!: string;
}

/** Where a captured item came from, and the answer that it came with. */
@Entity('origins')
export class Origin extends ItemKey {
  @Column('text') tenantId!: string;
  @Column('text') unitType!: UnitType;
  @Column('text') unitId!: string;
  /** Of the answer's first message. */
  @Column('uuid') eventId!: string;
  /** The bot's own id for the answer, if it gave one. */
  @Column('text', { nullable: true }) answerId!: string | null;
  @Column('text') answeredAt!: string;
  @Column('jsonb') experiments!: ExperimentReference[];
  @Column('text') answer!: string;
  @Column('boolean') judged!: boolean;
  /** The last one sent. Version 1 kept none. */
  @Column('jsonb', { nullable: true })
  verdict!: { revision: number; metrics: Record<string, number> } | null;
}

/** What every event about the answer has as its `payload.answer_id`. */
export const answerIdOf = ({ answerId, eventId }: Pick<Origin, 'answerId' | 'eventId'>): string =>
  answerId ?? eventId;

export const keyOf = ({ datasetKey, id }: ItemKey): ItemKey => ({ datasetKey, id });
