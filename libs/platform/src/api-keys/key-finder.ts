import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Any } from 'typeorm';
import { Database } from '../database/database';
import { withDeadline } from '../deadline';
import { StoredKey } from './api-key.entity';

const PAUSE_MS = 50;
const DEADLINE_MS = 2000;

interface Round {
  digests: Set<string>;
  found: Promise<StoredKey[]>;
}

/**
 * Anyone can send made-up keys. So all that wait are looked up in one query, with a pause before the
 * next: they cost a replica 20 queries a second at most, and no good key is turned away for them.
 */
@Injectable()
export class KeyFinder {
  private next: Round | undefined;
  private rested: Promise<unknown> = Promise.resolve();

  constructor(private readonly database: Database) {}

  async find(digest: string): Promise<StoredKey | undefined> {
    const { digests, found } = (this.next ??= this.openRound());
    digests.add(digest);
    return (await found).find((key) => key.digest === digest);
  }

  private openRound(): Round {
    const digests = new Set<string>();
    const found = this.rested.then(() => {
      this.next = undefined;
      return withDeadline(
        this.database.run('find-api-keys', (db) =>
          db.findBy(StoredKey, { digest: Any([...digests]) }),
        ),
        DEADLINE_MS,
      );
    });
    this.rested = Promise.allSettled([found]).then(() => sleep(PAUSE_MS));
    return { digests, found };
  }
}
