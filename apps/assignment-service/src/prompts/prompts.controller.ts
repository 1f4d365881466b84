import {
  Ctx,
  Endpoint,
  ManagementWrite,
  type Page,
  PageQuery,
  RateLimited,
  type RequestContext,
  Roles,
} from '@assay/platform';
import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { PROMPT_READS } from './prompt-limits';
import {
  NewPromptVersion,
  PromptPage,
  PromptPath,
  PromptVersionPage,
  PromptVersionView,
  type PromptView,
} from './prompts.dto';
import { PromptsService } from './prompts.service';

@Controller('api/v1')
export class PromptsController {
  constructor(private readonly prompts: PromptsService) {}

  @Post('prompts/:name/versions')
  @Roles('experimenter')
  @ManagementWrite()
  @Endpoint("Store a prompt's next version; the first creates the prompt", PromptVersionView, 201)
  addVersion(
    @Ctx() ctx: RequestContext,
    @Param() { name }: PromptPath,
    @Body() body: NewPromptVersion,
  ): Promise<PromptVersionView> {
    return this.prompts.addVersion(ctx, name, body);
  }

  @Get('prompts')
  @Roles('experimenter')
  @Endpoint('List prompts by name', PromptPage)
  list(@Ctx() ctx: RequestContext, @Query() query: PageQuery): Promise<Page<PromptView>> {
    return this.prompts.list(ctx, query);
  }

  @Get('prompts/:name/versions')
  @Roles('experimenter')
  @Endpoint("List a prompt's versions, newest first", PromptVersionPage)
  versions(
    @Ctx() ctx: RequestContext,
    @Param('name') name: string,
    @Query() query: PageQuery,
  ): Promise<Page<PromptVersionView>> {
    return this.prompts.versions(ctx, name, query);
  }

  @Get('prompt-versions/:id')
  @Roles('experimenter', 'producer', 'service')
  @RateLimited(PROMPT_READS)
  @Endpoint('Read a prompt version', PromptVersionView)
  version(@Ctx() ctx: RequestContext, @Param('id') id: string): Promise<PromptVersionView> {
    return this.prompts.version(ctx, id);
  }
}
