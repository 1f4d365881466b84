import { hash } from 'node:crypto';
import { type Bytes, quote } from '@assay/files';
import {
  Database,
  MIB,
  type RequestContext,
  violatedUniqueConstraint,
  type Write,
  Writes,
} from '@assay/platform';
import { conflict, invalid, notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Dataset } from '../datasets/dataset.entity';
import { DatasetsService } from '../datasets/datasets.service';
import { approvedItems, readPage, type Selection } from '../exports/approved-items';
import { rightAnswersOf } from '../exports/item-parts';
import { Snapshot } from '../exports/snapshot.entity';
import type { Content } from '../items/item';
import { JudgeClient } from '../judge/model/judge-client';
import { briefOf } from '../judge/setup';
import type { Rubric } from '../rubric/rubric';
import { faultedAnswers, warningAbout } from './faulted-answers';
import { RunFile } from './reading/run-file';
import { Run, type RunJudge } from './run.entity';
import { RunJudging } from './run-judging';
import type { SubmitQuery, SubmittedRun } from './runs.dto';
import { insertRunItems, type NewRunItem, summarize } from './runs.queries';
import { viewOf } from './runs.service';
import { guessAbout, isTooMany, judgeScoresOf, TEXT_SCORES, withDirections } from './scores';
import { scoreText } from './text-scores';

/** Of the outputs in one insert. A page of items is bounded already. */
const WRITE_SIZE = 2 * MIB;
const ERRORS_IN_A_REFUSAL = 20;
const NO_JUDGE =
  'The dataset has a judge, but the service has no JUDGE_MODEL, so the run is not judged.';

const nameTaken = (name: string) =>
  conflict(`The dataset already has a run "${name}". Choose another name, or the option replace`);

const refusal = (message: string, { errors, warnings }: RunFile) =>
  invalid(
    message,
    [...errors, ...warnings]
      .slice(0, ERRORS_IN_A_REFUSAL)
      .map((each) => ({ field: 'file', error: each.message })),
  );

function scored(run: Run, item: Content, place: number, file: RunFile): NewRunItem {
  const { id, question, history, refs } = item;
  const { output, values } = file.take(id);
  const asked = { question, history, refs, referenceAnswers: rightAnswersOf(item) };
  const answers = asked.referenceAnswers.toSorted();
  const toBeJudged = run.scores.filter(({ source }) => source === 'judge').map(() => null);
  return {
    place,
    id,
    digest: hash('sha256', JSON.stringify([question, history, refs, answers])).slice(0, 32),
    scores: [...scoreText(output, answers), ...toBeJudged, ...values],
    output,
    judgeCase: run.judge && output !== null ? asked : null,
  };
}

/** Scores every item of the set, and gives their number and those whose answers are faulted. */
async function fill(db: EntityManager, run: Run, set: Selection, file: RunFile, rubric: Rubric) {
  let place = 0;
  const faulted: string[] = [];
  for await (const page of approvedItems((seq) => readPage(db, set, seq))) {
    faulted.push(...(await faultedAnswers(db, run, rubric, page)));
    let [batch, size]: [NewRunItem[], number] = [[], 0];
    for (const item of page) {
      const row = scored(run, item, ++place, file);
      batch.push(row);
      size += row.output?.length ?? 0;
      if (size < WRITE_SIZE && item !== page.at(-1)) continue;
      await insertRunItems(db, run, batch);
      [batch, size] = [[], 0];
    }
  }
  return { itemCount: place, faulted };
}

@Injectable()
export class SubmissionsService {
  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
    private readonly datasets: DatasetsService,
    private readonly client: JudgeClient,
    private readonly judging: RunJudging,
  ) {}

  async submit(
    ctx: RequestContext,
    dataset: string,
    bytes: Bytes,
    query: SubmitQuery,
  ): Promise<SubmittedRun> {
    // So that a wrong name is refused before the upload, and not after it.
    await this.database.run(ctx, async (db) =>
      this.locate(db, await this.datasets.named(db, ctx.tenantId, dataset), query),
    );
    try {
      const run = await RunFile.with(bytes, query, (file) =>
        this.writes.run(ctx, (write) => this.store(write, dataset, file, query), { heavy: true }),
      );
      if (run.judge) this.judging.wake();
      return run;
    } catch (error) {
      throw violatedUniqueConstraint(error) === 'runs_name' ? nameTaken(query.name) : error;
    }
  }

  /** The items to score, and the run that is to be replaced. */
  private async locate(db: EntityManager, dataset: Dataset, query: SubmitQuery) {
    const datasetKey = dataset.key;
    const replaced = await db.findOneBy(Run, { datasetKey, name: query.name });
    if (replaced && !query.replace) throw nameTaken(query.name);
    if (query.snapshot === undefined) return { set: { datasetKey }, replaced };
    const snapshot = await db.findOneBy(Snapshot, { datasetKey, name: query.snapshot });
    if (!snapshot)
      throw notFound(`The dataset "${dataset.name}" has no snapshot "${query.snapshot}"`);
    return { set: { datasetKey, snapshotKey: snapshot.key }, replaced };
  }

  private judgeOf(dataset: Dataset): RunJudge | null {
    const { model } = this.client;
    const brief = briefOf(dataset);
    return model && dataset.judge && judgeScoresOf(brief.rubric).length > 0
      ? { model, ...brief }
      : null;
  }

  private async store(write: Write, name: string, file: RunFile, query: SubmitQuery) {
    const { db, tenantId } = write;
    // The lock holds off whatever deletes items: an erasure, an undo or the dataset's deletion.
    const dataset = await this.datasets.named(db, tenantId, name, { mode: 'pessimistic_read' });
    const { set, replaced } = await this.locate(db, dataset, query);
    const before = replaced && (await summarize(db, replaced));
    if (replaced) await db.delete(Run, { key: replaced.key });

    const judge = query.judge ? this.judgeOf(dataset) : null;
    const specs = [...TEXT_SCORES, ...judgeScoresOf(judge?.rubric ?? []), ...file.specs];
    const run = await db.save(Run, {
      datasetKey: dataset.key,
      name: query.name,
      snapshot: query.snapshot ?? null,
      itemCount: 0,
      scores: withDirections(specs, query),
      judge,
      createdBy: write.actor,
      createdAt: write.now,
    });
    const { itemCount, faulted } = await fill(db, run, set, file, briefOf(dataset).rubric);
    run.itemCount = itemCount;
    await db.update(Run, { key: run.key }, { itemCount });

    const setName = run.snapshot ? `the items of ${quote(run.snapshot)}` : 'the approved items';
    file.rejectTheRest(setName);
    const view = await viewOf(db, run);
    const { items, missing } = view;
    const { rejected, errors } = file;
    if (items === 0) throw invalid('There are no approved items to score the run on');
    if (missing === items) throw refusal(`The file has no output for any of ${setName}`, file);
    // Every later comparison would lean on a baseline with holes.
    if (replaced && errors.length > 0)
      throw refusal(`A file with errors does not replace the run ${quote(run.name)}`, file);
    if (before && isTooMany(missing, items) && missing / items > before.missing / before.items)
      throw refusal(
        `A file with no output for ${missing} of ${items} items does not replace the fuller run ${quote(run.name)}. Choose another name, or delete that run first`,
        file,
      );

    await write.audit({
      action: replaced ? 'run.replaced' : 'run.submitted',
      subjectId: name,
      details: { name: run.name, snapshot: run.snapshot, items, missing, rejected },
    });
    const notes = run.scores.filter(({ direction }) => direction === null).map(guessAbout);
    if (query.judge && dataset.judge && !this.client.model) notes.push(NO_JUDGE);
    if (faulted.length > 0) notes.push(warningAbout(faulted));
    const warnings = [...file.warnings, ...notes.map((message) => ({ row: 1, message }))];
    return { ...view, rejected, errors, warnings };
  }
}
