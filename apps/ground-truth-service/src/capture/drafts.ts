import { derivedUuid } from '@assay/events';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Dataset } from '../datasets/dataset.entity';
import { type Content, DEFAULT_BUCKET } from '../items/item';
import { ItemsService } from '../items/items.service';
import type { ChangedAnswer } from './answers';
import {
  type Captured,
  insertOrigins,
  lockCaptured,
  type Progress,
  reviseCaptured,
  withdrawCaptured,
} from './origins.queries';
import { turnsOf } from './pairing';
import { isSampled, maskedBy } from './sampling';
import { sourceOf, transcriptOf } from './transcript';
import { findTexts, type KnownTurn } from './turns.queries';

/** A reviewer sees this id, so it is not the event's own. */
const itemIdOf = ({ eventId }: KnownTurn) => derivedUuid('captured', eventId);

const toItem = ({ id, question, history, answer, refs }: Captured): Content => ({
  id,
  bucket: DEFAULT_BUCKET,
  status: 'draft',
  question,
  history,
  answer,
  acceptedAnswers: [],
  candidate: null,
  refs,
  tags: ['captured'],
  metadata: {},
});

/**
 * The id of the one item that is to hold the answer, if any is. An item is named after the first
 * message, but one that began at a later message keeps the answer once somebody has worked on it.
 */
function holderOf(dataset: Dataset, changed: ChangedAnswer, existing: Map<string, Progress>) {
  if (!changed.question) return undefined;
  const ids = changed.earlierParts.map(itemIdOf);
  const worked = (progress: Progress) => ids.find((id) => existing.get(id) === progress);
  const first = itemIdOf(changed.answer[0]);
  const isWanted =
    existing.has(first) || isSampled(dataset, dataset.capture?.sampleRate ?? 0, changed);
  return worked('settled') ?? worked('drafted') ?? (isWanted ? first : undefined);
}

/** Keeps a dataset's captured items in step with what is known of their conversations. */
@Injectable()
export class Drafts {
  constructor(private readonly items: ItemsService) {}

  async update(
    db: EntityManager,
    dataset: Dataset,
    answers: ChangedAnswer[],
    at: Date,
  ): Promise<void> {
    const earlierIds = answers.flatMap(({ earlierParts }) => earlierParts.map(itemIdOf));
    const existing = await lockCaptured(db, dataset, earlierIds);
    const holders = new Map<string, ChangedAnswer>();
    for (const answer of answers) {
      const id = holderOf(dataset, answer, existing);
      if (id && existing.get(id) !== 'settled') holders.set(id, answer);
    }
    const obsolete = earlierIds.filter(
      (id) => existing.get(id) === 'untouched' && !holders.has(id),
    );
    await withdrawCaptured(db, dataset, obsolete);
    if (holders.size === 0) return;

    const texts = await findTexts(db, [...new Set([...holders.values()].flatMap(turnsOf))]);
    const captured = [...holders].flatMap(([id, answer]): Captured[] => {
      const transcript = transcriptOf(answer, texts, maskedBy(dataset));
      return transcript ? [{ id, ...transcript, ...sourceOf(answer), ...answer.unit }] : [];
    });
    const known = captured.filter(({ id }) => existing.has(id));
    await reviseCaptured(db, dataset, known, at);

    const fresh = captured.filter(({ id }) => !existing.has(id));
    if (fresh.length === 0) return;
    const arrival = { action: 'captured', by: null, at } as const;
    const added = await this.items.add(db, dataset.key, fresh.map(toItem), arrival);
    await insertOrigins(
      db,
      dataset,
      fresh.filter(({ id }) => added.has(id)),
    );
  }
}
