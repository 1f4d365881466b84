import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort, systemPostgres, waitUntil } from '@assay/local-stack';
import type { Cluster } from './cluster';
import type { Draw } from './seeded';

/** The standby is synchronous, so every acknowledged write must outlive the old primary. */
export async function failOver(cluster: Cluster, draw: Draw): Promise<string> {
  const isSilent = draw(2) === 0;
  if (!systemPostgres()) return "skipped the failover, which needs Debian's postgresql package";
  const old = cluster.postgres;
  const set = async (setting: string) => {
    await cluster.sql(`ALTER SYSTEM SET ${setting}`);
    await cluster.sql('SELECT pg_reload_conf()');
  };
  const port = await freePort();
  const standby = await old.startStandby({
    folder: join(cluster.folder, `postgres-${port}`),
    port,
  });
  await set("synchronous_standby_names = '*'");
  // Writes that were acknowledged before this setting must have reached it too.
  const caughtUp = `SELECT FROM pg_stat_replication WHERE sync_state = 'sync' AND flush_lsn >= pg_current_wal_flush_lsn()`;
  await sleep(1000);
  if (!(await waitUntil(async () => (await cluster.sql(caughtUp)) > 0, 60_000)))
    throw new Error('The standby never caught up');

  if (isSilent) {
    cluster.address.silence();
    await old.stop('SIGQUIT');
  } else await set('default_transaction_read_only = on');
  await sleep(1000 + draw(3000));
  await cluster.sql('SELECT pg_promote()', standby);
  cluster.postgres = standby;
  cluster.address.target = port;
  // Stopping the old one would end the connections that the services must leave by themselves.
  cluster.retired.push(old);
  return `promoted a standby, with the old primary ${isSilent ? 'silent' : 'read-only'}`;
}
