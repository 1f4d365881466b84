import { setTimeout as sleep } from 'node:timers/promises';
import { Clock, Jobs, Metrics, MIB, SERVICE, type ServiceDefinition } from '@assay/platform';
import { Inject, Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { toMessage } from '../envelope';
import { Transport } from '../transports/transport';
import { unpack } from './packing';

const MAX_BYTES = 2 * MIB;
/** A round costs much the same for one message as for hundreds, so a busy relay lets them gather. */
const LINGER_MS = 25;

/** The oldest rows, up to the first that passes the byte limit. */
const OLDEST_ROWS = `
  SELECT id, topic, packed FROM (
    SELECT *, sum(octet_length(packed)) OVER (ORDER BY id) - octet_length(packed) AS bytes_before
    FROM (SELECT * FROM outbox ORDER BY id LIMIT 1000) oldest
  ) sized WHERE bytes_before < ${MAX_BYTES} ORDER BY id`;

/**
 * Moves the outbox to the transport. It keeps no cursor: ids become visible out of order, and a
 * restored dump starts its transaction ids afresh. It deletes exactly the rows that it has sent.
 */
@Injectable()
export class Relay {
  readonly wake: () => void;

  constructor(
    @Inject(SERVICE) private readonly service: ServiceDefinition,
    private readonly db: DataSource,
    private readonly transport: Transport,
    jobs: Jobs,
    metrics: Metrics,
    clock: Clock,
  ) {
    this.wake = jobs.every('relay-outbox', 500, async () => {
      const sent = await this.relayOldest();
      if (sent > 0 && sent < MAX_BYTES) await sleep(LINGER_MS);
      return sent > 0;
    });
    metrics.gauge('assay_outbox_depth', 'Messages waiting to be published', [], () =>
      db.query('SELECT coalesce(sum(count), 0)::float8 AS value FROM outbox'),
    );
    metrics.gauge('assay_outbox_age_seconds', 'How long the oldest of them has waited', [], () =>
      db.query(
        'SELECT coalesce(extract(epoch FROM $1 - (SELECT created_at FROM outbox ORDER BY id LIMIT 1)), 0)::float8 AS value',
        [clock.now()],
      ),
    );
  }

  /** Returns about how many bytes it has sent. */
  private relayOldest(): Promise<number> {
    return this.db.transaction(async (manager) => {
      // One relay at a time, or two replicas could reorder a unit's messages. The timeout frees
      // the lock if its holder vanishes without closing the connection. The commit need not wait for
      // the disk: a delete that a crash undoes only sends its rows again.
      const [lock] = await manager.query<{ held: boolean }[]>(
        `SELECT pg_try_advisory_xact_lock('outbox'::regclass::bigint) AS held, set_config('idle_in_transaction_session_timeout', '60s', true),
           set_config('synchronous_commit', 'off', true)`,
      );
      const rows = lock?.held
        ? await manager.query<{ id: string; topic: string; packed: string }[]>(OLDEST_ROWS)
        : [];
      if (rows.length === 0) return 0;

      const source = `/assay/${this.service.name}`;
      for (const topic of new Set(rows.map((row) => row.topic))) {
        const publications = rows
          .filter((row) => row.topic === topic)
          .map((row) => unpack(row.packed));
        await this.transport.publish(
          topic,
          publications.flatMap(({ envelopes, trace }) =>
            envelopes.map((envelope) => toMessage(envelope, source, trace)),
          ),
        );
      }
      await manager.query('DELETE FROM outbox WHERE id = ANY ($1)', [rows.map((row) => row.id)]);
      return rows.reduce((bytes, { packed }) => bytes + packed.length, 0);
    });
  }
}
