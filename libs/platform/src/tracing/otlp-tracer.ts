// The only file that imports the OpenTelemetry SDK, and it is loaded only when traces are exported.
import { hostname } from 'node:os';
import {
  diag,
  DiagLogLevel,
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
  trace,
} from '@opentelemetry/api';
import { parseTraceParent, setGlobalErrorHandler } from '@opentelemetry/core';
import { OTLPTraceExporter as JsonExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { OTLPTraceExporter as ProtobufExporter } from '@opentelemetry/exporter-trace-otlp-proto';
import {
  defaultResource,
  detectResources,
  envDetector,
  resourceFromAttributes,
} from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import type { Logger } from '../logger';
import type { Tracer } from './span';
import type { Protocol } from './tracing-settings';

const EXPORTERS = { 'http/protobuf': ProtobufExporter, 'http/json': JsonExporter };

/** The SDK is otherwise silent about a bad setting, and about spans that it has lost. */
function logComplaints(logger: Logger): void {
  const warn = (detail: string) =>
    logger.warn({ detail }, 'the OpenTelemetry SDK reports a problem');
  diag.setLogger({ error: warn, warn, info: warn, debug: warn, verbose: warn }, DiagLogLevel.WARN);
  setGlobalErrorHandler((err) => logger.warn({ err }, 'spans could not be exported'));
}

function contextOf(traceparent = '') {
  const parent = parseTraceParent(traceparent);
  return parent ? trace.setSpanContext(ROOT_CONTEXT, { ...parent, isRemote: true }) : ROOT_CONTEXT;
}

export function otlpTracer(service: string, protocol: Protocol, logger: Logger): Tracer {
  logComplaints(logger);
  const provider = new BasicTracerProvider({
    resource: defaultResource()
      .merge(
        resourceFromAttributes({
          'service.namespace': 'assay',
          'service.name': service,
          'host.name': hostname(),
        }),
      )
      .merge(detectResources({ detectors: [envDetector] })),
    spanProcessors: [new BatchSpanProcessor(new EXPORTERS[protocol]())],
  });
  const tracer = provider.getTracer('assay');
  return {
    start({ name, kind, parent, attributes }) {
      const span = tracer.startSpan(name, { kind: SpanKind[kind], attributes }, contextOf(parent));
      const { traceId, spanId, traceFlags } = span.spanContext();
      return {
        traceparent: `00-${traceId}-${spanId}-0${traceFlags & 1}`,
        end(outcome = {}) {
          if (outcome['error.type']) span.setStatus({ code: SpanStatusCode.ERROR });
          span.setAttributes(outcome).end();
        },
      };
    },
    stop: () => provider.shutdown(),
  };
}
