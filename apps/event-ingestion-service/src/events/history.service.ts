import { Readable } from 'node:stream';
import { isUuid } from '@assay/config-validation';
import { Database, type RequestContext } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { isObject } from '../intake/exact-json';
import { type Arrival, IntakeService, readBatch } from '../intake/intake.service';
import type { ImportReceipt, TimeSpan } from './events.dto';
import { type Extent, findEventsIn, findExtent, findStoredIds } from './events.queries';
import { importedEvent } from './imported-event';

/** Takes a tenant's events out and brings them in, in bulk. */
@Injectable()
export class HistoryService {
  constructor(
    private readonly database: Database,
    private readonly intake: IntakeService,
  ) {}

  async export(ctx: RequestContext, span: TimeSpan): Promise<{ count: number; body: Readable }> {
    const extent = await this.database.heavy(ctx, (db) => findExtent(db, ctx.tenantId, span));
    const body = Readable.from(this.lines(ctx, span, extent), { objectMode: false });
    return { count: extent.count, body };
  }

  async import(arrival: Arrival, text: string | undefined): Promise<ImportReceipt> {
    const events = readBatch(text).map(importedEvent);
    const ids = events.flatMap((event) =>
      isObject(event) && isUuid(event.event_id) ? String(event.event_id) : [],
    );
    const known = await this.database.run('import-events', (db) =>
      findStoredIds(db, arrival.caller.tenantId, ids),
    );
    const receipt = await this.intake.logEvents({ ...arrival, isHistory: true }, events);
    const added = new Set(receipt.event_ids.filter((id) => !known.has(id)));
    return { ...receipt, duplicates: receipt.accepted - added.size };
  }

  /** A page at a time, so that a slow reader holds no connection. */
  private async *lines(ctx: RequestContext, span: TimeSpan, extent: Extent) {
    let { after } = extent;
    for (let more = extent.count > 0; more;) {
      const page = await this.database.heavy(ctx, (db) =>
        findEventsIn(db, ctx.tenantId, span, { ...extent, after }),
      );
      yield page.rows.map(({ document }) => `${document}\n`).join('');
      after = page.rows.at(-1)?.position ?? after;
      more = page.more;
    }
  }
}
