import { applyDecorators, type NestInterceptor, UseInterceptors } from '@nestjs/common';
import { ApiHeader } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { tap } from 'rxjs';
import { versionMismatch } from '../api/errors';
import { Idempotent } from '../writes/command';

const etagOf = (version: number) => `"${version}"`;

/** Reads it from the answer, so that a replayed answer gets the tag that it first had. */
const sendEtag: NestInterceptor<{ version: number }> = {
  intercept: (context, next) =>
    next.handle().pipe(
      tap(({ version }) => {
        context.switchToHttp().getResponse<FastifyReply>().header('etag', etagOf(version));
      }),
    ),
};

export const Tagged = (): MethodDecorator => UseInterceptors(sendEtag);

/** For a route that changes an assignment which exists. */
export const Conditional = (): MethodDecorator =>
  applyDecorators(
    Tagged(),
    Idempotent(),
    ApiHeader({ name: 'If-Match', required: false, description: 'The `ETag` last seen.' }),
  );

/** Takes a weak tag too, since a compressing proxy turns ours into one. */
export function checkIfMatch(ifMatch: string | undefined, version: number): void {
  const tags = ifMatch?.split(',').map((tag) => tag.trim().replace(/^W\/|"/g, ''));
  if (tags && !tags.includes('*') && !tags.includes(String(version)))
    throw versionMismatch(`The assignment has changed: its ETag is now ${etagOf(version)}`);
}
