import { Injectable } from '@nestjs/common';
import { AssignmentsService } from '../assignments/assignments.service';
import { Catalog } from '../assignments/catalog';
import type { ServedExperiment } from '../assignments/served-experiment';
import { forServerProviders, toEvaluation } from './evaluation';
import { type EvaluationContext, readEvaluationContext } from './evaluation-context';
import type { BulkEvaluation, Evaluation, EvaluationFailure } from './ofrep.dto';

@Injectable()
export class OfrepService {
  constructor(
    private readonly catalog: Catalog,
    private readonly assignments: AssignmentsService,
  ) {}

  async evaluate(
    tenantId: string,
    key: string,
    body: string | undefined,
  ): Promise<Evaluation | EvaluationFailure> {
    const context = readEvaluationContext(body);
    if ('errorCode' in context) return { key, ...context };
    const experiment = (await this.catalog.of(tenantId)).get(key);
    if (!experiment)
      return {
        key,
        errorCode: 'FLAG_NOT_FOUND',
        errorDetails: `There is no experiment named "${key}"`,
      };
    return forServerProviders(await this.resolve(experiment, context));
  }

  /** Assigns the unit in every running experiment that takes it. Drafts stay unnamed. */
  async evaluateAll(
    tenantId: string,
    body: string | undefined,
  ): Promise<BulkEvaluation | EvaluationFailure> {
    const context = readEvaluationContext(body);
    if ('errorCode' in context) return context;
    const experiments = [...(await this.catalog.of(tenantId)).values()].filter(
      ({ status }) => status !== 'draft',
    );
    return {
      flags: await Promise.all(experiments.map((experiment) => this.resolve(experiment, context))),
    };
  }

  private async resolve(
    experiment: ServedExperiment,
    { id, type, context }: EvaluationContext,
  ): Promise<Evaluation> {
    const outcome = await this.assignments.decide(experiment, {
      id,
      context,
      type: type ?? experiment.unitTypes[0] ?? 'user',
    });
    return toEvaluation(experiment, id, outcome);
  }
}
