import { applyDecorators, HttpCode, type Type } from '@nestjs/common';
import { ApiOperation, ApiResponse } from '@nestjs/swagger';

/** Says what a route does and what it answers with, and makes that its status. */
export function Endpoint(
  summary: string,
  type?: Type | [Type],
  status = type ? 200 : 204,
): MethodDecorator {
  return applyDecorators(
    HttpCode(status),
    ApiOperation({ summary }),
    ApiResponse({ status, type, description: 'Success' }),
  );
}
