import type { Caller } from '@assay/auth';
import { CurrentCaller, Endpoint, type Page, PageQuery, Roles } from '@assay/platform';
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
    @CurrentCaller() caller: Caller,
    @Param('name') name: string,
    @Query() query: PageQuery,
  ): Promise<Page<OverrideView>> {
    return this.overrides.list(caller, name, query);
  }

  @Put(':unit_id')
  @Roles('experimenter')
  @Endpoint('Pin a tester to a variant, and leave them out of the results', OverrideView)
  pin(
    @CurrentCaller() caller: Caller,
    @Param() path: OverridePath,
    @Body() body: NewOverride,
  ): Promise<OverrideView> {
    return this.overrides.pin(caller, path, body.variant_name);
  }

  @Delete(':unit_id')
  @Roles('experimenter')
  @Endpoint('Remove an override')
  unpin(@CurrentCaller() caller: Caller, @Param() path: OverridePath): Promise<void> {
    return this.overrides.unpin(caller, path);
  }
}
