import { hasRole } from '@assay/auth';
import {
  Database,
  isSerial,
  type Page,
  type PageQuery,
  readCursor,
  type RequestContext,
  toPage,
  type Write,
} from '@assay/platform';
import { notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { DatasetsService } from '../datasets/datasets.service';
import type { Content } from './item';
import { originViewOf, viewOf } from './item-view';
import { BlindReview, Item, keyOf, Origin, UnsavedAnswer, type Work } from './item.entity';
import type { GroundTruthDetail, GroundTruthSummary, ItemQuery, RevisionView } from './items.dto';
import {
  type Arrival,
  findItems,
  findRevisions,
  insertItems,
  type Patch,
  type Patched,
  patchItems,
} from './items.queries';
import { isBlindFor } from './stages';

export interface Address {
  dataset: string;
  bucket?: string;
  id: string;
}

export type ItemChange = Pick<Item, 'action'> &
  Partial<
    Pick<
      Item,
      keyof Work | 'status' | 'assignedTo' | 'assignedAt' | 'skippedBy' | 'stage' | 'reviewedBy'
    >
  >;

@Injectable()
export class ItemsService {
  constructor(
    private readonly database: Database,
    private readonly datasets: DatasetsService,
  ) {}

  async list(ctx: RequestContext, query: ItemQuery): Promise<Page<GroundTruthSummary>> {
    const [after = '0'] = readCursor(query, isSerial) ?? [];
    // No index finds a text or a tag, so looking for a rare one reads every item.
    const items = await this.database[query.q || query.tag ? 'heavy' : 'run'](ctx, async (db) => {
      if (query.dataset) await this.datasets.named(db, ctx.tenantId, query.dataset);
      return findItems(db, ctx.tenantId, query, after);
    });
    const limit = items.at(-1)?.fits === false ? items.length - 1 : query.limit;
    const { data, pagination } = toPage(items, { limit }, ({ seq }) => [seq], viewOf);
    return { data, pagination: { ...pagination, limit: query.limit } };
  }

  get(ctx: RequestContext, address: Address): Promise<GroundTruthDetail> {
    return this.database.run(ctx, async (db) => {
      const item = await this.at(db, ctx.tenantId, address);
      const unsaved = await db.findOneBy(UnsavedAnswer, { ...keyOf(item), userId: ctx.subject });
      const origin = hasRole(ctx, 'curator') ? await db.findOneBy(Origin, keyOf(item)) : null;
      return {
        ...viewOf(await this.asSeenBy(db, item, ctx.subject)),
        unsavedAnswer: unsaved?.answer ?? null,
        origin: origin ? originViewOf(origin) : undefined,
      };
    });
  }

  async revisions(
    ctx: RequestContext,
    address: Address,
    query: PageQuery,
  ): Promise<Page<RevisionView>> {
    const [before] = readCursor(query, isSerial) ?? [];
    const revisions = await this.database.run(ctx, async (db) =>
      findRevisions(db, await this.at(db, ctx.tenantId, address), before, query.limit + 1),
    );
    return toPage(
      revisions,
      query,
      ({ version }) => [String(version)],
      ({ content, ...revision }) => ({
        ...revision,
        at: revision.at.toISOString(),
        content: content ?? undefined,
      }),
    );
  }

  async at(
    db: EntityManager,
    tenantId: string,
    { dataset, bucket, id }: Address,
    { lock = false } = {},
  ): Promise<Item> {
    const query = db
      .createQueryBuilder(Item, 'item')
      .innerJoinAndSelect('item.dataset', 'dataset')
      .where({ id, dataset: { tenantId, name: dataset } });
    // The item alone: its dataset's row may be held by a snapshot.
    if (lock) query.setLock('for_no_key_update', undefined, ['item']);
    const item = await query.getOne();
    if (!item) throw notFound(`There is no item "${id}" in the dataset "${dataset}"`);
    if (bucket !== undefined && bucket !== item.bucket)
      throw notFound(`The item "${id}" is in the bucket "${item.bucket}", not "${bucket}"`);
    return item;
  }

  /** The item with that person's own blind review, or their draft of one, laid over it. */
  async asSeenBy(db: EntityManager, item: Item, reviewer: string): Promise<Item> {
    if (!isBlindFor(item, reviewer)) return item;
    const own = await db.findOne(BlindReview, {
      where: { ...keyOf(item), reviewer, outdatedAfter: 0 },
      order: { isDraft: 'DESC' },
    });
    if (!own) return item;
    const { answer } = own.followsItem ? item : own;
    return { ...item, answer, scores: own.scores, comment: own.comment };
  }

  /** Gives the next version of an item that the write has locked. */
  async change({ db, actor, now }: Write, item: Item, change: ItemChange): Promise<Item> {
    const columns = { ...change, updatedBy: actor, updatedAt: now };
    await db.update(Item, keyOf(item), columns);
    return { ...item, ...columns, version: item.version + 1 };
  }

  /** The write must hold the dataset's row. Says which items it has changed. */
  patch(
    write: Write,
    datasetKey: number,
    patches: Patch[],
    action: 'edited' | 'revised',
  ): Promise<Patched[]> {
    return patchItems(write, datasetKey, patches, action);
  }

  /** Adds the items whose ids are new to the dataset, in order, and returns those ids. */
  add(
    db: EntityManager,
    datasetKey: number,
    items: Content[],
    arrival: Arrival,
  ): Promise<Set<string>> {
    return insertItems(db, datasetKey, items, arrival);
  }
}
