import type { Caller } from '@assay/auth';
import { CurrentCaller, Endpoint, Roles } from '@assay/platform';
import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { Command, CurrentCommand, Idempotent } from '../writes/command';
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
  @Idempotent()
  @Endpoint('Record that a person began a course', CourseStart, 201)
  start(@CurrentCommand() command: Command, @Body() body: CourseStart): Promise<CourseStart> {
    return this.completions.start(command, body);
  }

  @Post('completions')
  @Roles('compliance_admin', 'service')
  @Idempotent()
  @Endpoint('Record that a person completed a course', RecordedCompletion, 201)
  record(
    @CurrentCommand() command: Command,
    @Body() body: NewCompletion,
  ): Promise<RecordedCompletion> {
    return this.completions.record(command, body);
  }

  @Get('completions')
  @Roles('compliance_admin', 'auditor')
  @Endpoint('List completions, the most recently recorded first', CompletionPage)
  list(@CurrentCaller() caller: Caller, @Query() query: CompletionQuery): Promise<CompletionPage> {
    return this.completions.list(caller, query);
  }
}
