import { createDatabase, eventually, TestService } from '@assay/testing';
import { Injectable } from '@nestjs/common';
import { Backfills, createIndexConcurrently, queryRows, sql } from '..';
import { bareService } from '../platform.fixtures';

class Notes1900000000000 {
  up = (db) =>
    db.query('CREATE TABLE notes AS SELECT n, 0 AS visits FROM generate_series(1, 10) n');
}

const running = [];
afterEach(() => Promise.all(running.splice(0).map((service) => service.stop())));

/** A running release, and a function that makes the next one on its database. */
async function setUp() {
  const env = { DATABASE_URL: await createDatabase() };
  const next = ({ migrations = [], providers = [] } = {}) => {
    const definition = bareService({ migrations: [Notes1900000000000, ...migrations], providers });
    running.push(new TestService(definition, { env }));
    return running.at(-1);
  };
  return { old: await next().start(), next };
}

it('does not leave writes queued behind a migration that waits for a table', async () => {
  class Column1900000000001 {
    up = (db) => db.query('ALTER TABLE notes ADD title text');
  }
  const { old, next } = await setUp();
  const longRead = await old.hold('SELECT FROM notes');
  const upgraded = next({ migrations: [Column1900000000001] });
  const starting = upgraded.start();
  await eventually(async () => expect(await old.blockedQueries()).toBe(1));
  await old.sql('INSERT INTO notes VALUES (11, 0)');
  await longRead.release();
  await starting;
  expect(JSON.stringify(upgraded.logs)).toContain('waiting for a table');
  expect(await old.sql('SELECT title FROM notes WHERE n = 11')).toEqual([{ title: null }]);
});

it('builds an index while the table takes writes, once, and in place of a broken one', async () => {
  class Index1900000000001 {
    transaction = false;
    up = (db) => createIndexConcurrently(db, 'notes_by_n', 'notes (n)');
  }
  const { old, next } = await setUp();
  await expect(
    old.sql('CREATE UNIQUE INDEX CONCURRENTLY notes_by_n ON notes (visits)'),
  ).rejects.toThrow('unique');
  const longWrite = await old.hold('UPDATE notes SET visits = 1 WHERE n = 1');
  const starting = Promise.all(
    [1, 2].map(() => next({ migrations: [Index1900000000001] }).start()),
  );
  await eventually(async () => expect(await old.blockedQueries()).toBe(1));
  await old.sql('INSERT INTO notes VALUES (11, 0)');
  await longWrite.release();
  await starting;
  expect(
    await old.sql(
      "SELECT indisvalid, indisunique FROM pg_index WHERE indrelid = 'notes'::regclass",
    ),
  ).toEqual([{ indisvalid: true, indisunique: false }]);
  expect(await old.sql("SELECT FROM migrations WHERE name LIKE 'Index%'")).toHaveLength(1);
});

it('resumes a backfill where it failed, on any replica, and visits each row once', async () => {
  let failAt = '6';
  @Injectable()
  class Visits {
    constructor(backfills: Backfills) {
      backfills.register('visits', async (db, position) => {
        const rows = await queryRows(
          db,
          sql`UPDATE notes SET visits = visits + 1 WHERE n - ${position ?? 0} BETWEEN 1 AND 3 RETURNING n`,
        );
        if (position === failAt) throw new Error('interrupted');
        return rows.length > 0 ? String(Math.max(...rows.map(({ n }) => n))) : null;
      });
    }
  }
  const { old, next } = await setUp();
  const start = () => next({ providers: [Visits] }).start();
  const visits = async () =>
    (await old.sql('SELECT visits FROM notes ORDER BY n')).map((row) => row.visits).join('');
  await expect((await start()).runJobs()).rejects.toThrow('interrupted');
  expect(await visits()).toBe('1111110000');

  failAt = undefined;
  const replicas = [await start(), await start()];
  await Promise.all(replicas.map((replica) => replica.runJobs()));
  await (await start()).runJobs();
  expect(await visits()).toBe('1111111111');
});
