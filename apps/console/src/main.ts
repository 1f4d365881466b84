import { join } from 'node:path';
import { messageOf } from '@assay/problem-details';
import { createServer } from './server/server';
import { readSettings } from './server/settings';

/** Under Kubernetes' default grace period of 30 s. */
const DRAIN_LIMIT_MS = 20_000;

async function serve(): Promise<void> {
  const stopRequested = new Promise((resolve) => {
    // A launcher holds an IPC channel open, so that the console ends even when it is killed.
    process.on('SIGTERM', resolve).on('SIGINT', resolve).on('disconnect', resolve);
  });
  const settings = readSettings(process.env);
  const app = await createServer(settings, join(__dirname, 'public'));
  const url = await app.listen({ host: settings.host, port: settings.port });
  if (process.connected) process.send?.({ url });

  await stopRequested;
  setTimeout(() => app.server.closeAllConnections(), DRAIN_LIMIT_MS);
  await app.close();
}

serve().then(
  () => process.exit(0),
  (error: unknown) => {
    console.error(`console: ${messageOf(error)}`);
    process.exit(1);
  },
);
