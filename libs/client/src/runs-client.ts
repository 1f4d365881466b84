import { unwrap } from './assay-error';
import { type Connection, groundTruthApi, type GroundTruthSchemas as Schemas } from './connection';
import type { paths } from './generated/ground-truth-service';

const RUNS = '/v1/datasets/{dataset}/runs';
const RUN = '/v1/datasets/{dataset}/runs/{name}';
const COMPARISON = '/v1/datasets/{dataset}/runs/{name}/compare/{other}';

export type RunOptions = paths[typeof RUNS]['post']['parameters']['query'];
export type CompareOptions = paths[typeof COMPARISON]['get']['parameters']['query'];
type PageOptions = paths[typeof RUNS]['get']['parameters']['query'];

/** Further members that are numbers or booleans become scores. */
export interface RunRow {
  id: string;
  /** Null if the system gave none. */
  output: unknown;
  [score: string]: unknown;
}

/** One dataset's runs. A failed call throws an `AssayError`. */
export class RunsClient {
  private readonly api;
  private readonly dataset: string;

  constructor({ dataset, ...connection }: Connection & { dataset: string }) {
    this.api = groundTruthApi(connection);
    this.dataset = dataset;
  }

  /** Takes rows, or a file's content. See the answer's `errors` for rows that were left out. */
  submit(rows: RunRow[] | Blob | string, query: RunOptions): Promise<Schemas['SubmittedRun']> {
    const file = Array.isArray(rows) ? rows.map((row) => JSON.stringify(row)).join('\n') : rows;
    return unwrap(
      this.api.POST(RUNS, {
        params: { path: { dataset: this.dataset }, query },
        headers: { 'content-type': 'application/octet-stream' },
        body: '',
        bodySerializer: () => file,
      }),
    );
  }

  list(query?: PageOptions): Promise<Schemas['RunPage']> {
    return unwrap(this.api.GET(RUNS, { params: { path: { dataset: this.dataset }, query } }));
  }

  get(name: string): Promise<Schemas['RunView']> {
    return unwrap(this.api.GET(RUN, { params: { path: { dataset: this.dataset, name } } }));
  }

  items(name: string, query?: PageOptions): Promise<Schemas['RunItemPage']> {
    const path = { dataset: this.dataset, name };
    return unwrap(this.api.GET(`${RUN}/items`, { params: { path, query } }));
  }

  /** Only the verdict `not_worse` is a pass. It cannot be that while the judge is at work. */
  compare(
    name: string,
    baseline: string,
    query?: CompareOptions,
  ): Promise<Schemas['RunComparison']> {
    const path = { dataset: this.dataset, name, other: baseline };
    return unwrap(this.api.GET(COMPARISON, { params: { path, query } }));
  }

  async delete(name: string): Promise<void> {
    await unwrap(this.api.DELETE(RUN, { params: { path: { dataset: this.dataset, name } } }));
  }
}
