import {
  EnumField,
  NestedField,
  NumberField,
  PageOf,
  TextField,
  TimestampField,
  UuidField,
} from '@assay/platform';

const optional = true;
const nullable = true;

export const MAX_PROMPT_BYTES = 256 * 1024;
const MESSAGE_ROLES = ['system', 'developer', 'user', 'assistant'] as const;

const text = { maxLength: MAX_PROMPT_BYTES };
const note = { optional, nullable, minLength: 0, maxLength: 2000 };
const version = { integer: true, min: 1 };

export class PromptPath {
  @TextField({
    matches: {
      pattern: /^[A-Za-z0-9_][\w.-]*$/,
      message: 'must be letters, digits, "_", "-" and ".", and not start with "-" or "."',
    },
  })
  name!: string;
}

export class PromptMessage {
  @EnumField(MESSAGE_ROLES) role!: (typeof MESSAGE_ROLES)[number];
  @TextField(text) content!: string;
}

export class PromptText {
  @TextField({ ...text, optional, description: 'A version has this or `messages`.' })
  template?: string;
  @NestedField(() => PromptMessage, { optional, list: { min: 1, max: 200 } })
  messages?: PromptMessage[];
}

export class NewPromptVersion extends PromptText {
  @UuidField({
    optional,
    description: 'For an id that configs already use. Defaults to a new one.',
  })
  id?: string;
  @TextField({ ...note, description: 'What has changed, and why.' }) note?: string | null;
}

/** What a product needs in order to run a prompt. */
export class ServedPrompt extends PromptText {
  @UuidField() id!: string;
  @NumberField(version) version!: number;
}

const forExperimenters = { optional, description: 'Only an experimenter sees this.' };

export class PromptVersionView extends ServedPrompt {
  @TextField(forExperimenters) name?: string;
  @TextField({ ...note, ...forExperimenters }) note?: string | null;
  @TimestampField(forExperimenters) created_at?: string;
  @TextField(forExperimenters) created_by?: string;
}

export class PromptVersionPage extends PageOf(PromptVersionView) {}

export class PromptView {
  @TextField() name!: string;
  @NumberField(version) latest_version!: number;
  @TimestampField() created_at!: string;
  @TimestampField() updated_at!: string;
}

export class PromptPage extends PageOf(PromptView) {}
