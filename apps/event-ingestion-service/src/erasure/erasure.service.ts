import { randomUUID } from 'node:crypto';
import { DeadLetters, TOPICS, UNIT_ERASED, unitKey, type UnitReference } from '@assay/events';
import { AuditLog, type AuditRecord, type RequestContext, Writes } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { EventEntity } from '../intake/event.entity';
import type { Erasure } from './erasure.dto';
import { ErasureRecord } from './erasure.entity';

type Erased = AuditRecord<Pick<ErasureRecord, 'id' | 'requestId' | 'events'>>;

@Injectable()
export class ErasureService {
  constructor(
    private readonly writes: Writes,
    private readonly deadLetters: DeadLetters,
    auditLog: AuditLog,
  ) {
    auditLog.storeWith('unit', ({ db, tenantId, actor, now }, { details }: Erased) =>
      db.insert(ErasureRecord, { ...details, tenantId, actor, erasedAt: now }),
    );
  }

  /** Announced even when no event is left here, since consumers keep what retention has removed. */
  erase(ctx: RequestContext, unit: UnitReference): Promise<Erasure> {
    return this.writes.run(ctx, async ({ db, tenantId, audit, publish }) => {
      const id = randomUUID();
      const { affected } = await db.delete(EventEntity, {
        tenantId,
        unitType: unit.unit_type,
        unitId: unit.unit_id,
      });
      const events = affected ?? 0;
      await this.deadLetters.erase(db, tenantId, unit);
      const details = { id, requestId: ctx.trace.requestId, events };
      await audit({ action: 'unit.erased', subjectId: null, details } satisfies Erased);
      // Under the key of the unit's events, so that consumers meet it after the last of them.
      await publish(TOPICS.events, [
        { id, type: UNIT_ERASED, key: unitKey(unit), data: JSON.stringify(unit) },
      ]);
      return { erasure_id: id, erased_events: events };
    });
  }
}
