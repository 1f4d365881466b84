import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Dataset } from '../datasets/dataset.entity';
import { JudgeQueue, type Sampled } from '../judge/queue/judge-queue';
import type { ChangedAnswer } from './answers';
import { earlierIdsOf, holderOf } from './holders';
import type { Progress } from './origins.queries';
import { turnsOf } from './pairing';
import { isSampled, maskedBy } from './sampling';
import { sourceOf, transcriptOf } from './transcript';
import { findTexts } from './turns.queries';

/**
 * Keeps the judge's queue in step with the conversations, as `Drafts` does the items. Both draw the
 * same number for an answer, so the captured answers are a random part of the judged ones. Both give
 * it the same id, and both leave it alone once an expert has decided, so the two score the same text.
 */
@Injectable()
export class Judging {
  constructor(private readonly queue: JudgeQueue) {}

  /** Gives the answers for which the daily limit has no room. Those must not be captured either. */
  async update(
    db: EntityManager,
    dataset: Dataset,
    answers: ChangedAnswer[],
    items: Map<string, Progress>,
    now: Date,
  ): Promise<Set<ChangedAnswer>> {
    if (!this.queue.isOpenTo(dataset) || answers.length === 0) return new Set();
    const earlierIds = new Set(earlierIdsOf(answers));
    const holders = answers.flatMap((answer) => {
      const id = holderOf(answer, items, () => true);
      const isDrawn = isSampled(dataset, dataset.judge?.sampleRate ?? 0, answer);
      return id && items.get(id) !== 'settled' ? { id, answer, isDrawn } : [];
    });
    const drawnIds = holders.filter(({ isDrawn }) => isDrawn).map(({ id }) => id);
    const known = await this.queue.known(db, dataset, [...earlierIds, ...drawnIds]);

    const heldIds = new Set(holders.map(({ id }) => id));
    const obsolete = [...earlierIds].filter(
      (id) => known.has(id) && !heldIds.has(id) && (items.get(id) ?? 'untouched') === 'untouched',
    );
    await this.queue.withdraw(db, dataset, obsolete, now);

    const changed = holders.filter(({ id }) => known.has(id) && earlierIds.has(id));
    const fresh = holders.filter(({ id, isDrawn }) => isDrawn && !known.has(id));
    const room = fresh.length > 0 ? await this.queue.room(db, dataset, now) : 0;
    const passedOver = fresh.splice(room).map(({ answer }) => answer);
    const firstSeen = passedOver.filter(({ earlierParts }) => earlierParts.length === 0);
    await this.queue.countPassedOver(db, dataset, firstSeen.length, now);
    await this.queue.put(db, dataset, await this.read(db, dataset, [...changed, ...fresh]), now);
    return new Set(passedOver);
  }

  private async read(
    db: EntityManager,
    dataset: Dataset,
    holders: { id: string; answer: ChangedAnswer }[],
  ): Promise<Sampled[]> {
    if (holders.length === 0) return [];
    const answers = new Map(holders.map(({ id, answer }) => [id, answer]));
    const texts = await findTexts(db, [...new Set([...answers.values()].flatMap(turnsOf))]);
    return [...answers].flatMap(([id, answer]) => {
      const material = transcriptOf(answer, texts, maskedBy(dataset));
      const source = { ...sourceOf(answer), ...answer.unit };
      return material ? { id, unit: answer.answer[0].unit, source, material } : [];
    });
  }
}
