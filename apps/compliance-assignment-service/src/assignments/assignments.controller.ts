import type { Caller } from '@assay/auth';
import { CurrentCaller, Endpoint, RateLimited, Roles } from '@assay/platform';
import { Body, Controller, Get, Param, Patch, Post, Query } from '@nestjs/common';
import { ACTIVATE_LIMIT, CREATE_LIMIT } from '../api/rate-limits';
import { Command, CurrentCommand, Idempotent } from '../writes/command';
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
import { Conditional, Tagged } from './etag';

@Controller('api/v1/assignments')
export class AssignmentsController {
  constructor(private readonly assignments: AssignmentsService) {}

  @Post()
  @Roles('compliance_admin')
  @RateLimited(CREATE_LIMIT)
  @Idempotent()
  @Tagged()
  @Endpoint('Create a draft', SavedAssignment, 201)
  create(
    @CurrentCommand() command: Command,
    @Body() body: NewAssignment,
  ): Promise<SavedAssignment> {
    return this.assignments.create(command, body);
  }

  @Get()
  @Roles('compliance_admin', 'auditor')
  @Endpoint('List assignments, newest first', AssignmentPage)
  list(@CurrentCaller() caller: Caller, @Query() query: AssignmentQuery): Promise<AssignmentPage> {
    return this.assignments.list(caller, query);
  }

  @Get(':id')
  @Roles('compliance_admin', 'auditor', 'manager', 'learner')
  @Tagged()
  @Endpoint(
    'Read an assignment; a learner or manager, one behind a window they see',
    AssignmentView,
  )
  get(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<AssignmentView> {
    return this.assignments.get(caller, id);
  }

  @Patch(':id')
  @Roles('compliance_admin')
  @Conditional()
  @Endpoint('Change a draft', SavedAssignment)
  update(
    @CurrentCommand() command: Command,
    @Param('id') id: string,
    @Body() body: AssignmentChange,
  ): Promise<SavedAssignment> {
    return this.assignments.change(command, id, 'update', update(body));
  }

  @Post(':id/activate')
  @Roles('compliance_admin')
  @RateLimited(ACTIVATE_LIMIT)
  @Conditional()
  @Endpoint('Start making windows', SavedAssignment)
  activate(@CurrentCommand() command: Command, @Param('id') id: string): Promise<SavedAssignment> {
    return this.assignments.change(command, id, 'activate', activate);
  }

  @Post(':id/pause')
  @Roles('compliance_admin')
  @Conditional()
  @Endpoint('Stop the clock, and with it new windows and mail', SavedAssignment)
  pause(@CurrentCommand() command: Command, @Param('id') id: string): Promise<SavedAssignment> {
    return this.assignments.change(command, id, 'pause', pause);
  }

  @Post(':id/resume')
  @Roles('compliance_admin')
  @Conditional()
  @Endpoint('Go on, with deadlines moved by the length of the pause', SavedAssignment)
  resume(@CurrentCommand() command: Command, @Param('id') id: string): Promise<SavedAssignment> {
    return this.assignments.change(command, id, 'resume', resume);
  }

  @Post(':id/archive')
  @Roles('compliance_admin')
  @Conditional()
  @Endpoint('End it, and withdraw its unfinished windows', SavedAssignment)
  archive(@CurrentCommand() command: Command, @Param('id') id: string): Promise<SavedAssignment> {
    return this.assignments.change(command, id, 'archive', archive);
  }

  @Post(':id/targets')
  @Roles('compliance_admin')
  @Conditional()
  @Endpoint('Add and remove targets', SavedAssignment)
  changeTargets(
    @CurrentCommand() command: Command,
    @Param('id') id: string,
    @Body() body: TargetsChange,
  ): Promise<SavedAssignment> {
    return this.assignments.change(command, id, 'addTargets', retarget(body));
  }
}
