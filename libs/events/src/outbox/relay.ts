import { Clock, Jobs, Metrics, MIB, SERVICE, type ServiceDefinition } from '@assay/platform';
import { Inject, Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { toMessage } from '../envelope';
import { Transport } from '../transports/transport';
import { unpack } from './packing';

/** The oldest rows, up to the first that passes the byte limit. */
const OLDEST_ROWS = `
  SELECT id, topic, packed FROM (
    SELECT *, sum(octet_length(packed)) OVER (ORDER BY id) - octet_length(packed) AS bytes_before
    FROM (SELECT * FROM outbox ORDER BY id LIMIT 1000) oldest
  ) sized WHERE bytes_before < ${2 * MIB} ORDER BY id`;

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
    this.wake = jobs.every('relay-outbox', 500, () => this.relayOldest());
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

  private relayOldest(): Promise<boolean> {
    return this.db.transaction(async (manager) => {
      // One relay at a time, or two replicas could reorder a unit's messages. The timeout frees
      // the lock if its holder vanishes without closing the connection.
      const [lock] = await manager.query<{ held: boolean }[]>(
        `SELECT pg_try_advisory_xact_lock('outbox'::regclass::bigint) AS held, set_config('idle_in_transaction_session_timeout', '60s', true)`,
      );
      const rows = lock?.held
        ? await manager.query<{ id: string; topic: string; packed: string }[]>(OLDEST_ROWS)
        : [];
      if (rows.length === 0) return false;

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
      return true;
    });
  }
}
