// In Jest's sandbox, each read of a global costs more than a draw.
const { cos, exp, floor, imul, log, PI, sqrt } = Math;

/** Seeded draws: a 32-bit counter, scrambled by multiplying and shifting. */
export class Random {
  private counter: number;

  constructor(seed: number) {
    this.counter = imul(seed, 0x2c1b3c6d);
  }

  /** Never 0 or 1. */
  uniform(): number {
    let bits = (this.counter = (this.counter + 0x9e3779b9) | 0);
    bits = imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (((bits ^ (bits >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  }

  /** 1 with this probability, or else 0. */
  chance(probability: number): number {
    return this.uniform() < probability ? 1 : 0;
  }

  /** By Box and Muller's transform. */
  normal(): number {
    return sqrt(-2 * log(this.uniform())) * cos(2 * PI * this.uniform());
  }

  /** With a mean of 1. */
  logNormal(sigma: number): number {
    return exp(sigma * this.normal() - sigma ** 2 / 2);
  }

  /** A geometric number of events, from 0 up. */
  count(mean: number): number {
    return floor(log(this.uniform()) / log(mean / (mean + 1)));
  }
}
