import {
  Consumers,
  derivedUuid,
  EVENT_CONSUMERS,
  subscribeToEvents,
  type TenantEvent,
} from '@assay/events';
import { Clock, Database, Jobs } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Dataset } from '../datasets/dataset.entity';
import { DatasetsService } from '../datasets/datasets.service';
import { SnapshotsService } from '../exports/snapshots.service';
import { DEFAULT_BUCKET, type Turn } from '../items/item';
import { ItemsService } from '../items/items.service';
import { GroundTruthSettings } from '../settings';
import { type Message, messageIn, samplerFor, unitDigest } from './messages';
import { type Captured, correctQuestions, eraseCaptured, insertOrigins } from './origins.queries';
import { StoredTurn } from './turn.entity';
import {
  findAnswersAfter,
  findTurnsBefore,
  forgetTurnsBefore,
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
      acceptedAnswers: [],
      candidate: null,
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
    private readonly datasets: DatasetsService,
    private readonly items: ItemsService,
    private readonly clock: Clock,
    snapshots: SnapshotsService,
    consumers: Consumers,
    jobs: Jobs,
    database: Database,
    settings: GroundTruthSettings,
  ) {
    subscribeToEvents(consumers, {
      name: EVENT_CONSUMERS.groundTruth,
      eventTypes: ['message_sent'],
      onEvents: (db, events) => this.onEvents(db, events),
      onErasure: async (db, tenantId, unit) => {
        await db.delete(StoredTurn, { unit: unitDigest(tenantId, unit) });
        await snapshots.erase(db, await eraseCaptured(db, tenantId, unit));
      },
    });
    jobs.every('forget old turns', 60_000, (job) => {
      const before = new Date(clock.nowMs() - settings.CAPTURE_MEMORY_HOURS * 3_600_000);
      return database.run(job, (db) => forgetTurnsBefore(db, before));
    });
  }

  /** A tenant that captures nothing has none of its messages stored. */
  private async onEvents(db: EntityManager, events: TenantEvent[]): Promise<void> {
    const tenantIds = new Set(events.map(({ tenantId }) => tenantId));
    const datasets = await this.datasets.capturing(db, [...tenantIds]);
    for (const tenantId of new Set(datasets.map((dataset) => dataset.tenantId))) {
      const isOwn = (owned: { tenantId: string }) => owned.tenantId === tenantId;
      const messages = events
        .filter(isOwn)
        .flatMap(({ event }) => messageIn(tenantId, event) ?? []);
      await this.capture(db, datasets.filter(isOwn), messages);
    }
  }

  private async capture(
    db: EntityManager,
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
      db,
      messages.filter(({ role }) => role === 'user').map(placeOf),
    );
    await rememberTurns(db, messages, at);
    const corrections = [...(await findTurnsBefore(db, overtaking))].flatMap(([eventId, turns]) =>
      askedIn(eventId, turns),
    );
    const sampled = new Set(samples.flatMap(({ answers }) => answers));
    const earlier = await findTurnsBefore(db, [...sampled].map(placeOf));

    for (const { dataset, answers } of samples) {
      if (corrections.length > 0) await correctQuestions(db, dataset, corrections, at);
      const captured = answers.flatMap((answer) =>
        toCaptured(answer, earlier.get(answer.event.event_id)),
      );
      if (captured.length === 0) continue;
      const added = await this.items.add(
        db,
        dataset.key,
        captured.map(({ item }) => item),
        { action: 'captured', by: null, at },
      );
      await insertOrigins(
        db,
        dataset,
        captured.filter(({ item }) => added.has(item.id)),
      );
    }
  }
}
