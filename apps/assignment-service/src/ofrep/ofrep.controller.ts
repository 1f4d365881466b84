import { hash } from 'node:crypto';
import type { Caller } from '@assay/auth';
import { Endpoint, MIB, Policy, RateLimited, Roles } from '@assay/platform';
import { applyDecorators, Body, Controller, Param, Post, Res } from '@nestjs/common';
import { ApiBody, ApiResponse } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { PER_CALLER } from '../assignments/assignment-limits';
import { BulkEvaluation, Evaluation, EvaluationFailure, EvaluationRequest } from './ofrep.dto';
import { OfrepService } from './ofrep.service';

/** No limit per unit: after one 429, an OpenFeature provider holds back every unit's evaluations. */
const Evaluates = () =>
  applyDecorators(
    Roles('producer', 'service'),
    RateLimited(PER_CALLER),
    Policy({ body: { as: 'text', maxBytes: MIB }, cors: true }),
    ApiBody({ type: EvaluationRequest }),
    ApiResponse({ status: 400, type: EvaluationFailure, description: 'A bad context' }),
  );

const tenantOf = ({ request }: FastifyReply) => (request.caller as Caller).tenantId;

function statusOf(answer: Evaluation | BulkEvaluation | EvaluationFailure): number {
  if (!('errorCode' in answer)) return 200;
  return answer.errorCode === 'FLAG_NOT_FOUND' ? 404 : 400;
}

/** The protocol has its own error bodies, so these handlers answer them instead of throwing. */
@Controller('ofrep/v1/evaluate/flags')
export class OfrepController {
  constructor(private readonly ofrep: OfrepService) {}

  @Post(':key')
  @Evaluates()
  @Endpoint('Evaluate one experiment as an OpenFeature flag', Evaluation)
  @ApiResponse({ status: 404, type: EvaluationFailure, description: 'No such experiment' })
  async evaluate(
    @Param('key') key: string,
    @Res() reply: FastifyReply,
    @Body() body?: string,
  ): Promise<void> {
    const answer = await this.ofrep.evaluate(tenantOf(reply), key, body);
    void reply.status(statusOf(answer)).send(answer);
  }

  @Post()
  @Evaluates()
  @Endpoint('Evaluate every experiment', BulkEvaluation)
  @ApiResponse({ status: 304, description: 'The answer has the ETag in `If-None-Match`' })
  async evaluateAll(@Res() reply: FastifyReply, @Body() body?: string): Promise<void> {
    const answer = await this.ofrep.evaluateAll(tenantOf(reply), body);
    const etag = `"${hash('sha256', JSON.stringify(answer), 'base64url')}"`;
    if (!('flags' in answer)) void reply.status(statusOf(answer)).send(answer);
    else if (reply.request.headers['if-none-match']?.includes(etag))
      void reply.status(304).header('etag', etag).send();
    else void reply.header('etag', etag).send(answer);
  }
}
