import { type RequestContext, type Write, Writes } from '@assay/platform';
import { notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { Verdicts } from '../capture/verdicts';
import { DatasetsService } from '../datasets/datasets.service';
import type { Patch } from '../items/items.queries';
import { ItemsService } from '../items/items.service';
import type { ImportQuery } from './imports.dto';
import { addToImport, insertImport, questionsOf } from './imports.queries';
import type { Reading } from './reading/item-reader';
import type { EarlierRows, RowResult } from './row-results';

/** An import that is under way. */
export interface Run {
  ctx: RequestContext;
  id: string;
  dataset: string;
  query: ImportQuery;
  earlier: EarlierRows;
}

/** What became of a batch's readings. One that is absent is a duplicate. */
type Results = Map<Reading, RowResult>;

/** An update leaves alone what the row says nothing of. */
function patchFor({ item, stated, hasBucket, hasStatus }: Reading, asDrafts: boolean): Patch {
  const { id, bucket, status, question, metadata } = item;
  return {
    ...Object.fromEntries(stated.map((field) => [field, item[field]])),
    ...(hasBucket && { bucket }),
    ...((hasStatus || asDrafts) && { status }),
    id,
    question,
    moreMetadata: metadata,
  };
}

/** A write for each batch, so that a slow upload holds no connection and no lock. */
@Injectable()
export class BatchWriter {
  constructor(
    private readonly writes: Writes,
    private readonly datasets: DatasetsService,
    private readonly items: ItemsService,
    private readonly verdicts: Verdicts,
  ) {}

  /** A file with no rows creates the dataset too. */
  begin(run: Run): Promise<void> {
    return this.writes.run(run.ctx, (write) => this.create(write, run), { heavy: true });
  }

  /** Says what became of each reading. */
  async write(run: Run, readings: Reading[]): Promise<RowResult[]> {
    const { ctx, query, earlier } = run;
    const updates = query.onConflict === 'update';
    const results: Results = new Map();
    if (updates || ctx.dryRun)
      for (const reading of readings) {
        const isSame = earlier.hadQuestion(reading.item);
        if (isSame === undefined && updates) earlier.add(reading.item);
        if (isSame !== undefined)
          results.set(reading, isSame ? (updates ? 'repeat' : 'duplicate') : 'id taken');
      }
    const fresh = readings.filter((reading) => !results.has(reading));
    await this.writes.run(ctx, (write) => this.store(write, run, fresh, results), { heavy: true });
    if (ctx.dryRun && !updates)
      for (const reading of fresh)
        if (results.get(reading) === 'imported') earlier.add(reading.item);
    return readings.map((reading) => results.get(reading) ?? 'duplicate');
  }

  private async create(write: Write, { id, dataset }: Run): Promise<void> {
    const { db, tenantId, actor, now } = write;
    await this.datasets.createIfMissing(write, dataset);
    // The lock keeps it from being deleted before the import refers to it.
    const { key } = await this.datasets.named(db, tenantId, dataset, { mode: 'for_key_share' });
    await insertImport(db, { id, datasetKey: key, createdBy: actor, createdAt: now });
  }

  /** Each batch has its own audit row, since it stays even if the file breaks off later. */
  private async store(
    write: Write,
    run: Run,
    readings: Reading[],
    results: Results,
  ): Promise<void> {
    const { db, tenantId, actor: by, now: at } = write;
    const { ctx, id: importId, dataset, query } = run;
    const updates = query.onConflict === 'update';
    // In a dry run, what `begin` made has been rolled back.
    if (ctx.dryRun) await this.datasets.createIfMissing(write, dataset);
    const { key } = await this.datasets.named(
      db,
      tenantId,
      dataset,
      updates ? { mode: 'for_no_key_update' } : undefined,
    );
    const items = readings.map(({ item }) => item);
    const added = await this.items.add(db, key, items, { action: 'imported', by, at, importId });
    const [imported, known] = [added.size, [] as Reading[]];
    for (const reading of readings)
      if (added.delete(reading.item.id)) results.set(reading, 'imported');
      else known.push(reading);
    const updated = updates ? await this.revise(write, key, known, query, results) : 0;
    if (!updates) await this.findTakenIds(write, key, known, results);

    if (!(await addToImport(db, importId, { imported, updated })) && !ctx.dryRun)
      throw notFound(`The dataset "${dataset}" was deleted during the import`);
    const details = { requestId: ctx.trace.requestId, importId, items: imported, updated };
    if (imported + updated > 0)
      await write.audit({ action: 'items.imported', subjectId: dataset, details });
  }

  private async revise(
    write: Write,
    key: number,
    known: Reading[],
    { asDrafts }: ImportQuery,
    results: Results,
  ): Promise<number> {
    if (known.length === 0) return 0;
    const patches = known.map((reading) => patchFor(reading, asDrafts));
    const changed = await this.items.patch(write, key, patches, 'revised');
    await this.verdicts.publishPatched(write, key, changed);
    const reopened = new Map(changed.map(({ id, isReopened }) => [id, isReopened]));
    for (const reading of known)
      if (reopened.has(reading.item.id))
        results.set(reading, reopened.get(reading.item.id) ? 'reopened' : 'updated');
    return changed.length;
  }

  private async findTakenIds(
    { db }: Write,
    key: number,
    known: Reading[],
    results: Results,
  ): Promise<void> {
    if (known.length === 0) return;
    const questions = await questionsOf(
      db,
      key,
      known.map(({ item }) => item.id),
    );
    for (const reading of known)
      if (questions.get(reading.item.id) !== reading.item.question)
        results.set(reading, 'id taken');
  }
}
