/** An RFC 7807 body. Each service adds members of its own. */
export interface ProblemDocument {
  type?: string;
  title?: string;
  detail?: string;
  [member: string]: unknown;
}

/** An answer that was not a success. */
export class AssayError extends Error {
  override readonly name = 'AssayError';
  readonly status: number;
  readonly headers: Headers;
  readonly problem: ProblemDocument;

  constructor(response: Response, body: unknown) {
    const problem: ProblemDocument = typeof body === 'object' && body !== null ? { ...body } : {};
    super(problem.detail ?? `The service answered ${response.status}`);
    this.status = response.status;
    this.headers = response.headers;
    this.problem = problem;
  }
}

/** The data of a call to a generated client, or an `AssayError`. */
export async function unwrap<Data>(
  call: Promise<{ data?: Data; error?: unknown; response: Response }>,
): Promise<Data> {
  const { data, error, response } = await call;
  if (!response.ok) throw new AssayError(response, error);
  return data as Data;
}

/** Whether the same request may succeed later. */
export const isPassing = (error: unknown): boolean =>
  !(error instanceof AssayError) ||
  error.status >= 500 ||
  error.status === 429 ||
  error.status === 408;
