import { setTimeout as sleep } from 'node:timers/promises';
import type { GroundTruthSchemas } from '@assay/client';
import { type Api, ApiError, connect, type ConnectionOptions } from '../api';
import { datasetUrl } from '../datasets/dataset-url';
import { withFile } from '../local-files';
import { withProgressThrough } from '../progress';
import { counted } from '../wording';

export type Run = GroundTruthSchemas['RunView'];
export type SubmittedRun = GroundTruthSchemas['SubmittedRun'];
export type Comparison = GroundTruthSchemas['RunComparison'];

export interface DatasetOptions extends ConnectionOptions {
  dataset: string;
}

type Query = Record<string, string | string[] | boolean | undefined>;

const POLL_MS = { first: 250, longest: 10_000 };

const mayPass = (error: unknown) =>
  !(error instanceof ApiError) || error.status >= 500 || error.status === 429;

/** One dataset's runs. */
export class RunsApi {
  private readonly api: Api;

  constructor(private readonly options: DatasetOptions) {
    this.api = connect('ground-truth', options);
  }

  submit(file: string, query: Query): Promise<SubmittedRun> {
    return withFile(file, async (bytes) => {
      const response = await this.api.upload(
        this.url([], query),
        withProgressThrough(bytes, bytes),
      );
      return (await response.json()) as SubmittedRun;
    });
  }

  get(name: string): Promise<Run> {
    return this.api.send('GET', this.url([name]));
  }

  page(cursor?: string): Promise<GroundTruthSchemas['RunPage']> {
    return this.api.send('GET', this.url([], { cursor }));
  }

  compare(name: string, baseline: string, query: Query): Promise<Comparison> {
    return this.api.send('GET', this.url([name, 'compare', baseline], query));
  }

  async delete(name: string): Promise<void> {
    await this.api.fetch(this.url([name]), { method: 'DELETE' });
  }

  /** The run once the judge is done with it, or as it is at the deadline. The service may restart meanwhile. */
  async judged(run: Run, deadline: number): Promise<Run> {
    if (run.judge?.status === 'pending')
      console.error(
        `Waiting for the judge to score ${counted(run.judge.pending, 'output')} of "${run.name}".`,
      );
    let latest = run;
    for (
      let ms = POLL_MS.first;
      latest.judge?.status === 'pending' && Date.now() < deadline;
      ms *= 1.3
    ) {
      await sleep(Math.min(ms, POLL_MS.longest, deadline - Date.now()));
      latest = await this.get(run.name).catch((error: unknown) => {
        if (mayPass(error)) return latest;
        throw error;
      });
    }
    return latest;
  }

  private url(parts: string[], query: Query = {}): string {
    const flat = Object.entries(query).map(
      ([name, value]) => [name, Array.isArray(value) ? value.join() : value] as const,
    );
    const path = ['runs', ...parts.map(encodeURIComponent)].join('/');
    return datasetUrl(this.options.dataset, path, Object.fromEntries(flat));
  }
}
