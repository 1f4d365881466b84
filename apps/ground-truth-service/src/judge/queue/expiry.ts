import { Clock, Database, execute, Jobs, type Origin, queryRows, sql } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { JudgedAnswer } from '../judge.entities';
import { holdDataset } from './claims.queries';
import { addToDay } from './days';
import { Results } from './results';

const AT_ONCE = 500;

type Expired = Pick<JudgedAnswer, 'datasetKey' | 'id' | 'unit' | 'state'>;

/** The scores of an answer that experts have too are kept, to be set against theirs. */
function forget(db: EntityManager, rows: Expired[], now: Date) {
  return execute(
    db,
    sql`WITH expired AS (
          SELECT j.* FROM json_to_recordset(${JSON.stringify(rows)}) AS given ("datasetKey" integer, id text), LATERAL (
            SELECT dataset_key, id,
              EXISTS (SELECT FROM origins o WHERE (o.dataset_key, o.id) = (j.dataset_key, j.id)) AS is_captured
            FROM judged_answers j WHERE (dataset_key, id) = ("datasetKey", given.id) AND expires_at <= ${now}
            FOR UPDATE SKIP LOCKED) j
        ), kept AS (
          UPDATE judged_answers j SET expires_at = NULL FROM expired e
          WHERE is_captured AND (j.dataset_key, j.id) = (e.dataset_key, e.id)
        )
        DELETE FROM judged_answers j USING expired e
        WHERE NOT is_captured AND (j.dataset_key, j.id) = (e.dataset_key, e.id)`,
  );
}

/** Takes back withdrawn scores, and ends what has waited or been kept too long. It needs no model. */
@Injectable()
export class Expiry {
  constructor(
    private readonly results: Results,
    private readonly database: Database,
    private readonly clock: Clock,
    jobs: Jobs,
  ) {
    jobs.every('expire judged answers', 10_000, (job) => this.step(job));
  }

  private async step(job: Origin): Promise<boolean> {
    const now = this.clock.now();
    const rows = await this.database.run(job, (db) =>
      queryRows<Expired>(
        db,
        sql`SELECT dataset_key AS "datasetKey", id, unit, state FROM judged_answers
            WHERE expires_at <= ${now} ORDER BY expires_at LIMIT ${AT_ONCE}`,
      ),
    );
    const finished = rows.filter(({ state }) => state === 'finished');
    if (finished.length > 0) await this.database.run(job, (db) => forget(db, finished, now));
    for (const row of rows.filter(({ state }) => state !== 'finished'))
      await this.database.transaction(job, (db) => this.giveUp(db, row, now));
    return rows.length === AT_ONCE;
  }

  private async giveUp(db: EntityManager, expired: Expired, now: Date): Promise<void> {
    const dataset = await holdDataset(db, expired.datasetKey);
    if (!dataset) return;
    const row = await this.results.lock(db, dataset, expired);
    if (!row?.expiresAt || row.expiresAt > now) return;
    await this.results.finish(db, dataset, row, undefined, now);
    if (row.state === 'waiting') await addToDay(db, row.datasetKey, now, 'expired');
  }
}
