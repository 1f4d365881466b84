import { Consumers, EVENT_CONSUMERS, subscribeToEvents, type TenantEvent } from '@assay/events';
import { Clock, Database, groupBy, Jobs } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { DatasetsService } from '../datasets/datasets.service';
import { SnapshotsService } from '../exports/snapshots.service';
import { JudgeQueue } from '../judge/queue/judge-queue';
import { GroundTruthSettings } from '../settings';
import { takeIn } from './answers';
import { Drafts } from './drafts';
import { messageIn, unitDigest } from './messages';
import { eraseCaptured } from './origins.queries';
import { intakeOf } from './sampling';
import { StoredTurn } from './turn.entity';
import { forgetTurnsBefore } from './turns.queries';

/** Turns a sample of production answers into drafts. */
@Injectable()
export class CaptureConsumer {
  constructor(
    private readonly datasets: DatasetsService,
    private readonly drafts: Drafts,
    private readonly judge: JudgeQueue,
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
        await judge.erase(db, unitDigest(tenantId, unit));
      },
    });
    jobs.every('forget old turns', 60_000, (job) => {
      const before = new Date(clock.nowMs() - settings.CAPTURE_MEMORY_HOURS * 3_600_000);
      return database.run(job, (db) => forgetTurnsBefore(db, before));
    });
  }

  /** A tenant that captures and judges nothing has none of its messages stored. */
  private async onEvents(db: EntityManager, events: TenantEvent[]): Promise<void> {
    const tenantIds = new Set(events.map(({ tenantId }) => tenantId));
    const capturing = (await this.datasets.capturing(db, [...tenantIds])).filter(
      (dataset) => dataset.capture || this.judge.isOpenTo(dataset),
    );
    const now = this.clock.now();
    for (const [tenantId, datasets] of groupBy(capturing, (dataset) => dataset.tenantId)) {
      const intake = intakeOf(tenantId, datasets);
      const messages = events
        .filter((each) => each.tenantId === tenantId)
        .flatMap(({ event }) => messageIn(intake, event) ?? []);
      const answers = await takeIn(db, messages, now);
      for (const dataset of datasets) await this.drafts.update(db, dataset, answers, now);
    }
  }
}
