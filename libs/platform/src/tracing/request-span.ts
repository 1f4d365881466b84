import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Tracer } from './span';

/** Gives the request a span, which becomes the parent of the calls and messages that it causes. */
export function traceRequest(tracer: Tracer, request: FastifyRequest, reply: FastifyReply): void {
  const { method, route, trace, headers } = request;
  // The routes that need no token are the probes and /metrics.
  if (route.policy?.access === 'public' || route.policy?.untraced) return;
  const isContinued = trace.traceparent === headers.traceparent;
  const span = tracer.start({
    name: `${method} ${route.url}`,
    kind: 'SERVER',
    parent: isContinued ? trace.traceparent : undefined,
    attributes: { 'http.request.method': method, 'http.route': route.url },
  });
  trace.traceparent = span.traceparent;
  // A caller's own header is echoed as it came.
  if (!isContinued) reply.header('traceparent', span.traceparent);

  // Unlike Fastify's onResponse, this also comes when the caller hangs up.
  reply.raw.once('close', () => {
    const status = reply.raw.writableEnded ? reply.statusCode : undefined;
    span.end({
      'http.response.status_code': status,
      'error.type': status === undefined ? 'aborted' : status >= 500 ? String(status) : undefined,
      'assay.tenant': request.caller?.tenantId,
    });
  });
}
