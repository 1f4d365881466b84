import { groupBy, type Span, type Tracer } from '@assay/platform';
import type { Received } from './consumers/subscription';
import type { Message } from './transports/transport';

const KINDS = { send: 'PRODUCER', process: 'CONSUMER' } as const;
const SAMPLED = /^[\da-f]{2}-[\da-f]{32}-[\da-f]{16}-[\da-f][13579bdf]$/;

interface Step {
  operation: keyof typeof KINDS;
  topic: string;
  consumer?: string;
}

/**
 * A span for each sampled trace in a batch, with its messages. A message starts no trace, so what
 * the sampler chose for a request holds for all that follows from it.
 */
function startSpans<M extends Message | Received>(
  tracer: Tracer,
  { operation, topic, consumer }: Step,
  batch: M[],
): { span: Span; messages: M[] }[] {
  return [...groupBy(batch, ({ headers }) => headers.traceparent ?? '')]
    .filter(([parent]) => SAMPLED.test(parent))
    .map(([parent, messages]) => {
      const attributes = {
        'messaging.operation.name': operation,
        'messaging.operation.type': operation,
        'messaging.destination.name': topic,
        'messaging.consumer.group.name': consumer,
        'messaging.batch.message_count': messages.length,
      };
      const name = `${operation} ${topic}`;
      return { span: tracer.start({ name, kind: KINDS[operation], parent, attributes }), messages };
    });
}

async function endAfter<T>(started: { span: Span }[], work: Promise<T>): Promise<T> {
  let errorType: string | undefined;
  try {
    return await work;
  } catch (error) {
    errorType = error instanceof Error ? error.name : '_OTHER';
    throw error;
  } finally {
    for (const { span } of started) span.end({ 'error.type': errorType });
  }
}

/** Also rewrites the messages' `traceparent`, so that a consumer's span is a child of the sender's. */
export function traceSending<T>(
  tracer: Tracer | undefined,
  topic: string,
  batch: Message[],
  send: () => Promise<T>,
): Promise<T> {
  if (!tracer) return send();
  const started = startSpans(tracer, { operation: 'send', topic }, batch);
  for (const { span, messages } of started)
    for (const { headers } of messages) headers.traceparent = span.traceparent;
  return endAfter(started, send());
}

export function traceProcessing<T>(
  tracer: Tracer | undefined,
  consumer: string,
  batch: Received[],
  work: () => Promise<T>,
): Promise<T> {
  if (!tracer) return work();
  const started = [...groupBy(batch, ({ topic }) => topic)].flatMap(([topic, messages]) =>
    startSpans(tracer, { operation: 'process', topic, consumer }, messages),
  );
  return endAfter(started, work());
}
