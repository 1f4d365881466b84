import { startTemporaryPostgres } from './databases';

export const teardowns = ((globalThis as { teardowns?: (() => Promise<void>)[] }).teardowns ??= []);

/** One server for the whole run. Each test file makes its own database on it. */
export default async function setUp(): Promise<void> {
  const { postgres, remove } = await startTemporaryPostgres();
  teardowns.push(remove);
  process.env.TEST_DATABASE_URL = postgres.url;
}
