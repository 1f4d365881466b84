/** A window's time, in milliseconds, and the completion that it holds now. */
export interface Slot {
  opensAt: number;
  closesAt: number;
  completedAt: number | null;
}

/**
 * Gives each completion of one person, earliest first, to the earliest free window in whose time it
 * falls. Returns what each window then holds. Windows are in the order of their occurrences.
 *
 * Matches from `redoFrom` on are made afresh, so the order in which completions were reported makes
 * no difference. Earlier ones stand, so that nothing but a backdated completion rewrites the past.
 */
export function match(windows: Slot[], completions: number[], redoFrom: number): (number | null)[] {
  const held = windows.map(({ completedAt }) =>
    completedAt !== null && completedAt < redoFrom ? completedAt : null,
  );
  const used = new Set(held);
  for (const time of completions.toSorted((a, b) => a - b)) {
    if (used.has(time)) continue;
    const free = windows.findIndex(
      ({ opensAt, closesAt }, index) => held[index] === null && opensAt <= time && time <= closesAt,
    );
    if (free >= 0) held[free] = time;
  }
  return held;
}
