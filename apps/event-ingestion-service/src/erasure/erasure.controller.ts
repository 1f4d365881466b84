import type { Caller } from '@assay/auth';
import { CurrentCaller, CurrentTrace, Endpoint, Roles, type Trace } from '@assay/platform';
import { Controller, Delete, Param } from '@nestjs/common';
import { Erasure, UnitPath } from './erasure.dto';
import { ErasureService } from './erasure.service';

@Controller('api/v1/units')
export class ErasureController {
  constructor(private readonly erasure: ErasureService) {}

  @Delete(':unit_type/:unit_id')
  @Roles('admin')
  @Endpoint("Erase a unit's events, and have the consumers erase what they derived", Erasure)
  erase(
    @CurrentCaller() caller: Caller,
    @Param() unit: UnitPath,
    @CurrentTrace() trace: Trace,
  ): Promise<Erasure> {
    return this.erasure.erase(caller, unit, trace);
  }
}
