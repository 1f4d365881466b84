import type { Caller } from '@assay/auth';
import type { ErrorFormat } from '@assay/problem-details';
import type { Type } from '@nestjs/common';
import type { EntityManager, MigrationInterface } from 'typeorm';
import type { Check } from './doctor/finding';
import type { RouteRateRule } from './http/route-policy';
import type { PlatformSettings } from './settings/platform-settings';
import type { MismatchFormat } from './writes/versions';

/** Injects the `ServiceDefinition`. */
export const SERVICE = Symbol('service definition');

/** All that the platform needs to know to run a service. */
export interface ServiceDefinition {
  /** Also its folder under `apps/`. */
  name: string;
  description: string;
  /** Where the health routes and the OpenAPI document go. */
  basePath: string;
  defaultPort: number;
  module: Type;
  /** Can be injected as itself, and as any class that it extends. */
  settings: Type<PlatformSettings>;
  errors: ErrorFormat;
  /** For the routes of API keys, which the platform adds. The default is `snake_case`. */
  fieldNames?: 'camelCase' | 'snake_case';
  database: {
    schema: string;
    entities: Type[];
    migrations: Type<MigrationInterface>[];
    /** Runs each time, as the role that migrates, for what lies outside the schema. */
    afterMigrations?: (db: EntityManager) => Promise<void>;
  };
  /** What `doctor` checks beyond the platform's own. Each is given the service's `settings`. */
  checks?: Check<never>[];
  writes?: {
    /** A tenant's writes take a lock, and so never miss each other. Reads take none. */
    oneAtATime?: boolean;
    /** Where the contract has another answer than a 412 `precondition_failed`. */
    versionMismatch?: MismatchFormat;
  };
  /** Answers 400 to an API request without `X-Tenant-Id`. */
  requiresTenantHeader?: boolean;
  /** For the routes that declare no limit of their own. */
  defaultRateLimit?: RouteRateRule & { counting: 'local' };
  /** Who `X-User-Id` makes a caller under `AUTH_DEV_HEADERS`. Without this the header is ignored. */
  devUser?: Omit<Caller, 'subject'>;
}
