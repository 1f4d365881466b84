import type { Caller } from '@assay/auth';
import { CurrentCaller, Endpoint, PageQuery, Roles } from '@assay/platform';
import { Body, Controller, Get, Param, Put, Query } from '@nestjs/common';
import { IdParam } from '../api/fields';
import { Command, CurrentCommand } from '../writes/command';
import {
  GroupInput,
  GroupPage,
  GroupView,
  OrgUnitInput,
  OrgUnitPage,
  OrgUnitView,
  UserInput,
  UserPage,
  UserQuery,
  UserView,
} from './directory.dto';
import { GroupsService } from './groups.service';
import { OrgUnitsService } from './org-units.service';
import { UsersService } from './users.service';

@Controller('api/v1/directory')
export class DirectoryController {
  constructor(
    private readonly users: UsersService,
    private readonly orgUnits: OrgUnitsService,
    private readonly groups: GroupsService,
  ) {}

  @Get('users')
  @Roles('compliance_admin', 'auditor', 'manager')
  @Endpoint('List people; for a manager, their reporting line', UserPage)
  listUsers(@CurrentCaller() caller: Caller, @Query() query: UserQuery): Promise<UserPage> {
    return this.users.list(caller, query);
  }

  @Get('users/:id')
  @Roles('compliance_admin', 'auditor', 'manager', 'learner')
  @Endpoint('Read a person', UserView)
  getUser(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<UserView> {
    return this.users.get(caller, id);
  }

  @Put('users/:id')
  @Roles('compliance_admin')
  @Endpoint('Create or replace a person', UserView)
  putUser(
    @CurrentCommand() command: Command,
    @Param() { id }: IdParam,
    @Body() body: UserInput,
  ): Promise<UserView> {
    return this.users.put(command, id, body);
  }

  @Get('org-units')
  @Roles('compliance_admin', 'auditor')
  @Endpoint('List org units', OrgUnitPage)
  listOrgUnits(@CurrentCaller() caller: Caller, @Query() query: PageQuery): Promise<OrgUnitPage> {
    return this.orgUnits.list(caller, query);
  }

  @Get('org-units/:id')
  @Roles('compliance_admin', 'auditor')
  @Endpoint('Read an org unit', OrgUnitView)
  getOrgUnit(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<OrgUnitView> {
    return this.orgUnits.get(caller, id);
  }

  @Put('org-units/:id')
  @Roles('compliance_admin')
  @Endpoint('Create or replace an org unit', OrgUnitView)
  putOrgUnit(
    @CurrentCommand() command: Command,
    @Param() { id }: IdParam,
    @Body() body: OrgUnitInput,
  ): Promise<OrgUnitView> {
    return this.orgUnits.put(command, id, body);
  }

  @Get('groups')
  @Roles('compliance_admin', 'auditor')
  @Endpoint('List groups', GroupPage)
  listGroups(@CurrentCaller() caller: Caller, @Query() query: PageQuery): Promise<GroupPage> {
    return this.groups.list(caller, query);
  }

  @Get('groups/:id')
  @Roles('compliance_admin', 'auditor')
  @Endpoint('Read a group', GroupView)
  getGroup(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<GroupView> {
    return this.groups.get(caller, id);
  }

  @Put('groups/:id')
  @Roles('compliance_admin')
  @Endpoint('Create or replace a group, by its members or by a rule', GroupView)
  putGroup(
    @CurrentCommand() command: Command,
    @Param() { id }: IdParam,
    @Body() body: GroupInput,
  ): Promise<GroupView> {
    return this.groups.put(command, id, body);
  }
}
