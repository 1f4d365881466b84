import type { Caller } from '@assay/auth';
import { CurrentCaller, Endpoint, Roles } from '@assay/platform';
import { Controller, Get, Query } from '@nestjs/common';
import { NotificationPage, NotificationQuery } from './notifications.dto';
import { NotificationsService } from './notifications.service';

@Controller('api/v1/notifications')
export class NotificationsController {
  constructor(private readonly notifications: NotificationsService) {}

  @Get()
  @Roles('compliance_admin', 'auditor', 'manager', 'learner')
  @Endpoint('List reminders and escalations, newest first', NotificationPage)
  list(
    @CurrentCaller() caller: Caller,
    @Query() query: NotificationQuery,
  ): Promise<NotificationPage> {
    return this.notifications.list(caller, query);
  }
}
