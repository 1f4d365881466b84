// Every name is one word, so that it fits the snake_case and the camelCase services alike.
import {
  EnumField,
  MIB,
  NumberField,
  ObjectField,
  PageOf,
  TextField,
  TimestampField,
  UuidField,
} from '@assay/platform';

const message = { minLength: 0, maxLength: 2 * MIB };

export class DeadLetter {
  @UuidField() id!: string;
  @TimestampField({ description: 'When it was set aside.' }) time!: string;
  @TextField() consumer!: string;
  @TextField() topic!: string;
  @TextField({ maxLength: 2000 }) reason!: string;
  @ObjectField() headers!: Record<string, string>;
  @TextField({ ...message, description: 'The message as text. A list shows its first 64 KiB.' })
  body!: string;
  @NumberField({ integer: true, description: 'Of the whole message, in bytes.' }) size!: number;
}

export class DeadLetterPage extends PageOf(DeadLetter) {}

export class Replay {
  @TextField({
    ...message,
    optional: true,
    description: 'A corrected message, to handle in its place.',
  })
  body?: string;
}

export class Replayed {
  @UuidField() id!: string;
  @EnumField(['replayed']) status!: 'replayed';
}
