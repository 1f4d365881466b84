import { ALPHA } from '../statistics/inference';
import type { MetricResult, Recommendation, VariantResult } from './results.dto';

/** A difference from the control that the sequential test has established. */
export interface Finding {
  metric: MetricResult;
  variant: VariantResult;
  /** The difference, signed so that above zero is better. */
  gain: number;
}

/** Bonferroni's correction: each variant, and each primary metric, is one more chance of a false win. */
export function findings(metrics: MetricResult[]): Finding[] {
  const primaries = metrics.filter(({ role }) => role === 'primary').length;
  return metrics.flatMap((metric) => {
    const chances = (metric.variants.length - 1) * (metric.role === 'primary' ? primaries : 1);
    return metric.variants
      .filter(({ sequential }) => sequential !== null && sequential.p_value < ALPHA / chances)
      .map((variant) => ({
        metric,
        variant,
        gain: (variant.difference ?? 0) * (metric.goal === 'increase' ? 1 : -1),
      }));
  });
}

export function inWords({ metric, variant, gain }: Finding): string {
  const { relative_lift: lift, difference } = variant;
  const size =
    lift === null
      ? Number((difference ?? 0).toPrecision(3))
      : `${lift > 0 ? '+' : ''}${(lift * 100).toFixed(1)}%`;
  return `${variant.variant_name} is ${gain > 0 ? 'better' : 'worse'} than the control on ${metric.role === 'guardrail' ? 'the guardrail ' : ''}${metric.name} (${size})`;
}

export function recommend(
  metrics: MetricResult[],
  { alarm, isOver }: { alarm: boolean; isOver: boolean },
): Recommendation {
  if (alarm)
    return {
      action: 'withheld',
      reason:
        'The units did not split as they were allocated, so any difference may be an artefact. Find the cause of the sample ratio mismatch first.',
    };
  const primary = metrics.find(({ role }) => role === 'primary');
  const found = findings(metrics).filter(({ metric }) => metric.role !== 'secondary');
  const harms = found.filter(({ gain }) => gain < 0);
  const harmful = new Set(harms.map(({ variant }) => variant.variant_id));
  const wins = found.filter(
    ({ metric, variant, gain }) =>
      metric.role === 'primary' && gain > 0 && !harmful.has(variant.variant_id),
  );
  const harmNote = harms.map((harm) => ` ${inWords(harm)}.`).join('');

  const [best] = wins
    .filter(({ metric }) => metric === wins[0]?.metric)
    .sort((a, b) => b.gain - a.gain);
  if (best) {
    const { variant_name } = best.variant;
    return {
      action: 'ship',
      variant_name,
      reason: `Ship ${variant_name}: ${inWords(best)}, and is not shown to be worse on any primary or guardrail metric.${harmNote}`,
    };
  }
  if (harmful.size > 0 && harmful.size === (metrics[0]?.variants.length ?? 0) - 1)
    return { action: 'keep_control', reason: `Keep the control.${harmNote}` };
  if (!primary)
    return {
      action: 'withheld',
      reason: `There is no primary metric to decide by. Add one: it covers the events already seen.${harmNote}`,
    };
  return isOver
    ? {
        action: 'inconclusive',
        reason: `The experiment ended without showing any variant to be better on ${primary.name}.${harmNote}`,
      }
    : {
        action: 'keep_running',
        reason: `No variant is shown to be better on ${primary.name} yet. Looking again as often as you like does no harm.${harmNote}`,
      };
}
