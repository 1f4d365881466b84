import type { IncomingHttpHeaders } from 'node:http';
import { Clock } from '@assay/platform';
import { invalid } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { isObject } from '../intake/exact-json';
import { type BatchReceipt, type EventReceipt, MAX_BATCH_EVENTS } from '../intake/intake.dto';
import { type Arrival, IntakeService } from '../intake/intake.service';
import { readHttpBinary } from './bindings';
import { fromCloudEvent, parse } from './from-cloud-event';

@Injectable()
export class CloudEventsService {
  constructor(
    private readonly intake: IntakeService,
    private readonly clock: Clock,
  ) {}

  logBinary(
    arrival: Arrival,
    headers: IncomingHttpHeaders,
    body: Buffer = Buffer.alloc(0),
  ): Promise<EventReceipt> {
    return this.intake.logEvent(arrival, this.translate(arrival, readHttpBinary(headers, body)));
  }

  logStructured(arrival: Arrival, text = '{}'): Promise<EventReceipt> {
    return this.intake.logEvent(arrival, this.translate(arrival, parse(text)));
  }

  logBatch(arrival: Arrival, text = '{}'): Promise<BatchReceipt> {
    const batch = parse(text);
    // Version 1 took a plain batch under any JSON type, this one included.
    if (isObject(batch) && 'events' in batch) return this.intake.logBatch(arrival, text);
    if (!Array.isArray(batch)) throw invalid('A batch of CloudEvents must be an array');
    // One that is too long is refused whole, so translating it would be work for nothing.
    return this.intake.logEvents(
      arrival,
      batch.length > MAX_BATCH_EVENTS ? batch : batch.map((one) => this.translate(arrival, one)),
    );
  }

  private translate({ caller }: Arrival, cloudEvent: unknown): unknown {
    return fromCloudEvent(cloudEvent, caller.tenantId, this.clock.now().toISOString());
  }
}
