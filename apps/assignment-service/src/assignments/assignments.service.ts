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
import { PromptCache } from '../prompts/prompt-cache';
import { Catalog } from './catalog';
import type { ServedExperiment, ServedVariant } from './served-experiment';
import { AssignmentStore } from './assignment-store';
import type { UnitAssignment } from './assignments.dto';
import { assignmentsOfUnit, type Claim } from './assignments.queries';
import { offerFor, rollOut, type SkipReason, type Unit, whyNotServed } from './eligibility';

export type Outcome = ServedVariant | SkipReason;

/** A decision that waits for the database. */
export interface Pending {
  experiment: ServedExperiment;
  /** What the unit gets if it has no variant yet. */
  offer: Outcome;
  claim: Claim;
}

const variantOf = (experiment: ServedExperiment | undefined, id: string | undefined) =>
  experiment?.variants.find((variant) => variant.id === id);

/** What the holder of a variant gets: the control, once that variant is disabled. */
const servedFor = (experiment: ServedExperiment | undefined, heldId: string | undefined) =>
  heldId !== undefined && experiment?.disabledVariantIds.includes(heldId)
    ? experiment.variants[0]
    : variantOf(experiment, heldId);

/** The database is asked even without an offer: a stored variant outranks today's targeting and traffic. */
function pendingFor(experiment: ServedExperiment, unit: Unit, now: number): Pending {
  const offer = offerFor(experiment, unit, now);
  const claim = {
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
  };
  return { experiment, offer, claim };
}

@Injectable()
export class AssignmentsService {
  constructor(
    private readonly database: Database,
    private readonly catalog: Catalog,
    private readonly store: AssignmentStore,
    private readonly prompts: PromptCache,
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
    const step = this.prepare(experiment, unit);
    return typeof step === 'object' && 'claim' in step
      ? this.store.claim(step.claim).then((held) => this.conclude(step, held))
      : step;
  }

  /** The outcome if memory has it, or else what to ask the database. */
  prepare(experiment: ServedExperiment | undefined, unit: Unit): Outcome | Pending {
    if (!experiment) return 'not_found';
    if (experiment.winner) return rollOut(experiment, experiment.winner, unit);
    const now = this.clock.nowMs();
    return (
      whyNotServed(experiment, unit, now) ??
      variantOf(experiment, experiment.overrides.get(unit.id)) ??
      servedFor(experiment, this.store.recall(experiment.key, unit.id)) ??
      pendingFor(experiment, unit, now)
    );
  }

  /** The outcome, given the variant that the database says the unit holds. */
  conclude({ experiment, offer }: Pending, held: string | undefined): Outcome | Promise<Outcome> {
    if (held !== undefined)
      return servedFor(experiment, held) ?? this.variantAddedElsewhere(experiment, held);
    // An offer that was not stored has lost to another experiment of the layer.
    return typeof offer === 'string' ? offer : 'not_in_traffic';
  }

  /** The stored prompts of these variants as JSON, by id. */
  promptsOf(tenantId: string, outcomes: Outcome[]): Promise<Map<string, string>> {
    const ids = new Set<string>();
    for (const outcome of outcomes)
      if (typeof outcome === 'object' && outcome.prompt) ids.add(outcome.prompt.id);
    return this.prompts.jsonOf(tenantId, ids);
  }

  /** Another replica has added a variant and given it out, before this one has heard of it. */
  private async variantAddedElsewhere(
    { tenantId, name }: ServedExperiment,
    id: string,
  ): Promise<Outcome> {
    // A batch can meet the variant a thousand times, and one reload is enough.
    const reloaded = servedFor((await this.catalog.of(tenantId)).get(name), id);
    if (reloaded) return reloaded;
    this.catalog.markStale(tenantId);
    return servedFor((await this.catalog.of(tenantId)).get(name), id) ?? 'invalid_config';
  }
}
