import { applyDecorators, type NestInterceptor, type Type, UseInterceptors } from '@nestjs/common';
import { ApiResponse } from '@nestjs/swagger';
import { Endpoint } from '@assay/platform';
import type { FastifyReply } from 'fastify';
import { tap } from 'rxjs';

export const ETAG_HEADER = {
  ETag: { description: "The item's current version.", schema: { type: 'string' } },
};

const copyEtagToHeader: NestInterceptor<{ etag: string }> = {
  intercept: (context, next) =>
    next
      .handle()
      .pipe(
        tap(
          ({ etag }) =>
            void context.switchToHttp().getResponse<FastifyReply>().header('etag', etag),
        ),
      ),
};

/** An `Endpoint` that answers with an item, whose `etag` is sent as a header too. */
export const ItemEndpoint = (summary: string, type: Type<{ etag: string }>): MethodDecorator =>
  applyDecorators(
    Endpoint(summary, type),
    ApiResponse({ status: 200, type, headers: ETAG_HEADER }),
    UseInterceptors(copyEtagToHeader),
  );
