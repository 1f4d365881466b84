import {
  BooleanField,
  EnumField,
  NestedField,
  NumberField,
  TextField,
  TimestampField,
} from '@assay/platform';
import { COMMENT, ItemIdentity, LONG_TEXT } from '../items/items.dto';
import type { Score } from '../rubric/rubric';
import { ScoresField } from '../rubric/rubric.dto';
import { type Shortfall, SHORTFALLS } from './shortfall';

const [optional, nullable] = [true, true];

export class AssignmentPath {
  @TextField({ maxLength: 2048 }) dataset!: string;
  @TextField({ maxLength: 2048 }) bucket!: string;
  @TextField({ maxLength: 2048 }) item_id!: string;
}

export class AssignmentSummary extends ItemIdentity {
  @TextField({ maxLength: 400, description: 'Its first 200 characters.' }) question!: string;
  @TimestampField() assignedAt!: string;
  @TimestampField({ description: 'When the claim lapses, unless the item is saved first.' })
  leaseExpiresAt!: string;
}

export class Edits {
  @TextField({ ...LONG_TEXT, optional, nullable, description: 'Kept if omitted; null clears it.' })
  answer?: string | null;
  @ScoresField({
    optional,
    clears: true,
    description: "By the names in the dataset's rubric. An omitted score is kept; null clears one.",
  })
  scores?: Record<string, Score | null>;
  @TextField({ ...COMMENT, optional, description: 'Kept if omitted; null clears it.' })
  comment?: string | null;
}

export class Review extends Edits {
  @BooleanField({ optional, description: '`false` saves a draft. Give this or `status`.' })
  approve?: boolean;
  @EnumField(['skipped', 'deleted'], { optional }) status?: 'skipped' | 'deleted';
}

/** What the reviewers agree on is kept. All that they differ in must be given, or taken from one. */
export class Settlement extends Edits {
  @TextField({ optional, description: 'Takes the status, answer and scores of their review.' })
  reviewer?: string;
  @EnumField(['approved', 'deleted'], { optional }) status?: 'approved' | 'deleted';
}

export class ClaimRequest {
  @NumberField({ optional, integer: true, min: 1, max: 200, description: 'Defaults to 10.' })
  limit = 10;
  @TextField({ optional, nullable, description: 'Defaults to any.' }) dataset?: string | null;
  @TextField({ optional, description: 'Claims just this item of `dataset`, as after a lapse.' })
  itemId?: string;
}

export class ClaimResult {
  @NestedField(() => AssignmentSummary, { list: {} }) assigned!: AssignmentSummary[];
  @NumberField({ integer: true }) requested!: number;
  @NumberField({ integer: true }) assignedCount!: number;
  @EnumField(Object.keys(SHORTFALLS), {
    optional,
    description: 'Why there are fewer than requested, if there are.',
  })
  reason?: Shortfall;
  @TextField({ optional, description: 'The reason in words.' }) message?: string;
}

export class Assignee {
  @TextField({ matches: { pattern: /^\P{Cc}*$/u, message: 'must have no control characters' } })
  userId!: string;
}
