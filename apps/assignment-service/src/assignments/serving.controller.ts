import { Endpoint, Health, Public, Readiness } from '@assay/platform';
import { Controller, Get } from '@nestjs/common';

/** Returning units are answered from memory, so a replica is of use while the database is down. */
@Controller('api/v1/servingz')
export class ServingController {
  constructor(private readonly readiness: Readiness) {}

  @Get()
  @Public()
  @Endpoint('Whether to send this replica requests: it has been ready, and is not stopping', Health)
  async serving(): Promise<Health> {
    await this.readiness.assertServing();
    return { status: 'ok' };
  }
}
