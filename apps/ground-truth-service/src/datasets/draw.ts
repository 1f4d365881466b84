import { hash } from 'node:crypto';

/** A number in [0, 1) that depends on nothing but the name, to be set against a rate. */
export const drawFor = (name: string): number =>
  parseInt(hash('sha256', name).slice(0, 8), 16) / 2 ** 32;
