import type { Caller } from '@assay/auth';
import { CurrentCaller, Endpoint, RateLimited, Roles } from '@assay/platform';
import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { WINDOWS_LIMIT } from '../api/rate-limits';
import { Command, CurrentCommand, Idempotent } from '../writes/command';
import { ExceptionsService } from './exceptions.service';
import {
  AnyWindowQuery,
  AssignmentWindowQuery,
  Exemption,
  Extension,
  UserWindowQuery,
  WindowPage,
  WindowView,
} from './windows.dto';
import { WindowsService } from './windows.service';

@Controller('api/v1')
export class WindowsController {
  constructor(
    private readonly windows: WindowsService,
    private readonly exceptions: ExceptionsService,
  ) {}

  @Get('assignments/:id/windows')
  @Roles('compliance_admin', 'manager')
  @RateLimited(WINDOWS_LIMIT)
  @Endpoint("List an assignment's windows; for a manager, those of their line", WindowPage)
  ofAssignment(
    @CurrentCaller() caller: Caller,
    @Param('id') assignmentId: string,
    @Query() query: AssignmentWindowQuery,
  ): Promise<WindowPage> {
    return this.windows.list(caller, { ...query, assignmentId });
  }

  @Get('users/:userId/windows')
  @Roles('learner', 'manager', 'compliance_admin')
  @Endpoint("List a person's training", WindowPage)
  ofUser(
    @CurrentCaller() caller: Caller,
    @Param('userId') userId: string,
    @Query() query: UserWindowQuery,
  ): Promise<WindowPage> {
    return this.windows.listFor(caller, userId, query);
  }

  @Get('windows')
  @Roles('compliance_admin', 'auditor', 'manager', 'learner')
  @Endpoint('List the windows that the caller may see, across assignments', WindowPage)
  list(@CurrentCaller() caller: Caller, @Query() query: AnyWindowQuery): Promise<WindowPage> {
    return this.windows.list(caller, query);
  }

  @Get('windows/:id')
  @Roles('compliance_admin', 'auditor', 'manager', 'learner')
  @Endpoint('Read a window', WindowView)
  get(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<WindowView> {
    return this.windows.get(caller, id);
  }

  @Post('windows/:id/extend')
  @Roles('compliance_admin')
  @Idempotent()
  @Endpoint('Give a person a later deadline', WindowView)
  extend(
    @CurrentCommand() command: Command,
    @Param('id') id: string,
    @Body() body: Extension,
  ): Promise<WindowView> {
    return this.exceptions.extend(command, id, body);
  }

  @Post('windows/:id/exempt')
  @Roles('compliance_admin')
  @Idempotent()
  @Endpoint('Excuse a person from one window', WindowView)
  exempt(
    @CurrentCommand() command: Command,
    @Param('id') id: string,
    @Body() body: Exemption,
  ): Promise<WindowView> {
    return this.exceptions.exempt(command, id, body);
  }
}
