import { MIB, Policy, Roles, StoresNothing } from '@assay/platform';
import {
  applyDecorators,
  Controller,
  createParamDecorator,
  HttpCode,
  Post,
  Res,
} from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiOperation, ApiResponse } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { CurrentArrival } from '../intake/arrival';
import type { Arrival } from '../intake/intake.service';
import { type Export, OtlpService } from './otlp.service';
import { type Answer, encodeError, encodingOf, JSON_TYPE, PROTOBUF } from './protocol';

/** What the OTLP specification recommends. */
const MAX_BYTES = 20 * MIB;

const message = { schema: { type: 'object', additionalProperties: true } } as const;
const content = { [JSON_TYPE]: message, [PROTOBUF]: {} };

const OtlpEndpoint = (summary: string) =>
  applyDecorators(
    Roles('producer', 'service'),
    Policy({
      body: { as: 'bytes', maxBytes: MAX_BYTES },
      untraced: true,
      errorBody: (problem, request) => encodeError(problem, request.headers['content-type']),
    }),
    HttpCode(200),
    ApiOperation({ summary }),
    ApiConsumes(JSON_TYPE, PROTOBUF),
    ApiBody({ ...message, description: 'An export request of OTLP.' }),
    ApiResponse({ status: 200, description: 'Success, in whole or in part', content }),
    ...[400, 401, 403, 408, 413, 415, 500, 503].map((status) =>
      ApiResponse({ status, description: 'A `google.rpc.Status`', content }),
    ),
  );

const CurrentExport = createParamDecorator((_data, context): Export => {
  const reply = context.getArgByIndex<FastifyReply>(1);
  const { headers, body } = reply.request;
  return { encoding: encodingOf(headers['content-type']), body: body as Buffer | undefined };
});

const send = (reply: FastifyReply, { type, body }: Answer) => void reply.type(type).send(body);

@Controller('v1')
export class OtlpController {
  constructor(private readonly otlp: OtlpService) {}

  @Post('traces')
  @OtlpEndpoint('Take spans over OTLP')
  async exportTraces(
    @CurrentArrival() arrival: Arrival,
    @CurrentExport() request: Export,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    send(reply, await this.otlp.exportTraces(arrival, request));
  }

  @Post('logs')
  @OtlpEndpoint('Take log records over OTLP')
  async exportLogs(
    @CurrentArrival() arrival: Arrival,
    @CurrentExport() request: Export,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    send(reply, await this.otlp.exportLogs(arrival, request));
  }

  @Post('metrics')
  @OtlpEndpoint('Take metrics over OTLP, and discard them')
  @StoresNothing()
  discardMetrics(@CurrentExport() request: Export, @Res() reply: FastifyReply): void {
    send(reply, this.otlp.discardMetrics(request));
  }
}
