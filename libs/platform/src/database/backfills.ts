import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Clock } from '../clock';
import { Jobs } from '../jobs';
import { BackfillProgress } from './backfill-progress.entity';
import { Database } from './database';
import { execute, sql } from './sql';

/** Changes a few rows after `position`. Returns where to go on, or `null` when none are left. */
export type BackfillStep = (db: EntityManager, position: string | null) => Promise<string | null>;

/**
 * Brings existing rows in line with a migration, in the background and a step at a time. A step
 * commits with its position, so after a restart any replica goes on from there.
 */
@Injectable()
export class Backfills {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly clock: Clock,
  ) {}

  /** Call from a provider's constructor. A name runs to its end once. */
  register(name: string, step: BackfillStep): void {
    const job = `backfill-${name}`;
    let finished = false;
    this.jobs.every(job, 5000, async () => {
      if (finished) return false;
      const progress = await this.database.transaction(job, (db) => this.advance(db, name, step));
      finished = progress?.finishedAt != null;
      return progress !== null && !finished;
    });
  }

  /** `null` while another replica takes a step. */
  private async advance(db: EntityManager, name: string, step: BackfillStep) {
    await execute(db, sql`INSERT INTO backfills (name) VALUES (${name}) ON CONFLICT DO NOTHING`);
    const progress = await db.findOne(BackfillProgress, {
      where: { name },
      lock: { mode: 'pessimistic_write', onLocked: 'skip_locked' },
    });
    if (!progress || progress.finishedAt) return progress;

    // A backfill is not an edit. Triggers that keep versions read this, and leave the ETag alone.
    await execute(db, sql`SET LOCAL assay.backfill = 'on'`);
    const position = await step(db, progress.position);
    const advanced = { position, finishedAt: position === null ? this.clock.now() : null };
    await db.update(BackfillProgress, { name }, advanced);
    return advanced;
  }
}
