import {
  Ctx,
  Endpoint,
  type Page,
  PageQuery,
  type RequestContext,
  Roles,
  Tagged,
} from '@assay/platform';
import { Controller, Get, Param, Query } from '@nestjs/common';
import { AgreementView, type Dispute, DisputePage, ItemReviews } from './agreement.dto';
import { AgreementService } from './agreement.service';

@Controller('v1')
export class AgreementController {
  constructor(private readonly agreement: AgreementService) {}

  @Get('datasets/:dataset/agreement')
  @Roles('curator')
  @Endpoint('Measure how well the reviewers of the same items agree', AgreementView)
  measure(@Ctx() ctx: RequestContext, @Param('dataset') dataset: string): Promise<AgreementView> {
    return this.agreement.measure(ctx, dataset);
  }

  @Get('datasets/:dataset/disputes')
  @Roles('curator')
  @Endpoint('List the items whose reviewers differ, in the order of their arrival', DisputePage)
  disputes(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Query() query: PageQuery,
  ): Promise<Page<Dispute>> {
    return this.agreement.disputes(ctx, dataset, query);
  }

  @Get('ground-truths/:dataset/:item_id/reviews')
  @Roles('curator')
  @Tagged()
  @Endpoint("Read an item's blind reviews, once all of them are in", ItemReviews)
  reviews(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Param('item_id') id: string,
  ): Promise<ItemReviews> {
    return this.agreement.reviews(ctx, { dataset, id });
  }
}
