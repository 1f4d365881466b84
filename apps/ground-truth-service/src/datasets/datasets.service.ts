import { type Caller, hasRole } from '@assay/auth';
import { conditionErrors } from '@assay/conditions';
import {
  anyText,
  changesBetween,
  Database,
  etagOf,
  execute,
  invalidBody,
  isLockTimeout,
  type Page,
  type PageQuery,
  PlatformSettings,
  readCursor,
  type RequestContext,
  sql,
  waitAtMost,
  TenantQueue,
  toPage,
  type Write,
  Writes,
} from '@assay/platform';
import { notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { type EntityManager, type FindOneOptions, In, IsNull, MoreThan, Not } from 'typeorm';
import { rubricErrors } from '../rubric/rubric';
import { Dataset } from './dataset.entity';
import type { DatasetChange, DatasetView } from './datasets.dto';
import { judgeErrors } from './judge-rule';
import { progressOf, type Tally, tallyProgress } from './progress';

const settingsOf = ({ key, tenantId, createdAt, ...settings }: Dataset) => settings;

export const datasetEtag = (dataset: Dataset): string => etagOf(settingsOf(dataset));

function viewOf(dataset: Dataset, tallies: Tally[], caller: Caller): DatasetView {
  const { capture, judge, ...open } = settingsOf(dataset);
  // A condition can name a variant, and reviewers judge blind. Their ETag leaves it out too,
  // since they could check a guess against a hash.
  const shown = hasRole(caller, 'curator') ? { ...open, capture, judge } : open;
  return {
    ...shown,
    ...progressOf(tallies.filter(({ datasetKey }) => datasetKey === dataset.key)),
    createdAt: dataset.createdAt.toISOString(),
    etag: etagOf(shown),
  };
}

@Injectable()
export class DatasetsService {
  private readonly countingQueue: TenantQueue;

  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
    { DATABASE_POOL_SIZE }: PlatformSettings,
  ) {
    const total = Math.floor(DATABASE_POOL_SIZE / 2);
    this.countingQueue = new TenantQueue({ total, perTenant: Math.floor(total / 2) });
  }

  async list(ctx: RequestContext, query: PageQuery): Promise<Page<DatasetView>> {
    const [after = ''] = readCursor(query, anyText) ?? [];
    const datasets = await this.database.run(ctx, (db) =>
      db.find(Dataset, {
        where: { tenantId: ctx.tenantId, name: MoreThan(after) },
        order: { name: 'ASC' },
        take: query.limit + 1,
      }),
    );
    const tallies = await this.tally(ctx, datasets);
    return toPage(
      datasets,
      query,
      ({ name }) => [name],
      (dataset) => viewOf(dataset, tallies, ctx),
    );
  }

  async get(ctx: RequestContext, name: string): Promise<DatasetView> {
    const dataset = await this.database.run(ctx, (db) => this.named(db, ctx.tenantId, name));
    return viewOf(dataset, await this.tally(ctx, [dataset]), ctx);
  }

  async put(ctx: RequestContext, name: string, change: DatasetChange): Promise<DatasetView> {
    const errors = [
      ...conditionErrors(change.capture?.condition ?? {}).map((error) => ({
        field: 'capture.condition',
        error,
      })),
      ...rubricErrors(change.rubric ?? []),
    ];
    if (errors.length > 0) throw invalidBody(errors);

    // A snapshot can hold the row for minutes, so a write that finds it locked waits on the heavy pool.
    const save = (write: Write) => this.save(write, name, change);
    const beforeLock = (db: EntityManager) => waitAtMost(db, 10);
    const dataset = await this.writes.run(ctx, save, { beforeLock }).catch((error: unknown) => {
      if (isLockTimeout(error)) return this.writes.run(ctx, save, { heavy: true });
      throw error;
    });
    return viewOf(dataset, await this.tally(ctx, [dataset]), ctx);
  }

  async named(
    db: EntityManager,
    tenantId: string,
    name: string,
    lock?: FindOneOptions['lock'],
  ): Promise<Dataset> {
    const dataset = await db.findOne(Dataset, { where: { tenantId, name }, lock });
    if (!dataset) throw notFound(`There is no dataset "${name}"`);
    return dataset;
  }

  /** Those that have a capture rule or a judge, in one order so that every replica takes their locks in it. */
  capturing(db: EntityManager, tenantIds: string[]): Promise<Dataset[]> {
    return db.find(Dataset, {
      where: [
        { tenantId: In(tenantIds), capture: Not(IsNull()) },
        { tenantId: In(tenantIds), judge: Not(IsNull()) },
      ],
      order: { tenantId: 'ASC', key: 'ASC' },
    });
  }

  /** Says whether it has created one. */
  async createIfMissing({ db, tenantId, now, audit }: Write, name: string): Promise<boolean> {
    // An insert that meets a conflict would use up a key all the same.
    if (await db.existsBy(Dataset, { tenantId, name })) return false;
    const created = await execute(
      db,
      sql`INSERT INTO datasets (tenant_id, name, created_at) VALUES (${tenantId}, ${name}, ${now}) ON CONFLICT DO NOTHING`,
    );
    if (created) await audit({ action: 'dataset.created', subjectId: name, details: {} });
    return created > 0;
  }

  private async save(write: Write, name: string, change: DatasetChange): Promise<Dataset> {
    const { db, tenantId } = write;
    const isNew = await this.createIfMissing(write, name);
    // Not FOR UPDATE, which would hold up the foreign key of a reviewer's refusal.
    const before = await this.named(db, tenantId, name, { mode: 'for_no_key_update' });
    write.checkVersion('dataset', isNew ? undefined : datasetEtag(before));
    await db.save(Dataset, { key: before.key, ...change });
    const after = await this.named(db, tenantId, name);
    const errors = judgeErrors(after);
    if (errors.length > 0) throw invalidBody(errors);
    const changes = changesBetween(settingsOf(before), settingsOf(after));
    if (changes)
      await write.audit({ action: 'dataset.updated', subjectId: name, details: { changes } });
    return after;
  }

  /**
   * Counting reads every item, but a reviewer's page needs the counts and must not wait behind
   * snapshots and imports. So it runs on the serving pool, of which it may take half, and for one
   * tenant a quarter.
   */
  private tally(ctx: RequestContext, datasets: Dataset[]): Promise<Tally[]> {
    const keys = datasets.map(({ key }) => key);
    const count = () => this.database.run(ctx, (db) => tallyProgress(db, keys));
    return this.countingQueue.run(ctx.tenantId, count, ctx.signal);
  }
}
