import {
  anyText,
  Database,
  type Page,
  readCursor,
  type RequestContext,
  toPage,
  violatedUniqueConstraint,
  type Write,
  type Writer,
  Writes,
} from '@assay/platform';
import { conflict } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { In, MoreThan } from 'typeorm';
import { announceChange } from './announcements';
import { newExperiment, withChange } from './experiment-changes';
import { type Transition, transitionFrom } from './experiment-status';
import { etagOfExperiment, viewOf } from './experiment-view';
import { Experiment } from './experiment.entity';
import type {
  Completion,
  ExperimentChange,
  ExperimentQuery,
  ExperimentView,
  NewExperiment,
} from './experiments.dto';
import {
  findExperiments,
  getExperiment,
  insertExperiment,
  lockExperiment,
  updateExperiment,
} from './experiments.queries';
import { changesOf, recordHistory } from './history/changes';
import type { Action } from './history/history-entry.entity';
import { advanceTimeline } from './timeline';

/** These leave alone what units got while it ran. */
const OPEN_AFTER_COMPLETION = [
  'description',
  'metrics',
  'winner',
  'analysis_start',
  'exposure_event_type',
  'segments',
  'cuped',
];

interface Revision {
  after: Experiment;
  action: Action;
  reason?: string;
}

async function insertUnlessTaken({ db }: Write, draft: Experiment): Promise<Experiment> {
  try {
    return await insertExperiment(db, draft);
  } catch (error) {
    const constraint = violatedUniqueConstraint(error);
    if (constraint === 'experiments_name')
      throw conflict(`An experiment named "${draft.name}" already exists`);
    if (constraint === 'experiments_id')
      throw conflict(`An experiment with the id ${draft.id} already exists`);
    throw error;
  }
}

@Injectable()
export class ExperimentsService {
  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
  ) {}

  async list(ctx: RequestContext, query: ExperimentQuery): Promise<Page<ExperimentView>> {
    const { tenantId } = ctx;
    const [after = ''] = readCursor(query, anyText) ?? [];
    const experiments = await this.database.run(ctx, async (db) => {
      const keys = await db.find(Experiment, {
        select: { key: true },
        where: { tenantId, name: MoreThan(after), ...(query.status && { status: query.status }) },
        order: { name: 'ASC' },
        take: query.limit + 1,
      });
      return findExperiments(db, { key: In(keys.map(({ key }) => key)) });
    });
    return toPage(experiments, query, ({ name }) => [name], viewOf);
  }

  async get(ctx: RequestContext, name: string): Promise<ExperimentView> {
    return viewOf(await this.database.run(ctx, (db) => getExperiment(db, ctx.tenantId, name)));
  }

  create(ctx: RequestContext, request: NewExperiment): Promise<ExperimentView> {
    return this.writes.run(ctx, async (write) => {
      const experiment = await insertUnlessTaken(
        write,
        newExperiment(write.tenantId, request, write.now),
      );
      await recordHistory(write, experiment, {
        action: 'created',
        changes: changesOf(undefined, experiment),
      });
      return viewOf(experiment);
    });
  }

  update(ctx: RequestContext, name: string, change: ExperimentChange): Promise<ExperimentView> {
    return this.revise(ctx, name, (before, now) => ({
      action: 'updated',
      after: withChange(before, change, now),
    }));
  }

  transition(
    writer: Writer,
    name: string,
    transition: Transition,
    { reason, winner }: Completion & { reason?: string } = {},
  ): Promise<ExperimentView> {
    return this.revise(writer, name, (before, now) => {
      const { to, recordedAs } = transitionFrom(before.status, transition);
      const moved = { ...before, status: to };
      return {
        action: recordedAs,
        reason,
        after: winner ? withChange(moved, { winner }, now) : moved,
      };
    });
  }

  private revise(
    writer: Writer,
    name: string,
    revisionOf: (before: Experiment, now: Date) => Revision,
  ): Promise<ExperimentView> {
    return this.writes.run(writer, async (write) => {
      const { db, tenantId, now } = write;
      const before = await lockExperiment(db, tenantId, name);
      write.checkVersion('experiment', etagOfExperiment(before));
      const { after, ...entry } = revisionOf(before, now);
      const changes = changesOf(before, after);
      if (changes.length === 0) return viewOf(before);
      const closed =
        before.status === 'completed' &&
        changes.find(({ field }) => !OPEN_AFTER_COMPLETION.includes(field));
      if (closed) throw conflict(`The experiment is completed, so ${closed.field} cannot change`);

      // The write that held the lock may have begun after this one, and a timeline never runs back.
      const updatedAt = now > before.updatedAt ? now : before.updatedAt;
      const saved = { ...after, ...advanceTimeline(after, updatedAt.getTime()), updatedAt };
      await updateExperiment(db, saved);
      await recordHistory(write, saved, { ...entry, changes });
      await announceChange(write, saved, entry);
      return viewOf(saved);
    });
  }
}
