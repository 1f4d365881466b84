import { randomUUID } from 'node:crypto';
import { isUuid } from '@assay/config-validation';
import { conflict, forbidden, notFound } from '@assay/problem-details';
import { Inject, Injectable } from '@nestjs/common';
import { IsNull, LessThan, Not } from 'typeorm';
import { Database } from '../database/database';
import { isSerial, type Page, readCursor, toPage } from '../http/pagination';
import type { RequestContext } from '../http/request-context';
import { invalidBody } from '../input/input.pipe';
import { SERVICE, type ServiceDefinition } from '../service-definition';
import { Writes } from '../writes/writes';
import { StoredKey } from './api-key.entity';
import type { KeyQuery, KeyRequest, KeyView, NewKeyView } from './api-keys.dto';
import { spellingOf } from './field-names';
import { digestOf, isApiKey, newKey, subjectOf } from './key-text';
import { KeyVerifier } from './key-verifier';

const viewOf = (key: Omit<StoredKey, 'position'>): KeyView => ({
  id: key.id,
  name: key.name,
  roles: key.roles,
  subject: subjectOf(key.id),
  createdBy: key.createdBy,
  createdAt: key.createdAt.toISOString(),
  expiresAt: key.expiresAt?.toISOString() ?? null,
  lastUsedAt: key.lastUsedAt?.toISOString() ?? null,
  revokedAt: key.revokedAt?.toISOString() ?? null,
});

@Injectable()
export class ApiKeys {
  constructor(
    @Inject(SERVICE) private readonly service: ServiceDefinition,
    private readonly database: Database,
    private readonly writes: Writes,
    private readonly verifier: KeyVerifier,
  ) {}

  /** A repeat of `idempotencyKey` is refused, since to answer it again we would have to keep the key. */
  create(ctx: RequestContext, request: KeyRequest, idempotencyKey?: string): Promise<NewKeyView> {
    // Whoever stole a key could otherwise make one that outlives its revocation.
    if (isApiKey(ctx)) throw forbidden("An API key cannot make keys: use an admin's token");
    return this.writes.run(ctx, async ({ db, tenantId, actor, now, audit }) => {
      const expiresAt = request.expiresAt ? new Date(request.expiresAt) : null;
      if (expiresAt && expiresAt <= now) {
        const field = spellingOf(this.service)('expiresAt');
        throw invalidBody([{ field, error: 'must be in the future' }]);
      }
      const id = randomUUID();
      const key = newKey(id);
      const requestDigest =
        idempotencyKey && digestOf([tenantId, actor, idempotencyKey].join('\n'));
      const stored = {
        id,
        tenantId,
        digest: digestOf(key),
        requestDigest: requestDigest || null,
        name: request.name,
        roles: [...new Set(request.roles)],
        createdBy: actor,
        createdAt: now,
        expiresAt,
        lastUsedAt: null,
        revokedAt: null,
      };
      await db
        .createQueryBuilder()
        .insert()
        .into(StoredKey)
        .values({ ...stored })
        .orIgnore()
        .updateEntity(false)
        .execute();
      const first = requestDigest && (await db.findOneByOrFail(StoredKey, { requestDigest }));
      if (first && first.id !== id)
        throw conflict(
          `This Idempotency-Key has already made the key ${first.id}, which cannot be shown again. If you did not receive it, revoke it and make another.`,
        );
      const details = { name: stored.name, roles: stored.roles, expiresAt };
      await audit({ action: 'api_key.created', subjectId: id, details });
      return { ...viewOf(stored), key };
    });
  }

  async list(ctx: RequestContext, query: KeyQuery): Promise<Page<KeyView>> {
    const [before] = readCursor(query, isSerial) ?? [];
    const keys = await this.database.run(ctx, (db) =>
      db.find(StoredKey, {
        where: {
          tenantId: ctx.tenantId,
          revokedAt: query.revoked ? Not(IsNull()) : IsNull(),
          ...(before && { position: LessThan(before) }),
        },
        order: { position: 'DESC' },
        take: query.limit + 1,
      }),
    );
    return toPage(keys, query, ({ position }) => [position], viewOf);
  }

  /** Revoking a key again changes nothing, so the request is safe to repeat. */
  async revoke(ctx: RequestContext, id: string): Promise<void> {
    const key = await this.writes.run(ctx, async ({ db, tenantId, now, audit }) => {
      const lock = { mode: 'pessimistic_write' } as const;
      const key = isUuid(id) && (await db.findOne(StoredKey, { where: { tenantId, id }, lock }));
      // Without the id, which may be a key that was pasted in its place.
      if (!key) throw notFound('This service has no API key with that id in this tenant');
      if (key.revokedAt) return key;
      await db.update(StoredKey, { id }, { revokedAt: now });
      await audit({ action: 'api_key.revoked', subjectId: key.id, details: { name: key.name } });
      return key;
    });
    if (!ctx.dryRun) this.verifier.forget([key.id]);
  }
}
