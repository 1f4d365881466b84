import { Conditional, Ctx, Endpoint, type RequestContext, Roles, Tagged } from '@assay/platform';
import { Body, Controller, Delete, Param, Patch } from '@nestjs/common';
import { GroundTruthSummary } from '../items/items.dto';
import { ItemEdit } from './curation.dto';
import { DatasetDeletion } from './dataset-deletion';
import { ItemEdits } from './item-edits';

@Controller('v1')
export class CurationController {
  constructor(
    private readonly edits: ItemEdits,
    private readonly deletion: DatasetDeletion,
  ) {}

  @Patch('ground-truths/:dataset/:item_id')
  @Roles('curator')
  @Conditional({ required: true })
  @Tagged()
  @Endpoint("Edit an item's content; an omitted field is kept", GroundTruthSummary)
  edit(
    @Ctx() ctx: RequestContext,
    @Param('dataset') dataset: string,
    @Param('item_id') id: string,
    @Body() body: ItemEdit,
  ): Promise<GroundTruthSummary> {
    return this.edits.edit(ctx, { dataset, id }, body);
  }

  @Delete('datasets/:dataset')
  @Roles('curator')
  @Conditional()
  @Endpoint('Delete a dataset for good, with its items, reviews and snapshots')
  deleteDataset(@Ctx() ctx: RequestContext, @Param('dataset') dataset: string): Promise<void> {
    return this.deletion.delete(ctx, dataset);
  }
}
