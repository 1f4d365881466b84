import type { Caller } from '@assay/auth';
import {
  CurrentCaller,
  CurrentTrace,
  Endpoint,
  RateLimited,
  Roles,
  type Trace,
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
  @Endpoint("Draft an assignment that closes an org unit's gap, and store nothing", Suggestion)
  suggest(
    @CurrentCaller() caller: Caller,
    @Body() { context }: SuggestionRequest,
    @CurrentTrace() trace: Trace,
  ): Promise<Suggestion> {
    return this.suggestions.suggest(caller, context, trace);
  }

  @Post('recommend')
  @Roles('compliance_admin')
  @RateLimited(...SUGGEST_LIMITS)
  @Endpoint('Another name for `suggest`, with which it shares its rate limits', Suggestion)
  recommend(
    @CurrentCaller() caller: Caller,
    @Body() { context }: SuggestionRequest,
    @CurrentTrace() trace: Trace,
  ): Promise<Suggestion> {
    return this.suggestions.suggest(caller, context, trace);
  }
}
