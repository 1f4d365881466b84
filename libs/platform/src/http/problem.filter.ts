import { STATUS_CODES } from 'node:http';
import {
  closeInStages,
  type ErrorFormat,
  messageOf,
  Problem,
  problemBody,
  unavailable,
} from '@assay/problem-details';
import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { isDatabaseOutage } from '../database/outage';
import type { Logger } from '../logger';
import { RefusalLog } from './refusal-log';
import { traceIdOf } from './trace';

/** The status of a refusal by Nest or Fastify: an unknown route, a malformed URL. */
function frameworkStatus(error: unknown): number | undefined {
  if (error instanceof HttpException) return error.getStatus();
  const { code, statusCode } = Object(error) as { code?: unknown; statusCode?: number };
  return String(code).startsWith('FST_') ? statusCode : undefined;
}

export function problemForStatus(status: number, message: string): Problem {
  const code =
    status === 400
      ? 'validation_error'
      : (STATUS_CODES[status] ?? '').toLowerCase().replace(/\W+/g, '_');
  return new Problem(status, code, message);
}

function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (isDatabaseOutage(error)) return unavailable('Database temporarily unavailable', error);
  const status = frameworkStatus(error);
  if (status && status < 500) return problemForStatus(status, messageOf(error));
  return new Problem(500, 'internal_error', 'Something went wrong on our side', { cause: error });
}

/** Answers every error, whoever threw it, as `application/problem+json` or as its route's policy says. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  private readonly refusals: RefusalLog;

  constructor(
    private readonly format: ErrorFormat,
    private readonly logger: Logger,
  ) {
    this.refusals = new RefusalLog(logger);
  }

  catch(error: unknown, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    this.answer(error, http.getRequest(), http.getResponse());
  }

  answer(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
    const problem = toProblem(error);
    const { requestId } = request.trace;
    const { cause, headers = {}, retryAfterSeconds } = problem.options;
    if (problem.status === 500) this.logger.error({ requestId, err: cause }, 'request failed');
    else if (problem.status > 500)
      this.logger.warn({ requestId, reason: messageOf(cause ?? problem) }, problem.message);
    else if (problem.status === 401)
      this.refusals.add(cause ?? problem, requestId, performance.now());
    else if (cause) this.logger.info({ requestId, reason: messageOf(cause) }, 'request refused');

    if (reply.raw.headersSent) {
      // A stream broke midway. Only a cut connection tells the client that it is incomplete.
      reply.raw.destroy();
      return;
    }
    closeInStages(request);
    if (retryAfterSeconds !== undefined) reply.header('retry-after', retryAfterSeconds);
    const instance = request.url.replace(/\?.*/s, '');
    // A request that the router has refused has no route.
    const { type, body } = (
      request.route as FastifyRequest['route'] | undefined
    )?.policy?.errorBody?.(problem, request) ?? {
      type: 'application/problem+json; charset=utf-8',
      body: JSON.stringify(
        problemBody(problem, this.format, { instance, traceId: traceIdOf(request.trace) }),
      ),
    };
    void reply
      .status(problem.status)
      .removeHeader('content-disposition')
      .headers({ ...headers, 'content-type': type, 'cache-control': 'no-store' })
      .send(body);
  }
}
