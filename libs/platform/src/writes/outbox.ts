import { Injectable } from '@nestjs/common';
import type { EntityManager, QueryRunner } from 'typeorm';
import { Clock } from '../clock';
import { execute, join, sql } from '../database/sql';
import type { Trace } from '../http/trace';
import { pack } from './outbox-packing';

/** Something that happened, as a service announces it. */
export interface Envelope {
  /** Consumers act once on each id of a tenant and a source. */
  id: string;
  type: string;
  tenantId: string;
  /** Envelopes of one tenant and key are consumed in the order of their commits. */
  key: string;
  subject?: string;
  /** RFC 3339. */
  time: string;
  /** JSON text on one line. */
  data: string;
}

export interface Publication {
  topic: string;
  envelopes: Envelope[];
  /** Of the request that caused them, if one did. */
  trace?: Trace;
}

type Companion = (db: EntityManager, publications: Publication[]) => Promise<void>;

/** Keeps a statement under PostgreSQL's limit of 65,535 parameters, and a row to a sensible size. */
const ROWS_PER_INSERT = 5000;
const ENVELOPES_PER_ROW = 1000;

function chunks<T>(items: T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

/** Publishes with a transaction: the bus sends the envelopes on if and only if it commits. */
@Injectable()
export class Outbox {
  private readonly written = new WeakSet<QueryRunner>();
  private readonly listeners: (() => void)[] = [];
  private readonly companions: Companion[] = [];

  constructor(private readonly clock: Clock) {}

  onCommit(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** For what must be stored with a publication, in its transaction. */
  onAdd(companion: Companion): void {
    this.companions.push(companion);
  }

  /** TypeORM calls this, as it does on any subscriber. */
  afterTransactionCommit({ queryRunner }: { queryRunner: QueryRunner }): void {
    if (this.written.delete(queryRunner)) for (const listener of this.listeners) listener();
  }

  async add(db: EntityManager, publications: Publication | Publication[]): Promise<void> {
    if (!db.queryRunner?.isTransactionActive)
      throw new Error('The outbox must be written in a transaction');
    this.written.add(db.queryRunner);
    const now = this.clock.now().toISOString();
    // A parameter each, because an array parameter would have every quote escaped and parsed.
    const rows = [publications]
      .flat()
      .flatMap((publication) =>
        chunks(publication.envelopes, ENVELOPES_PER_ROW).map(
          (envelopes) =>
            sql`(${now}, ${publication.topic}, ${envelopes.length}, ${pack({ ...publication, envelopes })})`,
        ),
      );
    for (const some of chunks(rows, ROWS_PER_INSERT))
      await execute(
        db,
        sql`INSERT INTO outbox (created_at, topic, count, packed) VALUES ${join(some)}`,
      );
    for (const companion of this.companions) await companion(db, [publications].flat());
  }
}
