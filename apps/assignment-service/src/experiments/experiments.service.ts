import type { Caller } from '@assay/auth';
import {
  anyText,
  Clock,
  type Page,
  readCursor,
  toPage,
  violatedUniqueConstraint,
} from '@assay/platform';
import { conflict } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager, In, MoreThan } from 'typeorm';
import { Catalog } from '../catalog/catalog';
import { changesBetween } from '../history/changes';
import { type HistoryEntry, recordHistory } from '../history/history-entry.entity';
import { newExperiment, withChange } from './experiment-changes';
import { type Transition, transitionFrom } from './experiment-status';
import { viewOf } from './experiment-view';
import { Experiment } from './experiment.entity';
import type {
  ExperimentChange,
  ExperimentQuery,
  ExperimentView,
  NewExperiment,
  WriteQuery,
} from './experiments.dto';
import {
  findExperiments,
  getExperiment,
  insertExperiment,
  lockExperiment,
  updateExperiment,
} from './experiments.queries';
import { advanceTimeline } from './timeline';

/** These change what is said about an experiment, not what its units got. */
const OPEN_AFTER_COMPLETION = ['description', 'metrics'];

@Injectable()
export class ExperimentsService {
  constructor(
    private readonly db: DataSource,
    private readonly catalog: Catalog,
    private readonly clock: Clock,
  ) {}

  async list({ tenantId }: Caller, query: ExperimentQuery): Promise<Page<ExperimentView>> {
    const [after = ''] = readCursor(query, anyText) ?? [];
    const keys = await this.db.manager.find(Experiment, {
      select: { key: true },
      where: { tenantId, name: MoreThan(after), ...(query.status && { status: query.status }) },
      order: { name: 'ASC' },
      take: query.limit + 1,
    });
    const experiments = await findExperiments(this.db.manager, {
      key: In(keys.map(({ key }) => key)),
    });
    return toPage(experiments, query, ({ name }) => [name], viewOf);
  }

  async get({ tenantId }: Caller, name: string): Promise<ExperimentView> {
    return viewOf(await getExperiment(this.db.manager, tenantId, name));
  }

  async create(
    caller: Caller,
    request: NewExperiment,
    options: WriteQuery,
  ): Promise<ExperimentView> {
    const draft = newExperiment(caller.tenantId, request, this.clock.now());
    try {
      return await this.write(caller, options, async (manager) => {
        const experiment = await insertExperiment(manager, draft);
        const changes = changesBetween(undefined, viewOf(experiment));
        await recordHistory(manager, {
          experimentKey: experiment.key,
          at: draft.createdAt,
          actor: caller.subject,
          action: 'created',
          changes,
        });
        return experiment;
      });
    } catch (error) {
      const constraint = violatedUniqueConstraint(error);
      if (constraint === 'experiments_name')
        throw conflict(`An experiment named "${draft.name}" already exists`);
      if (constraint === 'experiments_id')
        throw conflict(`An experiment with the id ${draft.id} already exists`);
      throw error;
    }
  }

  update(
    caller: Caller,
    name: string,
    change: ExperimentChange,
    options: WriteQuery,
  ): Promise<ExperimentView> {
    return this.write(caller, options, async (manager) => {
      const before = await lockExperiment(manager, caller.tenantId, name);
      return this.save(
        manager,
        { actor: caller.subject, action: 'updated' },
        before,
        withChange(before, change),
      );
    });
  }

  transition(
    caller: Caller,
    name: string,
    transition: Transition,
    reason?: string,
  ): Promise<ExperimentView> {
    return this.write(caller, {}, async (manager) => {
      const before = await lockExperiment(manager, caller.tenantId, name);
      const { to, recordedAs } = transitionFrom(before.status, transition);
      return this.save(manager, { actor: caller.subject, action: recordedAs, reason }, before, {
        ...before,
        status: to,
      });
    });
  }

  private async save(
    manager: EntityManager,
    entry: Pick<HistoryEntry, 'actor' | 'action' | 'reason'>,
    before: Experiment,
    after: Experiment,
  ): Promise<Experiment> {
    const changes = changesBetween(viewOf(before), viewOf(after));
    if (changes.length === 0) return before;
    const closed =
      before.status === 'completed' &&
      changes.find(({ field }) => !OPEN_AFTER_COMPLETION.includes(field));
    if (closed) throw conflict(`The experiment is completed, so ${closed.field} cannot change`);

    const now = this.clock.now();
    const saved = { ...after, ...advanceTimeline(after, now.getTime()), updatedAt: now };
    await updateExperiment(manager, saved);
    await recordHistory(manager, { ...entry, experimentKey: saved.key, at: now, changes });
    return saved;
  }

  /** A dry run does all the work and rolls it back, so it meets every check that a real one does. */
  private async write(
    { tenantId }: Caller,
    { dry_run }: WriteQuery,
    work: (manager: EntityManager) => Promise<Experiment>,
  ): Promise<ExperimentView> {
    const experiment = await this.db.transaction(async (manager) => {
      if (dry_run) await manager.query('SAVEPOINT dry_run');
      const written = await work(manager);
      if (dry_run) await manager.query('ROLLBACK TO dry_run');
      return written;
    });
    if (!dry_run) this.catalog.forget(tenantId);
    return viewOf(experiment);
  }
}
