import { Consumers, derivedUuid, subscribeToEvents, type TenantEvent } from '@assay/events';
import { Clock, Jobs } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager, In, IsNull, Not } from 'typeorm';
import { Dataset } from '../datasets/dataset.entity';
import { DEFAULT_BUCKET, type Turn } from '../items/item';
import { insertItems } from '../items/items.queries';
import { GroundTruthSettings } from '../settings';
import { type Message, messageIn, samplerFor, unitDigest } from './messages';
import { type Captured, correctQuestions, eraseCaptured, insertOrigins } from './origins.queries';
import {
  findAnswersAfter,
  findTurnsBefore,
  forgetTurnsBefore,
  forgetTurnsOf,
  placeOf,
  rememberTurns,
} from './turns.queries';

/** What an answer was to. Nothing for a greeting, which answers no question. */
function askedIn(eventId: string, earlier: Turn[] = []) {
  const asked = earlier.findLastIndex(({ role }) => role === 'user');
  const question = earlier[asked]?.content;
  if (question === undefined) return [];
  // A reviewer sees this id, so it is not the event's own.
  return [{ id: derivedUuid('captured', eventId), question, history: earlier.slice(0, asked) }];
}

const toCaptured = ({ event, content }: Message, earlier?: Turn[]): Captured[] =>
  askedIn(event.event_id, earlier).map((asked) => ({
    item: {
      ...asked,
      bucket: DEFAULT_BUCKET,
      status: 'draft',
      answer: content,
      refs: [],
      tags: ['captured'],
      metadata: {},
    },
    event,
  }));

/** Turns a sample of production answers into drafts. */
@Injectable()
export class CaptureConsumer {
  constructor(
    private readonly clock: Clock,
    consumers: Consumers,
    jobs: Jobs,
    db: DataSource,
    settings: GroundTruthSettings,
  ) {
    subscribeToEvents(consumers, {
      name: 'assay-ground-truth',
      eventTypes: ['message_sent'],
      onEvents: (manager, events) => this.onEvents(manager, events),
      onErasure: async (manager, tenantId, unit) => {
        await forgetTurnsOf(manager, unitDigest(tenantId, unit));
        await eraseCaptured(manager, tenantId, unit);
      },
    });
    jobs.every('forget old turns', 60_000, () =>
      forgetTurnsBefore(
        db.manager,
        new Date(clock.nowMs() - settings.CAPTURE_MEMORY_HOURS * 3_600_000),
      ),
    );
  }

  /** A tenant that captures nothing has none of its messages stored. */
  private async onEvents(manager: EntityManager, events: TenantEvent[]): Promise<void> {
    const datasets = await manager.find(Dataset, {
      where: {
        tenantId: In([...new Set(events.map(({ tenantId }) => tenantId))]),
        capture: Not(IsNull()),
      },
      // Every replica then takes the datasets' locks in the same order.
      order: { tenantId: 'ASC', key: 'ASC' },
    });
    for (const tenantId of new Set(datasets.map((dataset) => dataset.tenantId))) {
      const isOwn = (owned: { tenantId: string }) => owned.tenantId === tenantId;
      const messages = events
        .filter(isOwn)
        .flatMap(({ event }) => messageIn(tenantId, event) ?? []);
      await this.capture(manager, datasets.filter(isOwn), messages);
    }
  }

  private async capture(
    manager: EntityManager,
    datasets: Dataset[],
    messages: Message[],
  ): Promise<void> {
    const at = this.clock.now();
    const samples = datasets.map((dataset) => {
      const isSampled = samplerFor(dataset.name, dataset.capture ?? { sampleRate: 0 });
      return {
        dataset,
        answers: messages.filter(({ role, event }) => role === 'assistant' && isSampled(event)),
      };
    });
    const overtaking = await findAnswersAfter(
      manager,
      messages.filter(({ role }) => role === 'user').map(placeOf),
    );
    await rememberTurns(manager, messages, at);
    const corrections = [...(await findTurnsBefore(manager, overtaking))].flatMap(
      ([eventId, turns]) => askedIn(eventId, turns),
    );
    const sampled = new Set(samples.flatMap(({ answers }) => answers));
    const earlier = await findTurnsBefore(manager, [...sampled].map(placeOf));

    for (const { dataset, answers } of samples) {
      if (corrections.length > 0) await correctQuestions(manager, dataset, corrections, at);
      const captured = answers.flatMap((answer) =>
        toCaptured(answer, earlier.get(answer.event.event_id)),
      );
      if (captured.length === 0) continue;
      const added = await insertItems(
        manager,
        dataset.key,
        captured.map(({ item }) => item),
        { action: 'captured', by: null, at },
      );
      await insertOrigins(
        manager,
        dataset,
        captured.filter(({ item }) => added.has(item.id)),
      );
    }
  }
}
