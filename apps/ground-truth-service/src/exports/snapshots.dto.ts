import { NumberField, PageOf, TextField, TimestampField } from '@assay/platform';
import { NAME } from '../datasets/datasets.dto';

export class NewSnapshot {
  @TextField({ ...NAME, example: 'v1' }) name!: string;
}

export class SnapshotView extends NewSnapshot {
  @NumberField({ integer: true, description: 'When it was made.' }) itemCount!: number;
  @NumberField({
    integer: true,
    description: 'Items erased since, with the unit that they came from.',
  })
  erasedCount!: number;
  @TextField({ description: 'The SHA-256, in hex, of its `jsonl` export when it was made.' })
  contentHash!: string;
  @TextField() createdBy!: string;
  @TimestampField() createdAt!: string;
}

export class SnapshotPage extends PageOf(SnapshotView) {}
