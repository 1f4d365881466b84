import { flatErrors } from '@assay/problem-details';
import { Module } from '@nestjs/common';
import { PlatformSettings } from '.';

/** A service that is nothing but the platform and what a test adds. */
export function bareService({ migrations = [], ...metadata } = {}) {
  @Module(metadata)
  class BareModule {}
  return {
    name: 'bare',
    basePath: '/v1',
    module: BareModule,
    settings: PlatformSettings,
    errors: flatErrors,
    database: { schema: 'bare', entities: [], migrations },
  };
}
