import { Ctx, Endpoint, ManagementWrite, type RequestContext, Roles } from '@assay/platform';
import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { Idempotent, type KeyedContext, KeyedCtx } from '../writes/idempotency';
import {
  CompletionPage,
  CompletionQuery,
  CourseStart,
  NewCompletion,
  RecordedCompletion,
} from './completions.dto';
import { CompletionsService } from './completions.service';

@Controller('api/v1')
export class CompletionsController {
  constructor(private readonly completions: CompletionsService) {}

  @Post('course-starts')
  @Roles('compliance_admin', 'service')
  @ManagementWrite()
  @Idempotent()
  @Endpoint('Record that a person began a course', CourseStart, 201)
  start(@KeyedCtx() ctx: KeyedContext, @Body() body: CourseStart): Promise<CourseStart> {
    return this.completions.start(ctx, body);
  }

  @Post('completions')
  @Roles('compliance_admin', 'service')
  @ManagementWrite()
  @Idempotent()
  @Endpoint('Record that a person completed a course', RecordedCompletion, 201)
  record(@KeyedCtx() ctx: KeyedContext, @Body() body: NewCompletion): Promise<RecordedCompletion> {
    return this.completions.record(ctx, body);
  }

  @Get('completions')
  @Roles('compliance_admin', 'auditor')
  @Endpoint('List completions, the most recently recorded first', CompletionPage)
  list(@Ctx() ctx: RequestContext, @Query() query: CompletionQuery): Promise<CompletionPage> {
    return this.completions.list(ctx, query);
  }
}
