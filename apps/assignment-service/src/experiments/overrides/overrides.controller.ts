import {
  Conditional,
  Ctx,
  Endpoint,
  type Page,
  PageQuery,
  type RequestContext,
  Roles,
  Tagged,
} from '@assay/platform';
import { Body, Controller, Delete, Get, Param, Put, Query } from '@nestjs/common';
import { NewOverride, OverridePage, OverridePath, OverrideView } from './overrides.dto';
import { OverridesService } from './overrides.service';

@Controller('api/v1/experiments/:name/overrides')
export class OverridesController {
  constructor(private readonly overrides: OverridesService) {}

  @Get()
  @Roles('experimenter')
  @Endpoint('List the pinned units', OverridePage)
  list(
    @Ctx() ctx: RequestContext,
    @Param('name') name: string,
    @Query() query: PageQuery,
  ): Promise<Page<OverrideView>> {
    return this.overrides.list(ctx, name, query);
  }

  @Put(':unit_id')
  @Roles('experimenter')
  @Conditional({ creates: true })
  @Tagged()
  @Endpoint('Pin a tester to a variant, and leave them out of the results', OverrideView)
  pin(
    @Ctx() ctx: RequestContext,
    @Param() path: OverridePath,
    @Body() body: NewOverride,
  ): Promise<OverrideView> {
    return this.overrides.pin(ctx, path, body.variant_name);
  }

  @Delete(':unit_id')
  @Roles('experimenter')
  @Conditional()
  @Endpoint('Remove an override')
  unpin(@Ctx() ctx: RequestContext, @Param() path: OverridePath): Promise<void> {
    return this.overrides.unpin(ctx, path);
  }
}
