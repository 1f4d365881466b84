import { hash } from 'node:crypto';

/** A number in [0, 1) that depends on nothing but its name. */
export const chance = (name: string): number =>
  parseInt(hash('sha256', name).slice(0, 8), 16) / 2 ** 32;

export const eventId = (name: string): string =>
  hash('md5', name).replace(/(.{8})(.{4}).(.{3}).(.{3})/, '$1-$2-8$3-8$4-');

/** When the so-manyth of some units came, if they came evenly over the last two weeks. */
export const arrivalOf = (number: number, units: number, now: number): number =>
  now - 60_000 - 14 * 86_400_000 * (1 - number / units);
