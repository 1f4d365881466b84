import { v7 as timeOrderedUuid } from 'uuid';
import { compare, type Load, load, peakMemoryMb, type Sample } from './measure';
import type { Rig, Target } from './rig';
import { EXPERIMENT_ID, sampleBatch } from './sample-events';
import { MODEL_PRICES, sampleTraces } from './sample-spans';

const BATCH = 100;
const CONNECTIONS = 4;

const RAW_INSERT = `
  INSERT INTO raw_events (tenant_id, id, position, event_type, unit_type, unit_id, occurred_at, experiment_ids, size, document)
  SELECT 'bench', id, nextval('raw_positions'), event_type, unit_type, unit_id, occurred_at, experiment_ids, octet_length(document::text), document
  FROM json_to_recordset($1) AS given (id uuid, event_type text, unit_type text, unit_id text, occurred_at timestamptz, experiment_ids uuid[], document json)`;

/** The same rows into a copy of the same table, with no HTTP, checks, outbox or broker. */
async function rawInserts(rig: Rig): Promise<Sample> {
  const started = performance.now();
  let rows = 0;
  const insert = async () => {
    while (performance.now() - started < rig.options.seconds * 1000) {
      const batch = sampleBatch(BATCH).map((event) => {
        const { event_type, unit_type, unit_id, timestamp } = event;
        const id = timeOrderedUuid();
        const document = { event_id: id, ...event, received_at: timestamp, sent_by: 'bench' };
        return {
          id,
          event_type,
          unit_type,
          unit_id,
          occurred_at: timestamp,
          experiment_ids: [EXPERIMENT_ID],
          document,
        };
      });
      await rig.pool.query(RAW_INSERT, [JSON.stringify(batch)]);
      rows += BATCH;
    }
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, insert));
  return { count: rows, seconds: (performance.now() - started) / 1000 };
}

/** Events a second, counting the time until the relay has published the last of them. */
async function published(rig: Rig, service: Target, size: number, work: Load): Promise<Sample> {
  const sample = await load(rig, service, work);
  const draining = await rig.secondsUntil('NOT EXISTS (SELECT FROM ingestion.outbox)');
  return { ...sample, count: sample.count * size, seconds: sample.seconds + draining };
}

export function ingest(rig: Rig, service: Target, size: number): Promise<Sample> {
  return published(
    rig,
    service,
    size,
    size === 1
      ? {
          connections: 64,
          next: () => ({ path: '/api/v1/events', body: JSON.stringify(sampleBatch(1)[0]) }),
        }
      : {
          connections: CONNECTIONS,
          next: () => ({
            path: '/api/v1/events/batch',
            body: JSON.stringify({ events: sampleBatch(size) }),
          }),
        },
  );
}

function exportSpans(rig: Rig, service: Target, withMessages: boolean): Promise<Sample> {
  const headers = { ...rig.headers(), 'content-type': 'application/x-protobuf' };
  return published(rig, service, withMessages ? 3 * BATCH : BATCH, {
    connections: CONNECTIONS,
    next: () => ({
      path: '/v1/traces',
      headers,
      body: sampleTraces(BATCH, withMessages),
    }),
  });
}

export async function benchIngestion(rig: Rig): Promise<void> {
  const service = await rig.service('event-ingestion-service', {
    ...(await rig.transport()),
    MODEL_PRICES,
  });
  await rig.pool.query(
    'CREATE TABLE raw_events (LIKE ingestion.events INCLUDING ALL); CREATE SEQUENCE raw_positions',
  );

  const memory: number[] = [];
  await compare(rig, {
    'raw inserts of 100 rows': () => rawInserts(rig),
    'batches of 100 events': () => ingest(rig, service, BATCH),
    'OTLP, 100 calls': () => exportSpans(rig, service, false),
    'OTLP, 100 calls with messages': () =>
      exportSpans(rig, service, true).finally(() => memory.push(peakMemoryMb(service))),
    'single events': () => ingest(rig, service, 1),
  });
  console.log(`Peak memory after each round: ${memory.join(', ')} MB`);
}
