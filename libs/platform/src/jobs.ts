import { setMaxListeners } from 'node:events';
import { Injectable } from '@nestjs/common';
import type { Origin } from './database/database';
import { Logger } from './logger';
import { Metrics } from './metrics';

/** Does one bounded piece of work, and resolves to `true` if more is waiting. */
export type JobStep = (job: Origin) => Promise<unknown>;

interface Job {
  name: string;
  intervalMs: number;
  step: JobStep;
  woken: boolean;
  endRest?: () => void;
}

const RETRY_MS = 1000;

/**
 * Background loops. Every replica runs every job, so a step must claim its work in the database.
 * A step that fails is tried again for as long as it fails.
 */
@Injectable()
export class Jobs {
  private readonly jobs: Job[] = [];
  private readonly failures;
  private readonly durations;
  private loops: Promise<void>[] = [];
  private running = false;
  private readonly stopped = new AbortController();

  constructor(
    private readonly logger: Logger,
    metrics: Metrics,
  ) {
    setMaxListeners(0, this.stopping);
    this.failures = metrics.counter(
      'assay_job_failures_total',
      'Background job steps that failed',
      ['task'],
    );
    this.durations = metrics.timer('assay_job_duration_seconds', 'Time of a job step', ['task']);
  }

  /** Aborts when the service stops. A step that waits long for another server must heed it. */
  get stopping(): AbortSignal {
    return this.stopped.signal;
  }

  /** Registers a job, and returns a function that has it run now instead of after its interval. */
  every(name: string, intervalMs: number, step: JobStep): () => void {
    const job: Job = { name, intervalMs, step, woken: false };
    this.jobs.push(job);
    return () => {
      job.woken = true;
      job.endRest?.();
    };
  }

  start(): void {
    this.running = true;
    this.loops = this.jobs.map((job) => this.loop(job));
  }

  /** Lets each job finish the step that it is in. */
  async stop(): Promise<void> {
    this.running = false;
    this.stopped.abort();
    for (const job of this.jobs) job.endRest?.();
    await Promise.all(this.loops);
  }

  /** Runs every job until none has work left. Tests use this in place of `start`. */
  async drain(): Promise<void> {
    for (let busy = true; busy;) {
      busy = false;
      for (const job of this.jobs) {
        job.woken = false;
        if (await this.step(job)) busy = true;
      }
      busy ||= this.jobs.some((job) => job.woken);
    }
  }

  private async step({ name: task, step }: Job): Promise<boolean> {
    const finished = this.durations.startTimer({ task });
    try {
      return (await step({ name: task })) === true;
    } catch (error) {
      this.failures.inc({ task });
      throw error;
    } finally {
      finished();
    }
  }

  private async loop(job: Job): Promise<void> {
    let failures = 0;
    while (this.running) {
      job.woken = false;
      try {
        const more = await this.step(job);
        if (failures > 0) this.logger.info({ job: job.name }, 'job recovered');
        failures = 0;
        if (!more) await this.rest(job, job.intervalMs);
      } catch (err) {
        // A hiccup, such as a broker that is still starting, is no warning. An outage is one a minute.
        if (++failures === 1) this.logger.info({ job: job.name, err }, 'job failed; retrying');
        else if (failures % 60 === 4) this.logger.warn({ job: job.name, err }, 'job failed again');
        job.woken = false;
        await this.rest(job, RETRY_MS);
      }
    }
  }

  private async rest(job: Job, ms: number): Promise<void> {
    if (job.woken || !this.running) return;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      job.endRest = resolve;
      timer = setTimeout(resolve, ms);
    });
    clearTimeout(timer);
    job.endRest = undefined;
  }
}
