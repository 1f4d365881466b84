import { setTimeout as sleep } from 'node:timers/promises';
import {
  Clock,
  Database,
  execute,
  Jobs,
  Logger,
  Metrics,
  MIB,
  type Origin,
  Outbox,
  queryRow,
  queryRows,
  SERVICE,
  type ServiceDefinition,
  sql,
  type Sql,
  traceFrom,
  Tracing,
  unpack,
} from '@assay/platform';
import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { UNIT_ERASED } from '../accepted-events';
import type { Received, Subscription } from '../consumers/subscription';
import { DeadLetterEntity } from '../dead-letters/dead-letter.entity';
import { DeadLetters } from '../dead-letters/dead-letters.service';
import { derivedUuid } from '../derived-uuid';
import { toEnvelope, toMessage } from '../envelope';
import { traceSending } from '../message-spans';
import { type Message, MessageRefused, Transport } from '../transports/transport';

const MAX_BYTES = 2 * MIB;
/** A round costs much the same for one message as for hundreds, so a busy relay lets them gather. */
const LINGER_MS = 25;
/** A topic that has failed sits out this many rounds, if the others keep the relay that busy. */
const ROUNDS_BEFORE_RETRY = 200;

interface Row {
  id: string;
  topic: string;
  packed: string;
}

interface Refusal {
  topic: string;
  message: Message;
  reason: string;
}

/** The oldest rows, up to the first that passes the byte limit. */
async function lockOldest(db: EntityManager, exceptTopics: string[]): Promise<Row[]> {
  // One relay at a time, or two replicas could reorder a unit's messages. The timeout frees
  // the lock if its holder vanishes without closing the connection. The commit need not wait for
  // the disk: a delete that a crash undoes only sends its rows again.
  const lock = await queryRow<{ held: boolean }>(
    db,
    sql`SELECT pg_try_advisory_xact_lock('outbox'::regclass::bigint) AS held,
          set_config('idle_in_transaction_session_timeout', '60s', true), set_config('synchronous_commit', 'off', true)`,
  );
  if (!lock?.held) return [];
  return queryRows(
    db,
    sql`SELECT id, topic, packed FROM (
          SELECT *, sum(octet_length(packed)) OVER (ORDER BY id) - octet_length(packed) AS bytes_before
          FROM (SELECT * FROM outbox WHERE topic <> ALL (${exceptTopics}) ORDER BY id LIMIT 1000) oldest
        ) sized WHERE bytes_before < ${MAX_BYTES} ORDER BY id`,
  );
}

function asReceived(topic: string, { key, headers, value }: Message, writtenAt: number): Received {
  const { tenant_id: tenantId = '', ce_id: id = '' } = headers;
  return {
    id: derivedUuid('outbox', tenantId, topic, id),
    tenantId,
    topic,
    writtenAt,
    headers: { ...headers, key },
    value: Buffer.from(value),
  };
}

const envelopeIn = ({ headers, value }: Received) =>
  toEnvelope({ key: headers.key ?? '', headers, value: value.toString() });

/**
 * Moves the outbox to the transport. It keeps no cursor: ids become visible out of order, and a
 * restored dump starts its transaction ids afresh. It deletes exactly the rows that it has sent.
 */
@Injectable()
export class Relay {
  /** The errors of the topics that could not be written to. Their rows wait, and the others go on. */
  private readonly failures = new Map<string, unknown>();
  private roundsSinceFailure = 0;
  private readonly refusals;

  /** The dead letters of messages that the broker has refused. A replay sends one again. */
  private readonly refused: Subscription = {
    name: 'outbox',
    topics: [],
    unitOf: (message) => envelopeIn(message).key,
    handle: async (db, messages) => {
      for (const message of messages) {
        const { topic, headers } = message;
        const envelopes = [envelopeIn(message)];
        await this.outbox.add(db, { topic, envelopes, trace: traceFrom(headers) });
      }
      return undefined;
    },
  };

  constructor(
    @Inject(SERVICE) private readonly service: ServiceDefinition,
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly transport: Transport,
    private readonly deadLetters: DeadLetters,
    private readonly logger: Logger,
    jobs: Jobs,
    metrics: Metrics,
    private readonly clock: Clock,
    private readonly tracing: Tracing,
  ) {
    outbox.onCommit(jobs.every('relay-outbox', 500, (job) => this.round(job)));
    deadLetters.replayWith(this.refused);
    this.refusals = metrics.counter(
      'assay_outbox_refused_total',
      'Messages that the broker refused for good, and that became dead letters',
      ['topic'],
    );
    const read = (value: Sql) =>
      database.run('metrics', (db) =>
        queryRows<{ value: number }>(db, sql`SELECT coalesce(${value}, 0)::float8 AS value`),
      );
    metrics.gauge('assay_outbox_depth', 'Messages waiting to be published', [], () =>
      read(sql`(SELECT sum(count) FROM outbox)`),
    );
    metrics.gauge('assay_outbox_age_seconds', 'How long the oldest of them has waited', [], () =>
      read(
        sql`extract(epoch FROM ${clock.now()} - (SELECT created_at FROM outbox ORDER BY id LIMIT 1))`,
      ),
    );
  }

  private async round(job: Origin): Promise<boolean> {
    const bytes = await this.database.transaction(job, (db) => this.relayOldest(db));
    if (
      this.failures.size > 0 &&
      (bytes === 0 || ++this.roundsSinceFailure > ROUNDS_BEFORE_RETRY)
    ) {
      const [error] = this.failures.values();
      this.failures.clear();
      this.roundsSinceFailure = 0;
      throw error;
    }
    if (bytes > 0 && bytes < MAX_BYTES) await sleep(LINGER_MS);
    return bytes > 0;
  }

  /** Returns about how many bytes it has tried to send. */
  private async relayOldest(db: EntityManager): Promise<number> {
    const rows = await lockOldest(db, [...this.failures.keys()]);
    const source = `/assay/${this.service.name}`;
    for (const topic of new Set(rows.map((row) => row.topic))) {
      const ofTopic = rows.filter((row) => row.topic === topic);
      const messages = ofTopic.flatMap(({ packed }) => {
        const { envelopes, trace } = unpack(packed);
        return envelopes.map((envelope) => toMessage(envelope, source, trace));
      });
      const rejections = await traceSending(this.tracing.tracer, topic, messages, () =>
        this.publish(topic, messages),
      ).catch((error: unknown) => {
        this.failures.set(topic, error);
      });
      if (!rejections) continue;
      await this.setAside(db, messages, rejections);
      await execute(db, sql`DELETE FROM outbox WHERE id = ANY (${ofTopic.map(({ id }) => id)})`);
    }
    return rows.reduce((bytes, { packed }) => bytes + packed.length, 0);
  }

  /** An erasure that waited in the outbox behind a refused message has found no dead letter to erase. */
  private async setAside(
    db: EntityManager,
    messages: Message[],
    refused: Refusal[],
  ): Promise<void> {
    const erasures = messages.filter(({ headers }) => headers.ce_type === UNIT_ERASED);
    for (const { tenantId, key: unitKey } of erasures.map(toEnvelope))
      await db.delete(DeadLetterEntity, { tenantId, unitKey, consumer: this.refused.name });
    const isErased = (message: Message) =>
      erasures.some(
        (erasure) =>
          erasure.key === message.key && messages.indexOf(erasure) > messages.indexOf(message),
      );
    await this.deadLetters.add(
      db,
      this.refused,
      refused
        .filter(({ message }) => !isErased(message))
        .map(({ topic, message, reason }) => ({
          message: asReceived(topic, message, this.clock.nowMs()),
          reason,
        })),
    );
  }

  /** Halves what the broker refuses until the message at fault stands alone, and returns those. */
  private async publish(topic: string, messages: Message[]): Promise<Refusal[]> {
    try {
      await this.transport.publish(topic, messages);
      return [];
    } catch (error) {
      if (!(error instanceof MessageRefused)) throw error;
      if (messages.length > 1) {
        const half = Math.ceil(messages.length / 2);
        const first = await this.publish(topic, messages.slice(0, half));
        return first.concat(await this.publish(topic, messages.slice(half)));
      }
      const message = messages[0] as Message;
      this.refusals.inc({ topic });
      this.logger.warn({ topic, id: message.headers.ce_id }, 'the broker refused a message');
      return [{ topic, message, reason: `The broker refused it: ${error.message}` }];
    }
  }
}
