import { applyDecorators, type NestInterceptor, UseInterceptors } from '@nestjs/common';
import { ApiExtension, ApiHeader, ApiQuery } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { tap } from 'rxjs';
import { Policy } from '../http/route-policy';
import type { FieldOptions } from '../input/field';
import { TextField } from '../input/field-kinds';

const dryRunFlag = (name: string, description: string) =>
  ApiQuery({ name, description, required: false, type: Boolean });

/** For a route whose every change goes through `Writes`, which gives it a dry run. */
export const ManagementWrite = (): MethodDecorator =>
  applyDecorators(
    Policy({ dryRun: true }),
    dryRunFlag('dry_run', 'Checks and answers as usual, but changes nothing.'),
    dryRunFlag('dryRun', 'The same as `dry_run`.'),
  );

/** For a POST that only asks something, and so is its own dry run. */
export const StoresNothing = (): MethodDecorator =>
  applyDecorators(Policy({ dryRun: true }), ApiExtension('x-stores-nothing', true));

/** For a write that calls `checkVersion`. `creates`: it also makes what does not exist yet. */
export const Conditional = ({ required = false, creates = false } = {}): MethodDecorator =>
  applyDecorators(
    ManagementWrite(),
    ApiHeader({ name: 'If-Match', required, description: 'The `ETag` that was last read.' }),
    ...(creates
      ? [
          ApiHeader({
            name: 'If-None-Match',
            description: '`*` to create it, but never replace it.',
          }),
        ]
      : []),
  );

/** Sends the answer's version as its `ETag` header. */
export function Tagged(): MethodDecorator {
  const interceptor: NestInterceptor<{ etag: string }> = {
    intercept(context, next) {
      const reply = context.switchToHttp().getResponse<FastifyReply>();
      return next.handle().pipe(tap((answer) => void reply.header('etag', answer.etag)));
    },
  };
  return applyDecorators(UseInterceptors(interceptor), ApiExtension('x-etag', true));
}

export const EtagField = (options: FieldOptions = {}): PropertyDecorator =>
  TextField({ description: 'Send it as `If-Match`.', ...options });
