import {
  Conditional,
  Ctx,
  Endpoint,
  ManagementWrite,
  RateLimited,
  type RequestContext,
  Roles,
  Tagged,
} from '@assay/platform';
import { applyDecorators, Body, Controller, Get, Param, Patch, Post, Query } from '@nestjs/common';
import { ACTIVATE_LIMIT, CREATE_LIMIT } from '../api/rate-limits';
import { Idempotent, type KeyedContext, KeyedCtx } from '../writes/idempotency';
import { activate, archive, pause, resume, retarget, update } from './assignment-changes';
import {
  AssignmentChange,
  AssignmentPage,
  AssignmentQuery,
  AssignmentView,
  NewAssignment,
  SavedAssignment,
  TargetsChange,
} from './assignments.dto';
import { AssignmentsService } from './assignments.service';

const ChangesAssignment = (): MethodDecorator =>
  applyDecorators(Conditional(), Idempotent(), Tagged());

@Controller('api/v1/assignments')
export class AssignmentsController {
  constructor(private readonly assignments: AssignmentsService) {}

  @Post()
  @Roles('compliance_admin')
  @RateLimited(CREATE_LIMIT)
  @ManagementWrite()
  @Idempotent()
  @Tagged()
  @Endpoint('Create a draft', SavedAssignment, 201)
  create(@KeyedCtx() ctx: KeyedContext, @Body() body: NewAssignment): Promise<SavedAssignment> {
    return this.assignments.create(ctx, body);
  }

  @Get()
  @Roles('compliance_admin', 'auditor')
  @Endpoint('List assignments, newest first', AssignmentPage)
  list(@Ctx() ctx: RequestContext, @Query() query: AssignmentQuery): Promise<AssignmentPage> {
    return this.assignments.list(ctx, query);
  }

  @Get(':id')
  @Roles('compliance_admin', 'auditor', 'manager', 'learner')
  @Tagged()
  @Endpoint(
    'Read an assignment; a learner or manager, one behind a window they see',
    AssignmentView,
  )
  get(@Ctx() ctx: RequestContext, @Param('id') id: string): Promise<AssignmentView> {
    return this.assignments.get(ctx, id);
  }

  @Patch(':id')
  @Roles('compliance_admin')
  @ChangesAssignment()
  @Endpoint('Change a draft', SavedAssignment)
  update(
    @KeyedCtx() ctx: KeyedContext,
    @Param('id') id: string,
    @Body() body: AssignmentChange,
  ): Promise<SavedAssignment> {
    return this.assignments.change(ctx, id, 'update', update(body));
  }

  @Post(':id/activate')
  @Roles('compliance_admin')
  @RateLimited(ACTIVATE_LIMIT)
  @ChangesAssignment()
  @Endpoint('Start making windows', SavedAssignment)
  activate(@KeyedCtx() ctx: KeyedContext, @Param('id') id: string): Promise<SavedAssignment> {
    return this.assignments.change(ctx, id, 'activate', activate);
  }

  @Post(':id/pause')
  @Roles('compliance_admin')
  @ChangesAssignment()
  @Endpoint('Stop the clock, and with it new windows and mail', SavedAssignment)
  pause(@KeyedCtx() ctx: KeyedContext, @Param('id') id: string): Promise<SavedAssignment> {
    return this.assignments.change(ctx, id, 'pause', pause);
  }

  @Post(':id/resume')
  @Roles('compliance_admin')
  @ChangesAssignment()
  @Endpoint('Go on, with deadlines moved by the length of the pause', SavedAssignment)
  resume(@KeyedCtx() ctx: KeyedContext, @Param('id') id: string): Promise<SavedAssignment> {
    return this.assignments.change(ctx, id, 'resume', resume);
  }

  @Post(':id/archive')
  @Roles('compliance_admin')
  @ChangesAssignment()
  @Endpoint('End it, and withdraw its unfinished windows', SavedAssignment)
  archive(@KeyedCtx() ctx: KeyedContext, @Param('id') id: string): Promise<SavedAssignment> {
    return this.assignments.change(ctx, id, 'archive', archive);
  }

  @Post(':id/targets')
  @Roles('compliance_admin')
  @ChangesAssignment()
  @Endpoint('Add and remove targets', SavedAssignment)
  changeTargets(
    @KeyedCtx() ctx: KeyedContext,
    @Param('id') id: string,
    @Body() body: TargetsChange,
  ): Promise<SavedAssignment> {
    return this.assignments.change(ctx, id, 'addTargets', retarget(body));
  }
}
