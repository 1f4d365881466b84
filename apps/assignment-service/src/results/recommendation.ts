import { ALPHA, sequentialInterval } from '@assay/statistics';
import type { Metric } from '../experiments/metric';
import type { Arm, ArmOutcome } from './methods/method';
import type { Analysis } from './metric-analysis';
import type { Recommendation } from './results.dto';

/** What the sequential test has established about one variant on one metric. */
export interface Finding extends ArmOutcome {
  metric: Metric;
  /** The difference, signed so that above zero is better. */
  gain: number;
  isBetter: boolean;
  /** By more than the margin, if the metric has one. */
  isWorse: boolean;
  isWithinMargin: boolean;
}

const hasSay = ({ role, margin }: Metric) => role !== 'secondary' || margin != null;

/** Bonferroni's correction: each variant, and each primary metric, is one more chance of a false win. */
export function findingsOf({ arms, metrics }: Analysis): Finding[] {
  const contenders = arms.slice(1).filter(({ isIgnored }) => !isIgnored);
  const primaries = metrics.filter(({ metric }) => metric.role === 'primary').length;
  return metrics
    .filter(({ metric }) => hasSay(metric))
    .flatMap(({ metric, outcomes }) => {
      const alpha = ALPHA / (contenders.length * (metric.role === 'primary' ? primaries : 1));
      const sign = metric.goal === 'increase' ? 1 : -1;
      const margin = metric.margin ?? 0;
      return outcomes
        .filter(({ arm }) => contenders.includes(arm))
        .map((outcome) => {
          const ends = sequentialInterval(outcome.comparison, alpha) ?? [-Infinity, Infinity];
          const [least, most] = sign > 0 ? ends : [-ends[1], -ends[0]];
          const gain = sign * (outcome.comparison.difference ?? 0);
          return {
            ...outcome,
            metric,
            gain,
            isBetter: least > 0,
            isWorse: most < -margin,
            isWithinMargin: least > -margin,
          };
        });
    });
}

const rounded = (value: number) => Number(value.toPrecision(3));

export function inWords({ metric, arm, comparison, isBetter, isWorse }: Finding): string {
  const { relative_lift: lift, difference } = comparison;
  const on = `on ${metric.role === 'guardrail' ? 'the guardrail ' : ''}${metric.name}`;
  const { name } = arm.variant;
  if (!isBetter && !isWorse)
    return `${name} is at most ${rounded(metric.margin ?? 0)} worse than the control ${on}`;
  const size =
    lift === null ? rounded(difference ?? 0) : `${lift > 0 ? '+' : ''}${(lift * 100).toFixed(1)}%`;
  return `${name} is ${isBetter ? 'better' : 'worse'} than the control ${on} (${size})`;
}

/** Where every primary metric has a margin, the question is only whether a variant is no worse. */
function winsAmong(findings: Finding[]): Finding[] {
  const primary = findings.filter(({ metric }) => metric.role === 'primary');
  const asksForNoWorse = primary.every(({ metric }) => metric.margin != null);
  return primary.filter(
    ({ isBetter, isWithinMargin }) => isBetter || (asksForNoWorse && isWithinMargin),
  );
}

function reasonToWithhold({ srm, metrics }: Analysis): string | undefined {
  if (srm.alarm)
    return 'The units did not split as they were allocated, so any difference may be an artefact. Find the cause of the sample ratio mismatch first.';
  const pending = metrics.find(({ metric, events }) => hasSay(metric) && events === null);
  return pending && `${pending.metric.name} is still being computed. Look again in a moment.`;
}

export function recommend(analysis: Analysis, isOver: boolean): Recommendation {
  const withheld = reasonToWithhold(analysis);
  if (withheld) return { action: 'withheld', reason: withheld };

  const findings = findingsOf(analysis);
  const harms = findings.filter(({ isWorse }) => isWorse);
  const isHarmful = (arm: Arm) => harms.some((harm) => harm.arm === arm);
  const harmNote = harms.map((harm) => ` ${inWords(harm)}.`).join('');
  const unprovenOf = (arm: Arm) =>
    findings.find((each) => each.arm === arm && each.metric.margin != null && !each.isWithinMargin);
  const promising = winsAmong(findings).filter(({ arm }) => !isHarmful(arm));
  const wins = promising.filter(({ arm }) => !unprovenOf(arm));

  const [best] = wins
    .filter(({ metric }) => metric === wins[0]?.metric)
    .sort((a, b) => b.gain - a.gain);
  if (best) {
    const { name } = best.arm.variant;
    const hasMargins = findings.some(({ metric }) => metric.margin != null);
    const rest = hasMargins
      ? 'is shown to be within every margin'
      : 'is not shown to be worse on any primary or guardrail metric';
    return {
      action: 'ship',
      variant_name: name,
      reason: `Ship ${name}: ${inWords(best)}, and ${rest}.${harmNote}`,
    };
  }
  const others = analysis.arms.slice(1);
  const contenders = others.filter(({ isIgnored }) => !isIgnored);
  if (contenders.length > 0 ? contenders.every(isHarmful) : analysis.disabledUnits > 0)
    return {
      action: 'keep_control',
      reason: `Keep the control.${harmNote || ' No other variant is left.'}`,
    };

  const primary = analysis.metrics.find(({ metric }) => metric.role === 'primary')?.metric;
  if (!primary)
    return {
      action: 'withheld',
      reason: `There is no primary metric to decide by. Add one: it covers the events already seen.${harmNote}`,
    };
  const [nearest] = promising;
  const unproven = nearest && unprovenOf(nearest.arm)?.metric;
  const aim = `${primary.margin == null ? 'better' : 'within the margin'} on ${primary.name}`;
  if (nearest && unproven) {
    const reason = `${inWords(nearest)}, but its loss on ${unproven.name} is not shown to be less than the margin of ${rounded(unproven.margin ?? 0)}.${harmNote}`;
    return { action: isOver ? 'inconclusive' : 'keep_running', reason };
  }
  return isOver
    ? {
        action: 'inconclusive',
        reason: `The experiment ended without showing any variant to be ${aim}.${harmNote}`,
      }
    : {
        action: 'keep_running',
        reason: `No variant is shown to be ${aim} yet. Looking again as often as you like does no harm.${harmNote}`,
      };
}
