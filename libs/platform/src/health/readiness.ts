import { unavailable } from '@assay/problem-details';
import { Injectable } from '@nestjs/common';
import { Database } from '../database/database';
import { isMigrated } from '../database/migrate';
import { withDeadline } from '../deadline';

/** Whether this replica should be sent requests. Kafka has no say: the outbox covers for it. */
@Injectable()
export class Readiness {
  private draining = false;

  constructor(private readonly database: Database) {}

  startDraining(): void {
    this.draining = true;
  }

  async assertReady(): Promise<void> {
    if (this.draining) throw unavailable('Shutting down');
    if (!(await withDeadline(this.database.run('readiness', isMigrated), 2000)))
      throw unavailable('The database has not been migrated for this version');
  }
}
