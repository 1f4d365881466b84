import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Dataset } from '../datasets/dataset.entity';
import { type Content, DEFAULT_BUCKET } from '../items/item';
import { ItemsService } from '../items/items.service';
import type { ChangedAnswer } from './answers';
import { earlierIdsOf, holderOf } from './holders';
import { Judging } from './judging';
import {
  type Captured,
  insertOrigins,
  lockCaptured,
  reviseCaptured,
  withdrawCaptured,
} from './origins.queries';
import { turnsOf } from './pairing';
import { isSampled, maskedBy } from './sampling';
import { sourceOf, transcriptOf } from './transcript';
import { findTexts } from './turns.queries';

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

/** Keeps a dataset's captured items in step with what is known of their conversations. */
@Injectable()
export class Drafts {
  constructor(
    private readonly items: ItemsService,
    private readonly judging: Judging,
  ) {}

  async update(
    db: EntityManager,
    dataset: Dataset,
    answers: ChangedAnswer[],
    at: Date,
  ): Promise<void> {
    const earlierIds = earlierIdsOf(answers);
    const existing = await lockCaptured(db, dataset, earlierIds);
    const passedOver = await this.judging.update(db, dataset, answers, existing, at);
    const holders = new Map<string, ChangedAnswer>();
    for (const answer of answers) {
      const isWanted = () =>
        !passedOver.has(answer) && isSampled(dataset, dataset.capture?.sampleRate ?? 0, answer);
      const id = holderOf(answer, existing, isWanted);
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
