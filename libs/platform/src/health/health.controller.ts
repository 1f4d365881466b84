import { Controller, Get, Header, type Type } from '@nestjs/common';
import { ApiExcludeEndpoint } from '@nestjs/swagger';
import { Endpoint } from '../http/endpoint';
import { Public } from '../http/route-policy';
import { EnumField } from '../input/field-kinds';
import { Metrics } from '../metrics';
import { Readiness } from './readiness';

export class Health {
  @EnumField(['ok']) status!: 'ok';
}

export function healthController(basePath: string): Type {
  @Controller()
  class HealthController {
    constructor(
      private readonly readiness: Readiness,
      private readonly metrics: Metrics,
    ) {}

    @Get(`${basePath}/healthz`)
    @Public()
    @Endpoint('Liveness: the process answers', Health)
    live(): Health {
      return { status: 'ok' };
    }

    @Get(`${basePath}/readyz`)
    @Public()
    @Endpoint('Readiness: the database is reachable, writable and migrated', Health)
    async ready(): Promise<Health> {
      await this.readiness.assertReady();
      return { status: 'ok' };
    }

    @Get('metrics')
    @Public()
    @Header('content-type', 'text/plain; version=0.0.4; charset=utf-8')
    @ApiExcludeEndpoint()
    scrape(): Promise<string> {
      return this.metrics.registry.metrics();
    }
  }
  return HealthController;
}
