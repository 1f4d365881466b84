import { Clock } from '@assay/platform';
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager, type QueryRunner } from 'typeorm';
import type { Publication } from '../envelope';
import { pack } from './packing';
import { Relay } from './relay';

/** Keeps a statement under PostgreSQL's limit of 65,535 parameters, and a row to a sensible size. */
const ROWS_PER_INSERT = 5000;
const ENVELOPES_PER_ROW = 1000;

function chunks<T>(items: T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

/** Publishes with a transaction: the envelopes go out if and only if it commits. */
@Injectable()
export class Outbox {
  private readonly written = new WeakSet<QueryRunner>();

  constructor(
    db: DataSource,
    relay: Relay,
    private readonly clock: Clock,
  ) {
    db.subscribers.push({
      afterTransactionCommit: ({ queryRunner }) => {
        if (this.written.delete(queryRunner)) relay.wake();
      },
    });
  }

  async add(manager: EntityManager, publications: Publication | Publication[]): Promise<void> {
    if (!manager.queryRunner?.isTransactionActive)
      throw new Error('The outbox must be written in a transaction');
    this.written.add(manager.queryRunner);
    const rows = [publications]
      .flat()
      .flatMap((publication) =>
        chunks(publication.envelopes, ENVELOPES_PER_ROW).map((envelopes) => [
          publication.topic,
          envelopes.length,
          pack({ ...publication, envelopes }),
        ]),
      );
    for (const some of chunks(rows, ROWS_PER_INSERT)) {
      // A parameter each, because an array parameter would have every quote escaped and parsed.
      const values = some.map(
        (_, row) => `($1, $${row * 3 + 2}, $${row * 3 + 3}, $${row * 3 + 4})`,
      );
      await manager.query(
        `INSERT INTO outbox (created_at, topic, count, packed) VALUES ${values.join()}`,
        [this.clock.now(), ...some.flat()],
      );
    }
  }
}
