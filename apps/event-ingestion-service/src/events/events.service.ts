import { isUuid } from '@assay/config-validation';
import { TOPICS } from '@assay/events';
import {
  cursorAt,
  Database,
  isSerial,
  readCursor,
  type RequestContext,
  Writes,
} from '@assay/platform';
import { notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { envelopeOf } from '../intake/event-store';
import type { EventQuery, Republished, RepublishRequest } from './events.dto';
import { type EventRow, findDocument, findEvents } from './events.queries';

const nextCursor = ({ rows, more }: { rows: EventRow[]; more: boolean }) =>
  more ? cursorAt([rows.at(-1)?.position ?? '']) : null;

/** Answers with the stored text itself: parsing it would round long numbers. */
@Injectable()
export class EventsService {
  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
  ) {}

  async list(ctx: RequestContext, query: EventQuery): Promise<string> {
    const [after] = readCursor(query, isSerial) ?? [];
    const page = await this.database.run(ctx, (db) =>
      findEvents(db, ctx.tenantId, query, { order: 'DESC', after, limit: query.limit }),
    );
    const pagination = { nextCursor: nextCursor(page), limit: query.limit };
    return `{"data":[${page.rows.map(({ document }) => document).join()}],"pagination":${JSON.stringify(pagination)}}`;
  }

  async get(ctx: RequestContext, id: string): Promise<string> {
    const document = isUuid(id)
      ? await this.database.run(ctx, (db) => findDocument(db, ctx.tenantId, id))
      : undefined;
    if (document === undefined) throw notFound('There is no such event');
    return document;
  }

  /** Under their first ids, so that only a consumer that has not seen them acts on them. */
  republish(ctx: RequestContext, request: RepublishRequest): Promise<Republished> {
    const [after] = readCursor(request, isSerial) ?? [];
    return this.writes.run(ctx, async ({ db, tenantId, audit, publish }) => {
      const page = await findEvents(db, tenantId, request, {
        order: 'ASC',
        after,
        limit: 1000,
        lock: true,
      });
      await publish(TOPICS.events, page.rows.map(envelopeOf));
      const details = { from: request.from, to: request.to, events: page.rows.length };
      await audit({ action: 'events.republished', subjectId: null, details });
      return { republished: page.rows.length, next_cursor: nextCursor(page) };
    });
  }
}
