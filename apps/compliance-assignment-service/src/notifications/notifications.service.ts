import type { Caller } from '@assay/auth';
import { isUuid } from '@assay/config-validation';
import {
  andIfGiven,
  Database,
  queryRows,
  readCursor,
  type RequestContext,
  sql,
  toPage,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { publicId } from '../api/ids';
import { seesAttributesOf, visiblePeople } from '../directory/visibility';
import { WINDOWS_IN_CONTEXT } from '../windows/window-sql';
import type { NotificationPage, NotificationQuery, NotificationView } from './notifications.dto';

interface Row extends Omit<NotificationView, 'createdAt' | 'sentAt'> {
  createdAt: Date;
  sentAt: Date | null;
  /** Null if the recipient is not in the directory. */
  recipientKey: number | null;
}

function findNotifications(
  db: EntityManager,
  tenantId: string,
  visible: number[] | null,
  { userId, assignmentId, kind, status, limit }: NotificationQuery,
  before: string | undefined,
): Promise<Row[]> {
  return queryRows(
    db,
    sql`SELECT n.id, w.id AS "windowId", a.id AS "assignmentId", p.id AS "userId", n.kind, n.level, n.audience,
          n.recipient_id AS "recipientId", n.address, n.subject, n.status, n.reason, n.attempts,
          n.created_at AS "createdAt", n.sent_at AS "sentAt",
          (SELECT key FROM people WHERE tenant_id = n.tenant_id AND id = n.recipient_id) AS "recipientKey"
        FROM ${WINDOWS_IN_CONTEXT} JOIN notifications n ON n.window_id = w.id
        WHERE n.tenant_id = ${tenantId} AND p.tenant_id = ${tenantId}
          ${andIfGiven(visible, sql`w.person_key = ANY (${visible})`)}
          ${andIfGiven(before, sql`n.id < ${before}`)}
          ${andIfGiven(userId, sql`p.id = ${userId}`)}
          ${andIfGiven(assignmentId, sql`a.id = ${assignmentId}`)}
          ${andIfGiven(kind, sql`n.kind = ${kind}`)}
          ${andIfGiven(status, sql`n.status = ${status}`)}
        ORDER BY n.id DESC LIMIT ${limit + 1}`,
  );
}

function viewOf(
  { recipientKey, ...row }: Row,
  caller: Caller,
  visible: number[] | null,
): NotificationView {
  const view = {
    ...row,
    id: publicId('ntf', row.id),
    windowId: publicId('win', row.windowId),
    createdAt: row.createdAt.toISOString(),
    sentAt: row.sentAt?.toISOString() ?? null,
  };
  if (row.recipientId === null || seesAttributesOf(caller, row.recipientId)) return view;
  // The subject is in the recipient's language, which is one of their attributes.
  if (recipientKey !== null && visible?.includes(recipientKey)) return { ...view, subject: null };
  // It went to a manager outside the caller's line. A reason may tell of them, or quote their address.
  return { ...view, subject: null, recipientId: null, address: null, reason: null };
}

@Injectable()
export class NotificationsService {
  constructor(private readonly database: Database) {}

  list(ctx: RequestContext, query: NotificationQuery): Promise<NotificationPage> {
    const [before] = readCursor(query, isUuid) ?? [];
    return this.database.run(ctx, async (db) => {
      const visible = await visiblePeople(db, ctx);
      const rows = await findNotifications(db, ctx.tenantId, visible, query, before);
      return toPage(
        rows,
        query,
        ({ id }) => [id],
        (row) => viewOf(row, ctx, visible),
      );
    });
  }
}
