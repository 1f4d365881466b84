import { randomUUID } from 'node:crypto';
import {
  deleteLinks,
  eraseDeadLetters,
  ErasedUnits,
  TOPICS,
  UNIT_ERASED,
  unitKey,
  type UnitReference,
} from '@assay/events';
import {
  AuditLog,
  type AuditRecord,
  RateLimiter,
  type RequestContext,
  type Write,
  Writes,
} from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { limitKeyOf, PER_UNIT } from '../intake/unit-limit';
import type { Erasure } from './erasure.dto';
import { ErasureRecord } from './erasure.entity';
import { deleteEvents, lockErasures, removeLinksFromEvents } from './erasure.queries';

type Erased = AuditRecord<Pick<ErasureRecord, 'id' | 'requestId' | 'events'>>;

const MAX_LISTED = 100;

/**
 * A user takes their sessions along, and those the sessions that they are linked to. Another user or
 * a household is never erased for a link, which any producer can state.
 */
async function deleteWithSessions({ db, tenantId }: Write, unit: UnitReference) {
  const erased = new Map([[unitKey(unit), unit]]);
  const spared = new Map<string, UnitReference>();
  let events = 0;
  for (let next = [unit]; next.length > 0;) {
    const { count, sessions } = await deleteEvents(db, tenantId, next);
    const linked = [...(await deleteLinks(db, tenantId, next)), ...sessions];
    events += count;
    next = [];
    for (const other of linked) {
      if (erased.has(unitKey(other))) continue;
      const goesToo = unit.unit_type === 'user' && other.unit_type === 'session';
      (goesToo ? erased : spared).set(unitKey(other), other);
      if (goesToo) next.push(other);
    }
  }
  return { events, erased: [...erased.values()], spared: [...spared.values()] };
}

@Injectable()
export class ErasureService {
  constructor(
    private readonly writes: Writes,
    private readonly erasedUnits: ErasedUnits,
    private readonly limiter: RateLimiter,
    auditLog: AuditLog,
  ) {
    auditLog.storeWith('unit', ({ db, tenantId, actor, now }, { details }: Erased) =>
      db.insert(ErasureRecord, { ...details, tenantId, actor, erasedAt: now }),
    );
  }

  erase(ctx: RequestContext, { unit_type, unit_id }: UnitReference): Promise<Erasure> {
    return this.writes.run(
      ctx,
      (write) => this.eraseIn(write, { unit_type, unit_id }, ctx.trace.requestId),
      { heavy: true, beforeLock: (db) => lockErasures(db, ctx.tenantId, 'alone') },
    );
  }

  /**
   * For a write that holds `lockErasures` alone. Announced even when no event is left here, since
   * consumers keep what retention has removed.
   */
  async eraseIn(write: Write, unit: UnitReference, requestId: string): Promise<Erasure> {
    const { db, tenantId, now, audit, publish } = write;
    const id = randomUUID();
    const { events, erased, spared } = await deleteWithSessions(write, unit);
    if (spared.length > 0) await removeLinksFromEvents(db, tenantId, spared, erased);
    const deadLetters = await eraseDeadLetters(db, tenantId, erased);
    await this.erasedUnits.add(db, tenantId, erased, now);
    const limitKeys = erased.map((each) => limitKeyOf(tenantId, each));
    await this.limiter.forget(db, PER_UNIT, limitKeys);
    const details = { id, requestId, events };
    await audit({ action: 'unit.erased', subjectId: null, details } satisfies Erased);
    await publish(
      TOPICS.events,
      erased.map((each) => ({
        id: each === unit ? id : randomUUID(),
        type: UNIT_ERASED,
        // Under the key of the unit's events, so that consumers meet it after the last of them.
        key: unitKey(each),
        data: JSON.stringify(each),
      })),
    );
    return {
      erasure_id: id,
      erased_events: events,
      erased_sessions: erased.length - 1,
      erased_dead_letters: deadLetters,
      unlinked_units: spared.slice(0, MAX_LISTED),
    };
  }
}
