import {
  Conditional,
  Ctx,
  Endpoint,
  RateLimited,
  type RequestContext,
  Roles,
  Tagged,
} from '@assay/platform';
import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { WINDOWS_LIMIT } from '../api/rate-limits';
import { Idempotent, type KeyedContext, KeyedCtx } from '../writes/idempotency';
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
    @Ctx() ctx: RequestContext,
    @Param('id') assignmentId: string,
    @Query() query: AssignmentWindowQuery,
  ): Promise<WindowPage> {
    return this.windows.list(ctx, { ...query, assignmentId });
  }

  @Get('users/:userId/windows')
  @Roles('learner', 'manager', 'compliance_admin')
  @Endpoint("List a person's training", WindowPage)
  ofUser(
    @Ctx() ctx: RequestContext,
    @Param('userId') userId: string,
    @Query() query: UserWindowQuery,
  ): Promise<WindowPage> {
    return this.windows.listFor(ctx, userId, query);
  }

  @Get('windows')
  @Roles('compliance_admin', 'auditor', 'manager', 'learner')
  @Endpoint('List the windows that the caller may see, across assignments', WindowPage)
  list(@Ctx() ctx: RequestContext, @Query() query: AnyWindowQuery): Promise<WindowPage> {
    return this.windows.list(ctx, query);
  }

  @Get('windows/:id')
  @Roles('compliance_admin', 'auditor', 'manager', 'learner')
  @Tagged()
  @Endpoint('Read a window', WindowView)
  get(@Ctx() ctx: RequestContext, @Param('id') id: string): Promise<WindowView> {
    return this.windows.get(ctx, id);
  }

  @Post('windows/:id/extend')
  @Roles('compliance_admin')
  @Conditional()
  @Idempotent()
  @Tagged()
  @Endpoint('Give a person a later deadline', WindowView)
  extend(
    @KeyedCtx() ctx: KeyedContext,
    @Param('id') id: string,
    @Body() body: Extension,
  ): Promise<WindowView> {
    return this.exceptions.extend(ctx, id, body);
  }

  @Post('windows/:id/exempt')
  @Roles('compliance_admin')
  @Conditional()
  @Idempotent()
  @Tagged()
  @Endpoint('Excuse a person from one window', WindowView)
  exempt(
    @KeyedCtx() ctx: KeyedContext,
    @Param('id') id: string,
    @Body() body: Exemption,
  ): Promise<WindowView> {
    return this.exceptions.exempt(ctx, id, body);
  }
}
