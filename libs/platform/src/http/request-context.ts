import type { Caller } from '@assay/auth';
import { Problem } from '@assay/problem-details';
import { createParamDecorator } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { refuseDryRunInBody } from '../writes/dry-run';
import type { Writer } from '../writes/writes';
import type { Trace } from './trace';

/** Who is asking, and how. `Database` and `Writes` take it as it is. */
export interface RequestContext extends Caller, Writer {
  trace: Trace;
  signal: AbortSignal;
  dryRun: boolean;
}

function hangUpSignal({ raw: response }: FastifyReply): AbortSignal {
  const controller = new AbortController();
  const abort = () => {
    // Nobody reads this answer. The status is the one that nginx logs for it.
    if (!response.writableFinished)
      controller.abort(new Problem(499, 'client_closed_request', 'The caller has hung up'));
  };
  if (response.destroyed) abort();
  else response.once('close', abort);
  return controller.signal;
}

export function contextOf(reply: FastifyReply): RequestContext {
  const { request } = reply;
  const { caller, method, route, trace, dryRun, headers } = request;
  if (route.policy?.dryRun) refuseDryRunInBody(request);
  return {
    ...(caller as Caller),
    name: `${method} ${route.url ?? ''}`,
    signal: hangUpSignal(reply),
    trace,
    dryRun,
    ifMatch: headers['if-match'],
    ifNoneMatch: headers['if-none-match'],
  };
}

/** Gives a handler its `RequestContext`. */
export const Ctx = createParamDecorator((_data, context) =>
  contextOf(context.switchToHttp().getResponse()),
);
