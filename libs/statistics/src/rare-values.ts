/**
 * A metric whose variance comes from how often a value is met, such as a rate of unsafe answers.
 * Its variance moves with its mean, so an arm that has been lucky looks precise as well as good.
 * The pooled variance allows for that at a difference of zero, but not at a margin.
 */
export interface RareValues {
  /** How far the mean of both arms is from its bound, which is 0, or 1 for a rate near 100%. */
  level: number;
  /** 1 if the mean rises with the level, and -1 if it falls. */
  direction: 1 | -1;
  /** Units are taken to be at the bound or this far from it. That gives the variance observed. */
  size: number;
  /** Effective units. */
  control: number;
  variant: number;
  /** Of the difference, from the two arms taken as one sample. */
  pooledVariance: number;
}

/** The variance that the estimate would have if the arms truly differed by so much. */
function varianceAt(rare: RareValues, observed: number, difference: number): number {
  const { level, size, control, variant } = rare;
  const of = (mean: number) => mean * (size - mean);
  const gap = Math.max(-size, Math.min(size, difference * rare.direction));
  // The likeliest level of the control at that gap, if the rare values come as Poisson events.
  const share = control / (control + variant);
  const seen = share * (level - observed * rare.direction * (1 - share));
  const square = (level - gap) ** 2 + 4 * gap * Math.max(0, Math.min(level, seen));
  const likeliest = (level - gap + Math.sqrt(Math.max(0, square))) / 2;
  const controlLevel = Math.min(Math.max(likeliest, 0, -gap), size, size - gap);
  return (
    rare.pooledVariance +
    (of(controlLevel) - of(level)) / control +
    (of(controlLevel + gap) - of(level)) / variant
  );
}

/** Moves one end of an interval out, as Wilson's does, over the differences that are plausible. */
export function widen(
  rare: RareValues,
  { difference, end, side, critical }: Record<'difference' | 'end' | 'side' | 'critical', number>,
): number {
  const isPlausible = (candidate: number) =>
    Math.abs(candidate - difference) <=
    critical * Math.sqrt(varianceAt(rare, difference, candidate));
  if (!isPlausible(end)) return end;
  // An end that excludes zero never passes it, so the interval agrees with the p-value.
  let [inside, outside] = [end, end * side < 0 ? 0 : end + side * rare.size];
  for (let step = 0; step < 50; step++) {
    const middle = (inside + outside) / 2;
    if (isPlausible(middle)) inside = middle;
    else outside = middle;
  }
  return inside;
}
