import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { isJsonObject, isUuid, type JsonObject } from '@assay/config-validation';
import { messageOf } from '@assay/problem-details';
import { type Api, ApiError } from '../api';
import { lineDifferences } from './differences';
import type { Experiment, Variant } from './experiments-file';
import { type PromptText, readPrompt, type Source, type WantedPrompt } from './prompt-source';

interface Version {
  id: string;
  name: string;
  version: number;
  template?: string;
  messages?: { role: string; content: string }[];
}

interface VersionPage {
  data: Version[];
  pagination: { nextCursor: string | null };
}

/** An experiment whose variants have ids in place of their prompts, and what that takes. */
export interface PromptPlan {
  experiment: Experiment;
  differences: string[];
  /** Stores the versions that are new. */
  carryOut(): Promise<void>;
}

const pathOf = (name: string) => `/api/v1/prompts/${encodeURIComponent(name)}/versions`;

const hasText = (version: Version, { template, messages }: PromptText) =>
  isDeepStrictEqual([version.template, version.messages], [template, messages]);

const linesOf = ({ template, messages = [] }: Version) =>
  template?.split('\n') ??
  messages.flatMap(({ role, content }) => [`[${role}]`, ...content.split('\n')]);

const labelOf = ({ name, version }: Version) => `${name} version ${version}`;

function promptConfigOf(variant: Variant | undefined): JsonObject | undefined {
  const section = isJsonObject(variant?.config) ? variant.config.prompt_config : undefined;
  return isJsonObject(section) ? section : undefined;
}

const defaultName = (experiment: Experiment, variant: Variant) =>
  `${experiment.name}.${variant.name}`.replace(/^[.-]|[^\w.-]/g, '_').slice(0, 200);

/** Finds or plans a version for each prompt of one file. */
export class PromptPlanner {
  /** Variants that share a name and a text share one new version, across experiments too. */
  private readonly planned: Version[] = [];

  constructor(
    private readonly api: Api,
    private readonly source: Source,
  ) {}

  async plan(wanted: Experiment, current: Experiment | undefined): Promise<PromptPlan> {
    const differences: string[] = [];
    const writes: (() => Promise<unknown>)[] = [];
    const withId = async (variant: Variant): Promise<Variant> => {
      const { prompt: given, ...rest } = variant;
      const section = promptConfigOf(variant);
      if (!section) throw new Error('needs a config with prompt_config, which names the model');
      if ('prompt_version_id' in section)
        throw new Error('stands in place of prompt_config.prompt_version_id: give only one');
      const prompt = readPrompt(given, this.source);
      const name = prompt.name ?? defaultName(wanted, variant);
      const inUse = await this.inUse(current?.variants?.find((each) => each.name === variant.name));

      // Another id for the same text would restart the analysis, so the one in use comes first.
      const isKept =
        inUse && hasText(inUse, prompt.text) && (prompt.name ?? inUse.name) === inUse.name;
      const version = isKept
        ? inUse
        : ((await this.find(name, prompt.text)) ?? (await this.add(name, prompt, writes)));
      if (!isKept)
        differences.push(
          `${variant.name}.prompt: ${inUse ? `${labelOf(inUse)} → ` : ''}${labelOf(version)}${this.planned.includes(version) ? ' (new)' : ''}`,
          ...lineDifferences(inUse ? linesOf(inUse) : [], linesOf(version)),
        );
      // A copy, since a YAML anchor gives several variants the very same object.
      const prompt_config = { ...section, prompt_version_id: version.id };
      return { ...rest, config: { ...(variant.config as JsonObject), prompt_config } };
    };

    const experiment = { ...wanted };
    if (Array.isArray(wanted.variants)) {
      experiment.variants = [];
      for (const [index, variant] of wanted.variants.entries())
        experiment.variants.push(
          isJsonObject(variant) && 'prompt' in variant
            ? await withId(variant).catch((error: unknown) => {
                throw refusalAt(`variants[${index}].prompt`, error);
              })
            : variant,
        );
    }
    const carryOut = async () => {
      for (const write of writes) await write();
    };
    return { experiment, differences, carryOut };
  }

  /** With its id spelt as in the config, where another case would count as a change. */
  private async inUse(variant: Variant | undefined): Promise<Version | undefined> {
    const id = promptConfigOf(variant)?.prompt_version_id;
    if (typeof id !== 'string' || !isUuid(id)) return undefined;
    const version = await this.api.find<Version>(`/api/v1/prompt-versions/${id}`);
    return version && { ...version, id };
  }

  private async find(name: string, text: PromptText): Promise<Version | undefined> {
    let found = this.planned.find((version) => version.name === name && hasText(version, text));
    for (let query: string | undefined = ''; !found && query !== undefined;) {
      const page: VersionPage | undefined = await this.api.find(pathOf(name) + query);
      found = page?.data.find((version) => hasText(version, text));
      query = page?.pagination.nextCursor ? `?cursor=${page.pagination.nextCursor}` : undefined;
    }
    return found;
  }

  /** The id is chosen here, so that the config which is checked and shown is the one to be stored. */
  private async add(
    name: string,
    { text, note }: WantedPrompt,
    writes: (() => Promise<unknown>)[],
  ): Promise<Version> {
    const body = { id: randomUUID(), ...text, note };
    const version = await this.api.send<Version>('POST', `${pathOf(name)}?dry_run=true`, body);
    version.version += this.planned.filter((earlier) => earlier.name === name).length;
    this.planned.push(version);
    writes.push(() => this.api.send('POST', pathOf(name), body));
    return version;
  }
}

function refusalAt(place: string, error: unknown): Error {
  if (!(error instanceof ApiError) || error.details.length === 0)
    return new Error(`${place}: ${messageOf(error)}`, { cause: error });
  const details = error.details.map((each) => ({ ...each, field: `${place}.${each.field}` }));
  return new ApiError(error.status, error.message, details);
}
