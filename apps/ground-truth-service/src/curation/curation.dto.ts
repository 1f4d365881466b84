import { isJsonObject } from '@assay/config-validation';
import { defineField, ObjectField, TextField } from '@assay/platform';
import { ITEM_NAME, MAX_TEXT_LENGTH, type Reference, type Turn } from '../items/item';
import { LONG_TEXT, ReferencesField } from '../items/items.dto';

const [optional, nullable] = [true, true];

/** Open to more members, since a turn that was read, such as a tool call, must be fit to send back. */
const TurnsField = () =>
  defineField(
    {
      schema: {
        type: 'object',
        required: ['role', 'content'],
        properties: { role: { type: 'string' }, content: { type: 'string' } },
        additionalProperties: true,
      },
      check: (turn) =>
        isJsonObject(turn) && typeof turn.role === 'string' && typeof turn.content === 'string'
          ? undefined
          : 'must be a list of objects, each with the texts role and content',
    },
    { optional, list: {} },
  );

export class ItemEdit {
  @TextField({
    optional,
    maxLength: MAX_TEXT_LENGTH,
    matches: { pattern: /\S/, message: 'must not be blank' },
  })
  question?: string;
  @TextField({ ...LONG_TEXT, optional, nullable }) answer?: string | null;
  @TextField({ optional, maxLength: MAX_TEXT_LENGTH, list: {} }) acceptedAnswers?: string[];
  @TextField({ optional, nullable, maxLength: MAX_TEXT_LENGTH }) candidate?: string | null;
  @TurnsField() history?: Turn[];
  @ReferencesField({ optional }) refs?: Reference[];
  @TextField({ optional, list: {} }) tags?: string[];
  @ObjectField({ optional }) metadata?: Record<string, unknown>;
  @TextField({ optional, matches: ITEM_NAME }) bucket?: string;
}
