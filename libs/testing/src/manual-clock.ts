import { Clock } from '@assay/platform';

/** Stands still until it is moved. */
export class ManualClock extends Clock {
  private time: number;

  constructor(start = '2026-03-01T12:00:00Z') {
    super();
    this.time = Date.parse(start);
  }

  override nowMs(): number {
    return this.time;
  }

  set(instant: string): void {
    this.time = Date.parse(instant);
  }

  advance({ days = 0, hours = 0, minutes = 0, seconds = 0 }): void {
    this.time += (((days * 24 + hours) * 60 + minutes) * 60 + seconds) * 1000;
  }
}
