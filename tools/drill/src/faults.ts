import { setTimeout as sleep } from 'node:timers/promises';
import type { Cluster } from './cluster';
import { failOver } from './failover';
import { type Draw, pick } from './seeded';

/** Does its harm, lets it last, and undoes it. Returns what it did. */
type Fault = (cluster: Cluster, draw: Draw) => Promise<string>;

const lasting = (draw: Draw) => sleep(1000 + draw(3000));

const restartReplica =
  (signal: NodeJS.Signals): Fault =>
  async (cluster, draw) => {
    const replica = pick(draw, cluster.replicas);
    await cluster.stopReplica(replica, signal);
    await cluster.startReplica(replica);
    return `${signal} to a replica of ${replica.service}`;
  };

const crashPostgres: Fault = async ({ postgres }, draw) => {
  await postgres.stop('SIGQUIT');
  await lasting(draw);
  await postgres.start();
  return 'crashed PostgreSQL';
};

const stopBroker: Fault = async ({ kafka }, draw) => {
  await kafka.stop();
  await lasting(draw);
  await kafka.start();
  return 'stopped the broker';
};

/** Sometimes for longer than a request to it may take, and than a consumer's session lasts. */
const freezeBroker: Fault = async ({ kafka: { pid } }, draw) => {
  if (pid === undefined) throw new Error('The broker is not running');
  const seconds = 3 + draw(17);
  process.kill(pid, 'SIGSTOP');
  await sleep(seconds * 1000);
  process.kill(pid, 'SIGCONT');
  return `froze the broker for ${seconds} s`;
};

const FAULTS = [
  restartReplica('SIGKILL'),
  restartReplica('SIGKILL'),
  restartReplica('SIGKILL'),
  restartReplica('SIGTERM'),
  crashPostgres,
  failOver,
  stopBroker,
  freezeBroker,
];

/** Each round has every fault, in an order that the seed decides. */
export async function inflictFaults(cluster: Cluster, draw: Draw, rounds: number): Promise<void> {
  for (let round = 0; round < rounds; round++) {
    const left = [...FAULTS];
    while (left.length > 0) {
      await lasting(draw);
      for (const fault of left.splice(draw(left.length), 1))
        console.log(`  ${await fault(cluster, draw)}`);
    }
  }
}
