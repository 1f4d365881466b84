import type { Caller } from '@assay/auth';
import { reportQuota } from '@assay/platform';
import { createParamDecorator } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { Arrival } from './intake.service';

export const CurrentArrival = createParamDecorator((_data, context): Arrival => {
  const reply = context.getArgByIndex<FastifyReply>(1);
  const { caller, trace } = reply.request;
  return { caller: caller as Caller, trace, onQuota: (quota) => reportQuota(reply, quota) };
});
