import { randomUUID } from 'node:crypto';
import type { Caller } from '@assay/auth';
import {
  DeadLetters,
  Outbox,
  TOPICS,
  UNIT_ERASED,
  unitKey,
  type UnitReference,
} from '@assay/events';
import { Clock, type Trace } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { Erasure } from './erasure.dto';

@Injectable()
export class ErasureService {
  constructor(
    private readonly db: DataSource,
    private readonly outbox: Outbox,
    private readonly deadLetters: DeadLetters,
    private readonly clock: Clock,
  ) {}

  /** Announced even when no event is left here, since consumers keep what retention has removed. */
  erase({ tenantId, subject }: Caller, unit: UnitReference, trace: Trace): Promise<Erasure> {
    const id = randomUUID();
    const time = this.clock.now().toISOString();
    return this.db.transaction(async (manager) => {
      const [, count] = await manager.query<[unknown, number]>(
        'DELETE FROM events WHERE tenant_id = $1 AND unit_id = $2 AND unit_type = $3',
        [tenantId, unit.unit_id, unit.unit_type],
      );
      await this.deadLetters.erase(manager, tenantId, unit);
      await manager.query(
        'INSERT INTO erasures (id, tenant_id, actor, request_id, events, erased_at) VALUES ($1, $2, $3, $4, $5, $6)',
        [id, tenantId, subject, trace.requestId, count, time],
      );
      // Under the key of the unit's events, so that consumers meet it after the last of them.
      const envelope = {
        id,
        type: UNIT_ERASED,
        tenantId,
        key: unitKey(unit),
        time,
        data: JSON.stringify(unit),
      };
      await this.outbox.add(manager, { topic: TOPICS.events, envelopes: [envelope], trace });
      return { erasure_id: id, erased_events: count };
    });
  }
}
