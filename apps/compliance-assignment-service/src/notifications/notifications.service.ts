import type { Caller } from '@assay/auth';
import { isUuid } from '@assay/config-validation';
import { readCursor, toPage } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { publicId } from '../api/ids';
import { visiblePeople } from '../api/scope';
import { WINDOWS_IN_CONTEXT } from '../windows/window-sql';
import type { NotificationPage, NotificationQuery, NotificationView } from './notifications.dto';

interface Row extends Omit<NotificationView, 'createdAt' | 'sentAt'> {
  createdAt: Date;
  sentAt: Date | null;
}

const NEWEST_FIRST = `
  SELECT n.id, w.id AS "windowId", a.id AS "assignmentId", p.id AS "userId", n.kind, n.level, n.audience,
    n.recipient_id AS "recipientId", n.address, n.subject, n.status, n.reason, n.attempts,
    n.created_at AS "createdAt", n.sent_at AS "sentAt"
  FROM ${WINDOWS_IN_CONTEXT} JOIN notifications n ON n.window_id = w.id
  WHERE n.tenant_id = $1 AND p.tenant_id = $1
    AND ($2::int[] IS NULL OR w.person_key = ANY ($2)) AND ($3::uuid IS NULL OR n.id < $3)
    AND ($4::text IS NULL OR p.id = $4) AND ($5::text IS NULL OR a.id = $5)
    AND ($6::text IS NULL OR n.kind = $6) AND ($7::text IS NULL OR n.status = $7)
  ORDER BY n.id DESC LIMIT $8`;

const viewOf = (row: Row): NotificationView => ({
  ...row,
  id: publicId('ntf', row.id),
  windowId: publicId('win', row.windowId),
  createdAt: row.createdAt.toISOString(),
  sentAt: row.sentAt?.toISOString() ?? null,
});

@Injectable()
export class NotificationsService {
  constructor(private readonly db: DataSource) {}

  async list(caller: Caller, query: NotificationQuery): Promise<NotificationPage> {
    const { userId, assignmentId, kind, status, limit } = query;
    const [before] = readCursor(query, isUuid) ?? [];
    const visible = await visiblePeople(this.db.manager, caller);
    const parameters = [caller.tenantId, visible, before, userId, assignmentId, kind, status];
    const rows = await this.db.query<Row[]>(NEWEST_FIRST, [...parameters, limit + 1]);
    return toPage(rows, query, ({ id }) => [id], viewOf);
  }
}
