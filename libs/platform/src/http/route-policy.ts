import type { Access, Caller, Role } from '@assay/auth';
import type { Problem } from '@assay/problem-details';
import { applyDecorators } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiBearerAuth, ApiExtension } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { RateRule } from '../rate-limits/quota';
import type { Trace } from './trace';

export interface RouteRateRule extends RateRule {
  per: 'tenant' | 'caller';
  /** See `RateLimiter.takeExact` and `RateLimiter.take`. */
  counting: 'exact' | 'local';
}

export interface BodyPolicy {
  /**
   * `json` is parsed, and `text` is JSON that the handler parses. `bytes` is a `Buffer` and `stream`
   * a `Readable`, of any content type. A function makes the body from such bytes.
   */
  as: 'json' | 'text' | 'bytes' | 'stream' | ((bytes: Buffer) => unknown);
  /** Counted after decompression. */
  maxBytes: number;
  /** A gzipped `stream` is left so, for a handler that recognises gzip and limits its size itself. */
  keepsGzip?: boolean;
  /** What a 413 says, if the contract has words for it. */
  tooLarge?: string;
}

/** What is settled about a request before its handler runs, and before its body is read. */
export interface RoutePolicy {
  access?: Access;
  rateLimits?: RouteRateRule[];
  body?: BodyPolicy;
  /** Takes the token as the user name of Basic auth too. */
  basicAuth?: boolean;
  /**
   * Finds the token of a request that has no `Authorization` header. Such a request is admitted
   * only after its body is read, so that body may hold 1 MiB at most.
   */
  tokenFrom?: (request: FastifyRequest) => unknown;
  /** Other spellings of the route's path, which the OpenAPI document leaves out. */
  alsoAt?: (path: string) => string[];
  /** Opens a GET or POST route to pages of the origins in `CORS_ORIGINS`. */
  cors?: boolean;
  /** Lets `TRUSTED_SERVICES` name the tenant in `X-Tenant-Id`. */
  trustedServices?: boolean;
  /** For a route whose protocol has an error body of its own, which then replaces problem+json. */
  errorBody?: (
    problem: Problem,
    request: FastifyRequest,
  ) => { type: string; body: string | Buffer } | undefined;
  /** Changes nothing in a dry run. Any other route refuses to be asked for one. */
  dryRun?: boolean;
  /** Gets no span. A route that takes spans would otherwise be sent its own, without end. */
  untraced?: boolean;
}

declare module 'fastify' {
  interface FastifyContextConfig {
    policy?: RoutePolicy;
  }
  interface FastifyRequest {
    /** `routeOptions.config`, which is built anew each time it is read. */
    route: { url?: string; policy?: RoutePolicy };
    trace: Trace;
    caller: Caller | undefined;
    dryRun: boolean;
  }
}

const POLICY = Symbol('route policy');

/** Adds to a handler's policy. */
export function Policy(added: RoutePolicy): MethodDecorator {
  return (target, name, descriptor) => {
    const policy = {
      ...(Reflect.getMetadata(POLICY, target, name) as RoutePolicy | undefined),
      ...added,
    };
    Reflect.defineMetadata(POLICY, policy, target, name);
    RouteConfig({ policy })(target, name, descriptor);
  };
}

export const Public = (): MethodDecorator => Policy({ access: 'public' });

/** Opens a route to these roles, and to `admin`. */
export const Roles = (...roles: Role[]): MethodDecorator =>
  applyDecorators(Policy({ access: roles }), ApiBearerAuth(), ApiExtension('x-roles', roles));

export const RateLimited = (...rateLimits: RouteRateRule[]): MethodDecorator =>
  Policy({ rateLimits });
