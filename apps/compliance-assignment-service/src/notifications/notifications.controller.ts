import { Ctx, Endpoint, type RequestContext, Roles } from '@assay/platform';
import { Controller, Get, Query } from '@nestjs/common';
import { NotificationPage, NotificationQuery } from './notifications.dto';
import { NotificationsService } from './notifications.service';

@Controller('api/v1/notifications')
export class NotificationsController {
  constructor(private readonly notifications: NotificationsService) {}

  @Get()
  @Roles('compliance_admin', 'auditor', 'manager', 'learner')
  @Endpoint('List reminders and escalations, newest first', NotificationPage)
  list(@Ctx() ctx: RequestContext, @Query() query: NotificationQuery): Promise<NotificationPage> {
    return this.notifications.list(ctx, query);
  }
}
