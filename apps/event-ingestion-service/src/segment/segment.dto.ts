import { BooleanField, ObjectField, TextField } from '@assay/platform';
import { MAX_MESSAGES } from './upload';

const optional = true;

class SegmentRequest {
  @TextField({ optional, description: 'The token, if no header has it.' }) writeKey?: string;
  @TextField({ optional, description: "When it was sent, by the sender's clock." }) sentAt?: string;
  @ObjectField({ optional }) context?: object;
}

export class SegmentBatch extends SegmentRequest {
  @ObjectField({ list: { max: MAX_MESSAGES } }) batch!: object[];
}

export class SegmentCall extends SegmentRequest {
  @TextField({ optional }) userId?: string;
  @TextField({ optional }) anonymousId?: string;
  @TextField({ optional }) messageId?: string;
  @TextField({ optional }) event?: string;
  @ObjectField({ optional }) properties?: object;
  @ObjectField({ optional }) traits?: object;
}

export class SegmentReceipt {
  @BooleanField() success!: boolean;
}

export class SegmentSettings {
  @ObjectField() integrations!: object;
  @ObjectField() plan!: object;
  @ObjectField() metrics!: object;
}

export class RudderStackSettings {
  @ObjectField() source!: object;
}
