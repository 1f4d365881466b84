import {
  anyText,
  Clock,
  Database,
  type Page,
  type PageQuery,
  readCursor,
  type RequestContext,
  toPage,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { segmentValuesIn } from '../experiments/segments';
import { Catalog } from './catalog';
import type { ServedExperiment, ServedVariant } from './served-experiment';
import { AssignmentStore } from './assignment-store';
import type { UnitAssignment } from './assignments.dto';
import { assignmentsOfUnit } from './assignments.queries';
import { offerFor, rollOut, type SkipReason, type Unit, whyNotServed } from './eligibility';

export type Outcome = ServedVariant | SkipReason;

const variantOf = (experiment: ServedExperiment | undefined, id: string | undefined) =>
  experiment?.variants.find((variant) => variant.id === id);

/** What the holder of a variant gets: the control, once that variant is disabled. */
const servedFor = (experiment: ServedExperiment | undefined, heldId: string | undefined) =>
  heldId !== undefined && experiment?.disabledVariantIds.includes(heldId)
    ? experiment.variants[0]
    : variantOf(experiment, heldId);

@Injectable()
export class AssignmentsService {
  constructor(
    private readonly database: Database,
    private readonly catalog: Catalog,
    private readonly store: AssignmentStore,
    private readonly clock: Clock,
  ) {}

  /** One outcome for each name. A repeat request is answered from memory, without a promise. */
  assign(tenantId: string, unit: Unit, names: string[]): Outcome[] | Promise<Outcome[]> {
    const experiments = this.catalog.of(tenantId);
    const decide = (known: Awaited<typeof experiments>) => {
      const outcomes = names.map((name) => this.decide(known.get(name), unit));
      return outcomes.some((outcome) => outcome instanceof Promise)
        ? Promise.all(outcomes.map((outcome) => Promise.resolve(outcome)))
        : (outcomes as Outcome[]);
    };
    return experiments instanceof Promise ? experiments.then(decide) : decide(experiments);
  }

  async ofUnit(
    ctx: RequestContext,
    unitId: string,
    query: PageQuery,
  ): Promise<Page<UnitAssignment>> {
    const [after = ''] = readCursor(query, anyText) ?? [];
    const rows = await this.database.run(ctx, (db) =>
      assignmentsOfUnit(db, ctx.tenantId, unitId, { after, take: query.limit + 1 }),
    );
    return toPage(
      rows,
      query,
      (row) => [row.experiment_name],
      (row) => ({ ...row, assigned_at: row.assigned_at.toISOString() }),
    );
  }

  decide(experiment: ServedExperiment | undefined, unit: Unit): Outcome | Promise<Outcome> {
    if (!experiment) return 'not_found';
    if (experiment.winner) return rollOut(experiment, experiment.winner, unit);
    return (
      whyNotServed(experiment, unit, this.clock.nowMs()) ??
      variantOf(experiment, experiment.overrides.get(unit.id)) ??
      servedFor(experiment, this.store.recall(experiment.key, unit.id)) ??
      this.claim(experiment, unit)
    );
  }

  /** Asks the database even without an offer: a stored variant outranks today's targeting and traffic. */
  private async claim(experiment: ServedExperiment, unit: Unit): Promise<Outcome> {
    const offer = offerFor(experiment, unit, this.clock.nowMs());
    const held = await this.store.claim({
      experiment_key: experiment.key,
      unit_type: unit.type,
      unit_id: unit.id,
      variant_id: typeof offer === 'string' ? undefined : offer.id,
      period: experiment.periods.length - 1,
      layer: experiment.layer === null ? undefined : `${experiment.tenantId}\n${experiment.layer}`,
      segments:
        experiment.segments.length > 0
          ? segmentValuesIn(unit.context, experiment.segments)
          : undefined,
    });
    if (held !== undefined)
      return servedFor(experiment, held) ?? this.variantAddedElsewhere(experiment, held);
    // An offer that was not stored has lost to another experiment of the layer.
    return typeof offer === 'string' ? offer : 'not_in_traffic';
  }

  /** Another replica has added a variant and given it out, before this one has heard of it. */
  private async variantAddedElsewhere(
    { tenantId, name }: ServedExperiment,
    id: string,
  ): Promise<Outcome> {
    this.catalog.forget(tenantId);
    return servedFor((await this.catalog.of(tenantId)).get(name), id) ?? 'invalid_config';
  }
}
