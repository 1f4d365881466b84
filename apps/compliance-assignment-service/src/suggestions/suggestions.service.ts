import { Clock, Database, type RequestContext, traceIdOf } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { dayOf, shift } from '../assignments/schedules/calendar';
import { withDescendants } from '../directory/org-units.queries';
import { draftByRules, proposalOf } from './draft';
import { findGaps } from './gaps.queries';
import { ModelDrafter } from './model-drafter';
import { PROMPT } from './prompt';
import type { Suggestion, SuggestionContext } from './suggestions.dto';

const BY_RULES = { model: 'rules', cost: { microUSD: 0, tokens: { in: 0, out: 0 } } };

@Injectable()
export class SuggestionsService {
  constructor(
    private readonly database: Database,
    private readonly drafter: ModelDrafter,
    private readonly clock: Clock,
  ) {}

  async suggest(ctx: RequestContext, context: SuggestionContext): Promise<Suggestion> {
    const { tenantId, trace } = ctx;
    const { orgUnitId, lookbackDays } = context;
    const now = this.clock.now();
    const since = shift(now, `-P${lookbackDays}D`, 'UTC');
    const gaps = await this.database.heavy(ctx, async (db) => {
      const units = await withDescendants(db, tenantId, [orgUnitId]);
      return findGaps(db, tenantId, units, { since, now });
    });
    const provenance = { ...PROMPT, traceId: traceIdOf(trace) };
    if (!gaps[0]) {
      const en = `There is no gap to close: no active person in ${orgUnitId} lacks a known course without being assigned it.`;
      return { proposal: null, aiProvenance: { ...provenance, ...BY_RULES }, rationale: { en } };
    }

    const { draft, ...author } = (await this.drafter.draft(gaps, context, trace)) ?? {
      draft: draftByRules(gaps[0], context),
      ...BY_RULES,
    };
    return {
      proposal: proposalOf(draft, orgUnitId, dayOf(now, 'UTC')),
      aiProvenance: { ...provenance, ...author },
      rationale: { en: draft.rationale },
    };
  }
}
