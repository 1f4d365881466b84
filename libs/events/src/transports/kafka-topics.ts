import { setTimeout as sleep } from 'node:timers/promises';
import { MIB } from '@assay/platform';
import type { Admin, ITopicConfig, Kafka } from 'kafkajs';
import type { BusSettings } from '../bus-settings';

/** An event of 1 MiB and its headers would exceed the broker's default. */
export const MAX_MESSAGE_BYTES = 2 * MIB;

export const newTopic = (topic: string, settings: BusSettings): ITopicConfig => ({
  topic,
  numPartitions: settings.KAFKA_PARTITIONS,
  replicationFactor: settings.KAFKA_REPLICATION_FACTOR ?? -1,
  configEntries: [{ name: 'max.message.bytes', value: String(MAX_MESSAGE_BYTES) }],
});

export async function withAdmin<T>(kafka: Kafka, use: (admin: Admin) => Promise<T>): Promise<T> {
  const admin = kafka.admin();
  try {
    await admin.connect();
    return await use(admin);
  } finally {
    await admin.disconnect();
  }
}

/** Creates the topics that are missing. Where all exist, it needs no right to create any. */
export function ensureTopics(kafka: Kafka, topics: string[], settings: BusSettings): Promise<void> {
  return withAdmin(kafka, async (admin) => {
    const missing = async () => {
      const existing = await admin.listTopics();
      return topics.filter((topic) => !existing.includes(topic));
    };
    const wanted = await missing();
    if (wanted.length === 0) return;
    await admin.createTopics({
      // kafkajs's own wait fails on KRaft, where a new topic reaches the metadata a moment later.
      waitForLeaders: false,
      topics: wanted.map((topic) => newTopic(topic, settings)),
    });
    for (let poll = 0; poll < 50 && (await missing()).length > 0; poll++) await sleep(100);
  });
}

export function groupLag(kafka: Kafka, groupId: string, topic: string): Promise<number> {
  return withAdmin(kafka, async (admin) => {
    const [committed] = await admin.fetchOffsets({ groupId, topics: [topic] });
    const partitions = await admin.fetchTopicOffsets(topic);
    return partitions.reduce((lag, { partition, low, high }) => {
      const offset = committed?.partitions.find((entry) => entry.partition === partition)?.offset;
      return lag + Math.max(0, Number(high) - Math.max(Number(offset ?? -1), Number(low)));
    }, 0);
  });
}
