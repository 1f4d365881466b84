import { BooleanField, Endpoint, MIB, ObjectField, Policy, Roles } from '@assay/platform';
import { Body, Controller, Post } from '@nestjs/common';
import { ApiBody } from '@nestjs/swagger';
import { CurrentArrival } from '../intake/arrival';
import type { Arrival } from '../intake/intake.service';
import { SegmentService } from './segment.service';

class SegmentBatch {
  @ObjectField({ list: { max: 2500 } }) batch!: object[];
}

class SegmentReceipt {
  @BooleanField() success!: boolean;
}

@Controller('v1/batch')
export class SegmentController {
  constructor(private readonly segment: SegmentService) {}

  @Post()
  @Roles('producer', 'service')
  @Policy({ basicAuth: true, body: { as: 'text', maxBytes: 10 * MIB } })
  @Endpoint("Take what Segment's SDKs send; the write key is a token", SegmentReceipt)
  @ApiBody({ type: SegmentBatch })
  logBatch(@CurrentArrival() arrival: Arrival, @Body() text?: string): Promise<SegmentReceipt> {
    return this.segment.logBatch(arrival, text);
  }
}
