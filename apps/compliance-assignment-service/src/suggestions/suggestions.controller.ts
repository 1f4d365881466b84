import {
  Ctx,
  Endpoint,
  RateLimited,
  type RequestContext,
  Roles,
  StoresNothing,
} from '@assay/platform';
import { Body, Controller, Post } from '@nestjs/common';
import { SUGGEST_LIMITS } from '../api/rate-limits';
import { Suggestion, SuggestionRequest } from './suggestions.dto';
import { SuggestionsService } from './suggestions.service';

@Controller('api/v1/assignments')
export class SuggestionsController {
  constructor(private readonly suggestions: SuggestionsService) {}

  @Post('suggest')
  @Roles('compliance_admin')
  @RateLimited(...SUGGEST_LIMITS)
  @StoresNothing()
  @Endpoint("Draft an assignment that closes an org unit's gap, and store nothing", Suggestion)
  suggest(@Ctx() ctx: RequestContext, @Body() { context }: SuggestionRequest): Promise<Suggestion> {
    return this.suggestions.suggest(ctx, context);
  }

  @Post('recommend')
  @Roles('compliance_admin')
  @RateLimited(...SUGGEST_LIMITS)
  @StoresNothing()
  @Endpoint('Another name for `suggest`, with which it shares its rate limits', Suggestion)
  recommend(
    @Ctx() ctx: RequestContext,
    @Body() { context }: SuggestionRequest,
  ): Promise<Suggestion> {
    return this.suggestions.suggest(ctx, context);
  }
}
