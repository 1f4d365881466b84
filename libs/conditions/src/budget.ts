// No single operator is slow, but one under `$elemMatch` runs for every item of an array that the
// caller chooses. So an evaluation has a budget, in steps of about 0.1 µs.
const STEPS = 500_000;

class OverBudget extends Error {}

let left = 0;

export function spend(steps: number): void {
  if ((left -= steps) < 0) throw new OverBudget();
}

/** An evaluation that would cost too much matches nothing. */
export function withinBudget(evaluate: () => boolean): boolean {
  left = STEPS;
  try {
    return evaluate();
  } catch (error) {
    if (error instanceof OverBudget) return false;
    throw error;
  }
}
