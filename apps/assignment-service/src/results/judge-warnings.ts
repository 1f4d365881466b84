import type { Metric } from '../experiments/metric';
import type { ArmOutcome } from './methods/method';

/** A few reviews come before the judge's score, or after its failure, and do no harm. */
const UNPAIRED_SHARE = 0.05;

const answers = (count: number) => `${count} more reviewed answer${count === 1 ? '' : 's'}`;

function reasonOf({ control, variant }: { control: number; variant: number }): string {
  const needs = [
    variant > 0 && `it needs ${answers(variant)}`,
    control > 0 && `the control needs ${answers(control)}`,
  ].filter(Boolean);
  return needs.join(', and ') || "its or the control's reviewed answers come from too few units";
}

/** What a reader must know of a judged metric. */
export function* judgeWarnings({ name, field }: Metric, outcomes: ArmOutcome[]): Generator<string> {
  for (const { arm, judged, comparison } of outcomes) {
    const { reviewsLacking, variance_reduction: gain } = comparison;
    const variant = arm.variant.name;
    if (reviewsLacking)
      yield `${name}: ${variant} cannot be tested, because ${reasonOf(reviewsLacking)}.`;
    if (gain !== null && gain <= 0)
      yield `${name}: for ${variant} the judge adds nothing. The figures are unbiased, but the experts' scores alone would give a narrower interval.`;
    if (judged && judged.unpaired > UNPAIRED_SHARE * (judged.unpaired + judged.reviewed))
      yield `${name}: left out are ${judged.unpaired} of the experts' scores for ${variant}, because the judge has given those answers no ${field ?? ''}. If it fails on one kind of answer, the figures leave that kind out.`;
    if (judged && judged.unscored > UNPAIRED_SHARE * (judged.unscored + judged.reviewed))
      yield `${name}: experts decided on ${judged.unscored} of the judged answers of ${variant} without scoring ${field ?? ''}, as they may when they delete one. If those are the bad ones, the judge's bias is not removed. Have them score every answer.`;
  }
}
