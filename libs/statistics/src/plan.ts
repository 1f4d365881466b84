import { ALPHA, criticalValue, MIN_UNITS, Z_POWER } from './sequential';

export interface PlanInput {
  /** The control's mean. Without `std_dev`, a rate between 0 and 1. */
  baseline: number;
  /** Of one unit's value. */
  std_dev?: number;
  /** 0.05 is a rise of 5% of the baseline. */
  relative_effect: number;
  /** With the control, so 2 unless given. They share the units evenly. */
  variants?: number;
  /** New units, in all variants together. */
  units_per_day?: number;
}

export interface Plan {
  units_per_variant: number;
  days: number | null;
}

const MOST_UNITS = 1e15;

function hasPower(input: PlanInput, units: number): boolean {
  const { baseline, std_dev, relative_effect, variants = 2 } = input;
  const target = baseline * (1 + relative_effect);
  const deviation = std_dev ?? Math.sqrt((baseline * (1 - baseline) + target * (1 - target)) / 2);
  const effect = Math.abs((baseline / deviation) * relative_effect);
  // The test takes the two arms as one sample, whose variance includes the effect itself.
  const pooled = Math.hypot(1, effect / 2);
  const critical = criticalValue(2 * units, ALPHA / (variants - 1));
  return effect * Math.sqrt(units / 2) >= critical * pooled + Z_POWER;
}

export function planErrors(input: PlanInput): { field: keyof PlanInput; error: string }[] {
  const { baseline, std_dev, relative_effect, variants = 2, units_per_day } = input;
  const errors: ReturnType<typeof planErrors> = [];
  const check = (field: keyof PlanInput, holds: boolean, error: string) => {
    if (!holds) errors.push({ field, error });
    return holds;
  };
  const isPositive = (value: number) => Number.isFinite(value) && value > 0;
  const otherThanZero = (field: keyof PlanInput, value: number) =>
    check(field, isPositive(Math.abs(value)), 'must be a number other than 0');

  const hasEffect = otherThanZero('relative_effect', relative_effect);
  if (std_dev !== undefined) {
    otherThanZero('baseline', baseline);
    check('std_dev', isPositive(std_dev), 'must be above 0');
  } else {
    const isRate = baseline > 0 && baseline < 1;
    check('baseline', isRate, 'must be a rate above 0 and below 1, unless std_dev is given');
    const target = baseline * (1 + relative_effect);
    if (isRate && hasEffect)
      check('relative_effect', target >= 0 && target <= 1, 'must leave the rate between 0 and 1');
  }
  check(
    'variants',
    Number.isSafeInteger(variants) && variants >= 2,
    'must be a whole number from 2, since it includes the control',
  );
  if (units_per_day !== undefined)
    check(
      'units_per_day',
      isPositive(units_per_day) && Number.isFinite((MOST_UNITS * 1e16) / units_per_day),
      'must be above 0',
    );
  if (errors.length === 0)
    check(
      'relative_effect',
      hasPower(input, MOST_UNITS),
      'is too small for any experiment to show',
    );
  return errors;
}

/** The size at which one look at the sequential test shows the effect 80% of the time. */
export function planExperiment(input: PlanInput): Plan {
  const [fault] = planErrors(input);
  if (fault) throw new RangeError(`${fault.field} ${fault.error}`);
  let [tooFew, enough] = [MIN_UNITS - 1, MOST_UNITS];
  while (enough - tooFew > 1) {
    const middle = Math.floor((tooFew + enough) / 2);
    if (hasPower(input, middle)) enough = middle;
    else tooFew = middle;
  }
  const { variants = 2, units_per_day } = input;
  return {
    units_per_variant: enough,
    days: units_per_day === undefined ? null : Math.ceil((enough * variants) / units_per_day),
  };
}
