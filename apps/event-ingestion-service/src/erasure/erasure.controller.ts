import { Ctx, type RequestContext, Endpoint, ManagementWrite, Roles } from '@assay/platform';
import { Controller, Delete, Param } from '@nestjs/common';
import { Unit } from '../intake/intake.dto';
import { Erasure } from './erasure.dto';
import { ErasureService } from './erasure.service';

@Controller('api/v1/units')
export class ErasureController {
  constructor(private readonly erasure: ErasureService) {}

  @Delete(':unit_type/:unit_id')
  @Roles('admin')
  @ManagementWrite()
  @Endpoint("Erase a unit's events, and have the consumers erase what they derived", Erasure)
  erase(@Ctx() ctx: RequestContext, @Param() unit: Unit): Promise<Erasure> {
    return this.erasure.erase(ctx, unit);
  }
}
