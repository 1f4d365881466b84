import {
  Database,
  isSerial,
  type Page,
  type PageQuery,
  readCursor,
  type RequestContext,
  toPage,
} from '@assay/platform';
import { conflict } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { DatasetsService } from '../datasets/datasets.service';
import { identityOf } from '../items/item-view';
import type { BlindReview } from '../items/item.entity';
import { type Address, ItemsService } from '../items/items.service';
import { stageOf } from '../items/stages';
import { AgreementTally } from './agreement-tally';
import type { AgreementView, Dispute, ItemReviews } from './agreement.dto';
import {
  findDisputes,
  findOutdatedReviews,
  findReviews,
  opinionsByItem,
} from './agreement.queries';
import { differencesIn } from './differences';

const reviewViewOf = ({ reviewer, status, answer, scores, comment, at }: BlindReview) => ({
  reviewer,
  status,
  answer,
  scores,
  comment,
  at: at.toISOString(),
});

@Injectable()
export class AgreementService {
  constructor(
    private readonly database: Database,
    private readonly datasets: DatasetsService,
    private readonly items: ItemsService,
  ) {}

  measure(ctx: RequestContext, dataset: string): Promise<AgreementView> {
    return this.database.heavy(ctx, async (db) => {
      const { key, rubric } = await this.datasets.named(db, ctx.tenantId, dataset);
      const tally = new AgreementTally(rubric ?? []);
      for await (const items of opinionsByItem(db, key))
        for (const opinions of items) tally.addItem(opinions);
      return tally.view();
    });
  }

  disputes(ctx: RequestContext, dataset: string, query: PageQuery): Promise<Page<Dispute>> {
    const [after = '0'] = readCursor(query, isSerial) ?? [];
    return this.database.run(ctx, async (db) => {
      const { key, rubric } = await this.datasets.named(db, ctx.tenantId, dataset);
      return toPage(
        await findDisputes(db, key, after, query.limit + 1),
        query,
        ({ seq }) => [seq],
        (item) => ({
          ...identityOf(item),
          question: item.question,
          assignedTo: item.assignedTo,
          reviewers: item.opinions.map(({ reviewer }) => reviewer),
          differences: differencesIn(rubric ?? [], item.opinions),
        }),
      );
    });
  }

  reviews(ctx: RequestContext, address: Address): Promise<ItemReviews> {
    return this.database.run(ctx, async (db) => {
      const item = await this.items.at(db, ctx.tenantId, address);
      // A curator may be the next reviewer. An item with no stage may get its first review meanwhile.
      const stage = stageOf(item);
      if (stage === 'open')
        throw conflict("The item's reviews are hidden until all of them are in");
      const reviews = stage ? await findReviews(db, item) : [];
      return {
        ...identityOf(item),
        reviews: reviews.map(reviewViewOf),
        outdated: (await findOutdatedReviews(db, item)).map(reviewViewOf),
        differences: differencesIn(item.dataset.rubric ?? [], reviews),
      };
    });
  }
}
