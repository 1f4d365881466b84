import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { discardUnread, type ErrorFormat, problemBody } from '@assay/problem-details';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from '../logger';
import type { Metrics } from '../metrics';
import { traceRequest } from '../tracing/request-span';
import type { Tracing } from '../tracing/tracing';
import { takeDryRunFlag } from '../writes/dry-run';
import { installBodyParser } from './body-parser';
import type { Gate } from './gate';
import { type ProblemFilter, problemForStatus } from './problem.filter';
import { traceFrom, traceHeaders, traceIdOf } from './trace';

function startTrace(request: FastifyRequest, reply: FastifyReply): void {
  request.trace = traceFrom(request.headers);
  reply.headers(traceHeaders(request.trace));
}

/** For what Node's HTTP parser refuses, before there is a request to reply to. */
function answerOnSocket(format: ErrorFormat, error: { code?: string }, socket: Socket): void {
  if (error.code === 'ECONNRESET' || !socket.writable) {
    socket.destroy();
    return;
  }
  const problem =
    error.code === 'HPE_HEADER_OVERFLOW'
      ? problemForStatus(431, 'The URL and headers exceed the limit of 16 KiB')
      : problemForStatus(400, 'The request is not valid HTTP, or did not arrive in time');
  const body = JSON.stringify(
    problemBody(problem, format, { instance: '/', traceId: traceIdOf(traceFrom()) }),
  );
  const head = [
    `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status] ?? ''}`,
    'Connection: close',
    'Content-Type: application/problem+json; charset=utf-8',
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
  socket.destroySoon();
}

export function createHttpAdapter(filter: ProblemFilter, format: ErrorFormat): FastifyAdapter {
  return new FastifyAdapter({
    skipMiddie: true,
    // A request that reaches a stopping replica is served, not refused.
    return503OnClosing: false,
    // For a request to arrive whole. An import is read no faster than it is stored.
    requestTimeout: 3_600_000,
    routerOptions: { maxParamLength: 2048 },
    frameworkErrors: (error: Error, request: FastifyRequest, reply: FastifyReply) => {
      startTrace(request, reply);
      filter.answer(error, request, reply);
    },
    clientErrorHandler: (error: { code?: string }, socket: Socket) =>
      answerOnSocket(format, error, socket),
  });
}

/** Follows `alsoAt`. Nest itself cannot register a path with a final slash. */
function installOtherPaths(fastify: FastifyInstance): void {
  fastify.addHook('onRoute', ({ method, url, config, handler }) => {
    const { alsoAt, ...policy } = config?.policy ?? {};
    // Fastify adds a HEAD route for each GET route, the ones added here included.
    if (!alsoAt || method === 'HEAD') return;
    for (const other of alsoAt(url))
      fastify.route({ method, url: other, config: { policy }, handler });
  });
}

interface Collaborators {
  gate: Gate;
  logger: Logger;
  metrics: Metrics;
  tracing: Tracing;
}

/** What every request goes through: trace, gate, dry-run flag, body, and afterwards a log line and a metric. */
export function installRequestCycle(
  fastify: FastifyInstance,
  { gate, logger, metrics, tracing }: Collaborators,
): void {
  fastify.decorateRequest('route');
  fastify.decorateRequest('trace');
  fastify.decorateRequest('caller');
  fastify.decorateRequest('dryRun', false);
  installBodyParser(fastify);
  installOtherPaths(fastify);

  fastify.addHook('onRoute', (route) => {
    const policy = route.config?.policy;
    if (policy?.tokenFrom)
      route.preValidation = (request, reply) => gate.admitLate(request, reply, policy);
  });

  fastify.addHook('onRequest', (request, reply, done) => {
    startTrace(request, reply);
    request.route = request.routeOptions.config;
    const { url, policy = {} } = request.route;
    // Swagger UI registers its own routes, which hold static files and no data.
    const isOpen = url === undefined || url === '/docs' || url.startsWith('/docs/');
    if (tracing.tracer && !isOpen) traceRequest(tracing.tracer, request, reply);
    const admitting = isOpen ? undefined : gate.admit(request, reply, policy);
    if (!isOpen && request.url.includes('?')) {
      Promise.resolve(admitting)
        .then(() => (request.dryRun = takeDryRunFlag(request)))
        .then(() => done(), done);
    } else if (admitting) admitting.then(() => done(), done);
    else done();
  });

  fastify.addHook('onResponse', (request, reply, done) => {
    discardUnread(request);
    // The route's pattern, since a URL can hold a user's id or search text.
    const labels = {
      method: request.method,
      route: request.route.url ?? 'unknown',
      status: reply.statusCode,
    };
    const ms = reply.elapsedTime;
    metrics.requests.observe(labels, ms / 1000);
    const { trace, caller } = request;
    logger.info(
      {
        method: labels.method,
        route: labels.route,
        status: labels.status,
        ms: Math.round(ms),
        tenant: caller?.tenantId,
        requestId: trace.requestId,
        correlationId: trace.correlationId,
        traceId: traceIdOf(trace),
      },
      'request',
    );
    done();
  });
}
