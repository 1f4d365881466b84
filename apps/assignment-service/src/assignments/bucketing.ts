// Stored assignments outlive any change here, but callers may compute these buckets themselves.
import { hash } from 'node:crypto';

export const BUCKETS = 10_000;

/** The first 8 bytes of the SHA-256 of the text, big-endian, modulo 10,000. */
function bucketOf(text: string): number {
  return Number(BigInt(`0x${hash('sha256', text).slice(0, 16)}`) % BigInt(BUCKETS));
}

export const variantBucket = (experimentId: string, unitId: string): number =>
  bucketOf(`${experimentId}:${unitId}`);

/** Hashed apart from the variant, so the split is even inside any share. Raising it only adds units. */
export function isInTraffic(experimentId: string, unitId: string, traffic: number): boolean {
  return (
    traffic === 1 || bucketOf(`traffic:${experimentId}:${unitId}`) < Math.round(traffic * BUCKETS)
  );
}

/** Where each cumulative range ends. What rounding leaves over goes to the last one with a share. */
export function bucketEnds(allocations: number[]): number[] {
  const last = allocations.findLastIndex((allocation) => allocation > 0);
  let sum = 0;
  return allocations.map((allocation, index) => {
    sum += allocation;
    return index >= last ? BUCKETS : Math.min(BUCKETS, Math.round(sum * BUCKETS));
  });
}

/**
 * Of the experiments of a layer that would take a unit, the one with the highest rank gets it. That
 * shares the units evenly, and a new experiment moves none between the others.
 */
export const layerRank = (experimentId: string, unitId: string): string =>
  hash('sha256', `layer:${experimentId}:${unitId}`);
