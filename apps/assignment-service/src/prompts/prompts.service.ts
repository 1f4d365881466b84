import { randomUUID } from 'node:crypto';
import { hasRole } from '@assay/auth';
import { isUuid } from '@assay/config-validation';
import {
  anyText,
  Database,
  invalidBody,
  MIB,
  type Page,
  type PageQuery,
  readCursor,
  type RequestContext,
  toPage,
  violatedUniqueConstraint,
  type Write,
  Writes,
} from '@assay/platform';
import { conflict, notFound } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { LessThan, MoreThan } from 'typeorm';
import { fullViewOf, promptViewOf, servedViewOf } from './prompt-views';
import { Prompt, PromptVersion } from './prompt.entity';
import {
  MAX_PROMPT_BYTES,
  type NewPromptVersion,
  type PromptText,
  type PromptVersionView,
  type PromptView,
} from './prompts.dto';
import { takeVersionNumber } from './prompts.queries';

/** A page of long versions ends early: 200 of the longest would be 50 MiB. */
const MAX_PAGE_BYTES = 4 * MIB;

const isVersionNumber = (part: string) => /^\d{1,9}$/.test(part);

/** Refuses what no single field's check can see. */
function sizeOfValid({ template, messages }: PromptText): number {
  const refusal = (field: string, error: string) => invalidBody([{ field, error }]);
  if (!template && !messages) throw refusal('template', 'required, unless messages is given');
  if (template && messages) throw refusal('messages', 'must not be given together with template');
  const bytes = Buffer.byteLength(JSON.stringify(template ?? messages));
  if (bytes > MAX_PROMPT_BYTES)
    throw refusal(
      template ? 'template' : 'messages',
      `must be at most ${MAX_PROMPT_BYTES} bytes as JSON, and is ${bytes}`,
    );
  return bytes;
}

async function insertUnlessTaken({ db }: Write, version: PromptVersion): Promise<void> {
  try {
    await db.insert(PromptVersion, version);
  } catch (error) {
    if (violatedUniqueConstraint(error) !== 'prompt_versions_id') throw error;
    throw conflict(`A prompt version with the id ${version.id} already exists, and cannot change`);
  }
}

@Injectable()
export class PromptsService {
  constructor(
    private readonly database: Database,
    private readonly writes: Writes,
  ) {}

  addVersion(
    ctx: RequestContext,
    name: string,
    request: NewPromptVersion,
  ): Promise<PromptVersionView> {
    const bytes = sizeOfValid(request);
    return this.writes.run(ctx, async (write) => {
      const added: PromptVersion = {
        tenantId: write.tenantId,
        id: request.id ?? randomUUID(),
        name,
        version: await takeVersionNumber(write, name),
        template: request.template ?? null,
        messages: request.messages ?? null,
        bytes,
        note: request.note ?? null,
        createdAt: write.now,
        createdBy: write.actor,
      };
      await insertUnlessTaken(write, added);
      await write.audit({
        action: 'prompt.version_added',
        subjectId: name,
        details: { id: added.id, version: added.version },
      });
      return fullViewOf(added);
    });
  }

  async list(ctx: RequestContext, query: PageQuery): Promise<Page<PromptView>> {
    const [after = ''] = readCursor(query, anyText) ?? [];
    const prompts = await this.database.run(ctx, (db) =>
      db.find(Prompt, {
        where: { tenantId: ctx.tenantId, name: MoreThan(after) },
        order: { name: 'ASC' },
        take: query.limit + 1,
      }),
    );
    return toPage(prompts, query, ({ name }) => [name], promptViewOf);
  }

  versions(ctx: RequestContext, name: string, query: PageQuery): Promise<Page<PromptVersionView>> {
    const [before] = readCursor(query, isVersionNumber) ?? [];
    return this.database.run(ctx, async (db) => {
      const prompt = { tenantId: ctx.tenantId, name };
      const { latestVersion } = (await db.findOneBy(Prompt, prompt)) ?? {};
      if (!latestVersion) throw notFound(`There is no prompt named "${name}"`);
      const newestFirst = {
        where: { ...prompt, version: LessThan(Number(before ?? latestVersion + 1)) },
        order: { version: 'DESC' as const },
      };
      const sizes = await db.find(PromptVersion, {
        ...newestFirst,
        select: { id: true, bytes: true },
        take: query.limit,
      });
      let total = 0;
      const overflow = sizes.findIndex(({ bytes }) => (total += bytes) > MAX_PAGE_BYTES);
      const limit = overflow < 0 ? query.limit : overflow;
      const versions = await db.find(PromptVersion, { ...newestFirst, take: limit + 1 });
      return toPage(versions, { limit }, ({ version }) => [String(version)], fullViewOf);
    });
  }

  async version(ctx: RequestContext, id: string): Promise<PromptVersionView> {
    const found =
      isUuid(id) &&
      (await this.database.run(ctx, (db) =>
        db.findOneBy(PromptVersion, { tenantId: ctx.tenantId, id }),
      ));
    if (!found) throw notFound(`There is no prompt version with the id ${id}`);
    return hasRole(ctx, 'experimenter') ? fullViewOf(found) : servedViewOf(found);
  }
}
