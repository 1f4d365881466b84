import type { Caller } from '@assay/auth';
import { isUuid } from '@assay/config-validation';
import { Outbox, TOPICS } from '@assay/events';
import { cursorAt, isSerial, readCursor, type Trace } from '@assay/platform';
import { notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { envelopeOf } from '../intake/event-store';
import type { EventQuery, Republished, RepublishRequest } from './events.dto';
import { type EventRow, findDocument, findEvents } from './events.queries';

const nextCursor = ({ rows, more }: { rows: EventRow[]; more: boolean }) =>
  more ? cursorAt([rows.at(-1)?.position ?? '']) : null;

/** Answers with the stored text itself: parsing it would round long numbers. */
@Injectable()
export class EventsService {
  constructor(
    private readonly db: DataSource,
    private readonly outbox: Outbox,
  ) {}

  async list({ tenantId }: Caller, query: EventQuery): Promise<string> {
    const [after] = readCursor(query, isSerial) ?? [];
    const page = await findEvents(this.db.manager, tenantId, query, {
      order: 'DESC',
      after,
      limit: query.limit,
    });
    const pagination = { nextCursor: nextCursor(page), limit: query.limit };
    return `{"data":[${page.rows.map(({ document }) => document).join()}],"pagination":${JSON.stringify(pagination)}}`;
  }

  async get({ tenantId }: Caller, id: string): Promise<string> {
    const document = isUuid(id) ? await findDocument(this.db.manager, tenantId, id) : undefined;
    if (document === undefined) throw notFound('There is no such event');
    return document;
  }

  /** Under their first ids, so that only a consumer that has not seen them acts on them. */
  republish({ tenantId }: Caller, request: RepublishRequest, trace: Trace): Promise<Republished> {
    const [after] = readCursor(request, isSerial) ?? [];
    return this.db.transaction(async (manager) => {
      const page = await findEvents(manager, tenantId, request, {
        order: 'ASC',
        after,
        limit: 1000,
        lock: true,
      });
      await this.outbox.add(manager, {
        topic: TOPICS.events,
        envelopes: page.rows.map(envelopeOf),
        trace,
      });
      return { republished: page.rows.length, next_cursor: nextCursor(page) };
    });
  }
}
