import { kafkaJars } from '@assay/local-stack';
import { messageOf } from '@assay/problem-details';
import { createRoles, startPooler } from './company-database';
import { startTemporaryPostgres } from './databases';

export const teardowns = ((globalThis as { teardowns?: (() => Promise<void>)[] }).teardowns ??= []);

/** One server for the whole run. Each test file makes its own database on it. */
export default async function setUp(): Promise<void> {
  const { postgres, remove } = await startTemporaryPostgres();
  teardowns.push(remove);
  process.env.TEST_DATABASE_URL = postgres.url;
  await createRoles(postgres.url);
  if (process.env.TEST_AS_COMPANY) {
    const { port, stop } = await startPooler(postgres.url);
    teardowns.push(stop);
    process.env.TEST_POOLER_PORT = String(port);
  }

  process.env.TEST_KAFKA = await kafkaJars().catch((error: unknown) => {
    console.warn(`\nThe Kafka suites will be skipped. ${messageOf(error)}`);
    return '';
  });
}
