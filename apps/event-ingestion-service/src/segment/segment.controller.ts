import { Endpoint } from '@assay/platform';
import { Body, Controller, Post, Req } from '@nestjs/common';
import { ApiBody } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { CurrentArrival } from '../intake/arrival';
import type { Arrival } from '../intake/intake.service';
import { SdkRoute } from './sdk-route';
import { SegmentBatch, SegmentCall, SegmentReceipt } from './segment.dto';
import { SegmentService } from './segment.service';
import { batchOf, callOf, MAX_BODY_BYTES, parseBody } from './upload';

const CALLS = ['track', 'identify', 'page', 'screen', 'group', 'alias'];
const BODY = { as: parseBody, maxBytes: MAX_BODY_BYTES };

/** Browsers and phones send to `/v1/t` for `/v1/track`, and so on. */
const shortened = (path: string) => path.slice(0, '/v1/t'.length);

@Controller('v1')
export class SegmentController {
  constructor(private readonly segment: SegmentService) {}

  @Post('batch')
  @SdkRoute({ body: BODY, alsoAt: (path) => [shortened(path), '/v1/import', '/v1/import/'] })
  @Endpoint("Take what Segment's SDKs send; the write key is a token", SegmentReceipt)
  @ApiBody({ type: SegmentBatch })
  logBatch(@CurrentArrival() arrival: Arrival, @Body() body: unknown): Promise<SegmentReceipt> {
    return this.segment.log(arrival, batchOf(body));
  }

  @Post(CALLS)
  @SdkRoute({ body: BODY, alsoAt: (path) => [shortened(path)] })
  @Endpoint("Take one call of Segment's tracking API", SegmentReceipt)
  @ApiBody({ type: SegmentCall })
  logCall(
    @CurrentArrival() arrival: Arrival,
    @Req() { body, route }: FastifyRequest,
  ): Promise<SegmentReceipt> {
    const type = CALLS.find((call) => route.url?.startsWith(shortened(`/v1/${call}`)));
    return this.segment.log(arrival, callOf(body, type));
  }
}
