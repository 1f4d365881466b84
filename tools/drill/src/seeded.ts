import { hash } from 'node:crypto';

/** Gives whole numbers below its argument, in a sequence that depends on the seed alone. */
export type Draw = (below: number) => number;

export function seeded(seed: string): Draw {
  let count = 0;
  return (below) => parseInt(hash('sha256', `${seed} ${count++}`).slice(0, 8), 16) % below;
}

export const pick = <T>(draw: Draw, items: readonly T[]): T => items[draw(items.length)] as T;
