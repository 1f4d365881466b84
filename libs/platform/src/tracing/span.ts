/** Never a unit's id, a URL, a header's value or an error's message: any of them can name a person. */
export type Attributes = Record<string, string | number | undefined>;

export interface SpanStart {
  name: string;
  kind: 'SERVER' | 'PRODUCER' | 'CONSUMER';
  /** A `traceparent`. Without a valid one, the span starts a trace. */
  parent: string | undefined;
  attributes: Attributes;
}

export interface Span {
  /** Makes this span the parent of what follows from it. */
  traceparent: string;
  /** An `error.type` marks it as failed. */
  end(attributes?: Attributes): void;
}

export interface Tracer {
  start(span: SpanStart): Span;
  /** Sends the spans that are still waiting. */
  stop(): Promise<void>;
}
