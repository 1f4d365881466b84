import {
  Conditional,
  Ctx,
  Endpoint,
  PageQuery,
  type RequestContext,
  Roles,
  Tagged,
} from '@assay/platform';
import { Body, Controller, Get, Param, Put, Query } from '@nestjs/common';
import { IdParam } from '../api/fields';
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
  listUsers(@Ctx() ctx: RequestContext, @Query() query: UserQuery): Promise<UserPage> {
    return this.users.list(ctx, query);
  }

  @Get('users/:id')
  @Roles('compliance_admin', 'auditor', 'manager', 'learner')
  @Tagged()
  @Endpoint('Read a person', UserView)
  getUser(@Ctx() ctx: RequestContext, @Param('id') id: string): Promise<UserView> {
    return this.users.get(ctx, id);
  }

  @Put('users/:id')
  @Roles('compliance_admin')
  @Conditional({ creates: true })
  @Tagged()
  @Endpoint('Create or replace a person', UserView)
  putUser(
    @Ctx() ctx: RequestContext,
    @Param() { id }: IdParam,
    @Body() body: UserInput,
  ): Promise<UserView> {
    return this.users.put(ctx, id, body);
  }

  @Get('org-units')
  @Roles('compliance_admin', 'auditor')
  @Endpoint('List org units', OrgUnitPage)
  listOrgUnits(@Ctx() ctx: RequestContext, @Query() query: PageQuery): Promise<OrgUnitPage> {
    return this.orgUnits.list(ctx, query);
  }

  @Get('org-units/:id')
  @Roles('compliance_admin', 'auditor')
  @Tagged()
  @Endpoint('Read an org unit', OrgUnitView)
  getOrgUnit(@Ctx() ctx: RequestContext, @Param('id') id: string): Promise<OrgUnitView> {
    return this.orgUnits.get(ctx, id);
  }

  @Put('org-units/:id')
  @Roles('compliance_admin')
  @Conditional({ creates: true })
  @Tagged()
  @Endpoint('Create or replace an org unit', OrgUnitView)
  putOrgUnit(
    @Ctx() ctx: RequestContext,
    @Param() { id }: IdParam,
    @Body() body: OrgUnitInput,
  ): Promise<OrgUnitView> {
    return this.orgUnits.put(ctx, id, body);
  }

  @Get('groups')
  @Roles('compliance_admin', 'auditor')
  @Endpoint('List groups', GroupPage)
  listGroups(@Ctx() ctx: RequestContext, @Query() query: PageQuery): Promise<GroupPage> {
    return this.groups.list(ctx, query);
  }

  @Get('groups/:id')
  @Roles('compliance_admin', 'auditor')
  @Tagged()
  @Endpoint('Read a group', GroupView)
  getGroup(@Ctx() ctx: RequestContext, @Param('id') id: string): Promise<GroupView> {
    return this.groups.get(ctx, id);
  }

  @Put('groups/:id')
  @Roles('compliance_admin')
  @Conditional({ creates: true })
  @Tagged()
  @Endpoint('Create or replace a group, by its members or by a rule', GroupView)
  putGroup(
    @Ctx() ctx: RequestContext,
    @Param() { id }: IdParam,
    @Body() body: GroupInput,
  ): Promise<GroupView> {
    return this.groups.put(ctx, id, body);
  }
}
