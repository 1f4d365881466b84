// When an experiment ran, and how it split its units: what results need to know of its past.
import { conflict } from '@assay/problem-details';
import type { Experiment } from './experiment.entity';

/** A stretch with one allocation. Times are milliseconds since the epoch. */
export interface Period {
  from: number;
  /** By variant id. */
  allocations: Record<string, number>;
}

/** A pause, or the time since completion. */
export interface Halt {
  from: number;
  to: number | null;
}

export type Timeline = Pick<Experiment, 'periods' | 'halts'>;

/** Results compare within each, and every replica holds them all in memory. */
const MAX_PERIODS = 1000;

const isHalted = ({ status }: Experiment) => status === 'paused' || status === 'completed';

/** The timeline of an experiment that has just been created or changed. */
export function advanceTimeline(experiment: Experiment, now: number): Timeline {
  const allocations = Object.fromEntries(
    experiment.variants.map(({ id, allocation }) => [id, allocation]),
  );
  const current = experiment.periods.at(-1);
  const isSame =
    current &&
    experiment.variants.every(
      ({ id, allocation }) => (current.allocations[id] ?? 0) === allocation,
    );
  // A draft has had no units, so its earlier allocations do not matter.
  const earlier = experiment.status === 'draft' ? [] : experiment.periods;

  if (!isSame && earlier.length >= MAX_PERIODS)
    throw conflict(`An experiment's allocation can change ${MAX_PERIODS} times`);

  const halts = experiment.halts.map((halt) =>
    halt.to === null && !isHalted(experiment) ? { ...halt, to: now } : halt,
  );
  if (isHalted(experiment) && halts.at(-1)?.to !== null) halts.push({ from: now, to: null });
  return { halts, periods: isSame ? experiment.periods : [...earlier, { from: now, allocations }] };
}

export function periodAt({ periods }: Timeline, time: number): number {
  return Math.max(
    0,
    periods.findLastIndex(({ from }) => from <= time),
  );
}

export const wasHaltedAt = ({ halts }: Timeline, time: number): boolean =>
  halts.some(({ from, to }) => from <= time && (to === null || time < to));

/** Whether it is completed, and was last running before that time. */
export const wasOverAt = (experiment: Experiment, time: number): boolean =>
  time >= (endOf(experiment) ?? Infinity);

/** When it last ran, if it is completed. */
export const endOf = ({ status, halts }: Experiment): number | null =>
  (status === 'completed' ? halts.at(-1)?.from : undefined) ?? null;
