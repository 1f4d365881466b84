/** A unit's value, its weight or denominator, and the same from before its entry. */
export interface UnitTotals {
  x: number;
  y: number;
  preX: number;
  preY: number;
  contributes: boolean;
}

export type Field = 'x' | 'y' | 'preX' | 'preY';

const SCALE = 2 ** 96;
/** The number 1 in a sum. In a sum of products it is the square of this. */
export const ONE = BigInt(SCALE);

// These positions are the stored format: new ones go at the end.
const CONTRIBUTORS = 0;
const NEGATIVES = 1;
const SUMS = { x: 2, y: 4, preX: 7, preY: 11 };
const PRODUCTS = {
  x: { x: 3, y: 5, preX: 8, preY: 12 },
  y: { x: 5, y: 6, preX: 9, preY: 13 },
  preX: { x: 8, y: 9, preX: 10, preY: 14 },
  preY: { x: 12, y: 13, preX: 14, preY: 15 },
};
const LENGTH = 16;

function toFixedPoint(value: number): bigint {
  if (value === 0) return 0n;
  return value === 1 ? ONE : BigInt(Math.round(value * SCALE));
}

/**
 * The sums and cross-products of a group of units, as integers in steps of 2^-96. In floating
 * point, a huge unit that was added and later removed would take the other units' digits with it.
 */
export class RunningSums {
  private readonly totals = new Array<bigint>(LENGTH).fill(0n);

  static from(stored: string[] = []): RunningSums {
    if (stored.length > LENGTH)
      throw new RangeError(`Running sums have at most ${LENGTH} parts, not ${stored.length}`);
    const sums = new RunningSums();
    stored.forEach((total, position) => sums.bump(position, BigInt(total)));
    return sums;
  }

  /** With a sign of -1, takes out a unit that was added with the same totals. */
  add(unit: UnitTotals, sign: 1 | -1): this {
    // All four come first, so that a total that is not finite throws before anything has changed.
    const x = toFixedPoint(unit.x);
    const y = toFixedPoint(unit.y);
    const preX = toFixedPoint(unit.preX);
    const preY = toFixedPoint(unit.preY);
    const step = sign === 1 ? 1n : -1n;
    if (unit.contributes) this.bump(CONTRIBUTORS, step);
    if (unit.x < 0) this.bump(NEGATIVES, step);
    if (unit.x !== 0) {
      const signed = sign === 1 ? x : -x;
      this.bump(SUMS.x, signed);
      this.bump(PRODUCTS.x.x, signed * x);
      if (unit.y !== 0) this.bump(PRODUCTS.x.y, signed * y);
      if (unit.preX !== 0) this.bump(PRODUCTS.x.preX, signed * preX);
      if (unit.preY !== 0) this.bump(PRODUCTS.x.preY, signed * preY);
    }
    if (unit.y !== 0) {
      const signed = sign === 1 ? y : -y;
      this.bump(SUMS.y, signed);
      this.bump(PRODUCTS.y.y, signed * y);
      if (unit.preX !== 0) this.bump(PRODUCTS.y.preX, signed * preX);
      if (unit.preY !== 0) this.bump(PRODUCTS.y.preY, signed * preY);
    }
    if (unit.preX !== 0) {
      const signed = sign === 1 ? preX : -preX;
      this.bump(SUMS.preX, signed);
      this.bump(PRODUCTS.preX.preX, signed * preX);
      if (unit.preY !== 0) this.bump(PRODUCTS.preX.preY, signed * preY);
    }
    if (unit.preY !== 0) {
      const signed = sign === 1 ? preY : -preY;
      this.bump(SUMS.preY, signed);
      this.bump(PRODUCTS.preY.preY, signed * preY);
    }
    return this;
  }

  /** Adds the other group's units to this one. */
  merge(other: RunningSums): this {
    other.totals.forEach((total, position) => {
      if (total !== 0n) this.bump(position, total);
    });
    return this;
  }

  /** Decimal integers, less the zeros at the end. Two groups' lists add up position by position. */
  toJSON(): string[] {
    return this.totals.slice(0, this.totals.findLastIndex((total) => total !== 0n) + 1).map(String);
  }

  get contributors(): number {
    return Number(this.at(CONTRIBUTORS));
  }

  get hasNegatives(): boolean {
    return this.at(NEGATIVES) > 0n;
  }

  sum(field: Field): bigint {
    return this.at(SUMS[field]);
  }

  product(first: Field, second: Field): bigint {
    return this.at(PRODUCTS[first][second]);
  }

  private at(position: number): bigint {
    return this.totals[position] ?? 0n;
  }

  private bump(position: number, amount: bigint): void {
    this.totals[position] = this.at(position) + amount;
  }
}
