import type { Prompt, PromptVersion } from './prompt.entity';
import type { PromptVersionView, PromptView, ServedPrompt } from './prompts.dto';

/** A producer's token may be inside an app, and a name or a note can give away what is planned. */
export const servedViewOf = ({ id, version, template, messages }: PromptVersion): ServedPrompt => ({
  id,
  version,
  template: template ?? undefined,
  messages: messages ?? undefined,
});

export const fullViewOf = (version: PromptVersion): PromptVersionView => ({
  ...servedViewOf(version),
  name: version.name,
  note: version.note,
  created_at: version.createdAt.toISOString(),
  created_by: version.createdBy,
});

export const promptViewOf = (prompt: Prompt): PromptView => ({
  name: prompt.name,
  latest_version: prompt.latestVersion,
  created_at: prompt.createdAt.toISOString(),
  updated_at: prompt.updatedAt.toISOString(),
});
