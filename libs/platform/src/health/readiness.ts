import { unavailable } from '@assay/problem-details';
import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { DESCRIBE_SERVER, type Server } from '../database/connection';
import { Database } from '../database/database';
import { isMigrated } from '../database/migrate';
import { findMissingGrants } from '../database/set-up';
import { queryRow, raw } from '../database/sql';
import { withDeadline } from '../deadline';
import { Logger } from '../logger';
import { SERVICE, type ServiceDefinition } from '../service-definition';

/** Whether this replica should be sent requests. Kafka has no say: the outbox covers for it. */
@Injectable()
export class Readiness {
  private draining = false;
  private hasBeenReady = false;

  constructor(
    @Inject(SERVICE) private readonly service: ServiceDefinition,
    private readonly database: Database,
    private readonly logger: Logger,
  ) {}

  startDraining(): void {
    this.draining = true;
  }

  async assertReady(): Promise<void> {
    if (this.draining) throw unavailable('Shutting down');
    await withDeadline(
      this.database.run('readiness', (db) => this.assertUsable(db)),
      2000,
    );
    this.hasBeenReady = true;
  }

  /** For a service that answers from memory: once it has been ready, the database has no say. */
  async assertServing(): Promise<void> {
    if (this.draining || !this.hasBeenReady) await this.assertReady();
  }

  private async assertUsable(db: EntityManager): Promise<void> {
    const missing =
      !this.hasBeenReady && (await findMissingGrants(db, this.service.database.schema));
    if (missing) {
      // In the log, since anyone may ask for readiness.
      this.logger.error({ reason: missing.text, remedy: missing.remedy }, 'grants are missing');
      throw unavailable('The database role lacks grants; the log names them');
    }
    if (!(await isMigrated(db)))
      throw unavailable('The database has not been migrated for this version');
    if ((await queryRow<Server>(db, raw(DESCRIBE_SERVER)))?.isReadOnly)
      throw unavailable('The database is read-only');
  }
}
