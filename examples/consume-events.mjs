// Prints each accepted event and each erasure once. Ctrl-C stops it.
//   npm start -- --kafka
//   node examples/consume-events.mjs
import kafkajs from 'kafkajs';

const brokers = (process.env.KAFKA_BROKERS ?? '127.0.0.1:3006').split(',');
const consumer = new kafkajs.Kafka({ brokers, logLevel: kafkajs.logLevel.WARN }).consumer({
  groupId: 'example',
});

// A real service keeps these in its database, and writes each in the transaction of its effect.
const handled = new Set();

await consumer.connect();
await consumer.subscribe({ topics: ['assay.events.v1'], fromBeginning: true });
await consumer.run({
  eachMessage: async ({ message }) => {
    const [tenant, id, type] = ['tenant_id', 'ce_id', 'ce_type'].map((name) =>
      String(message.headers?.[name]),
    );
    if (handled.has(`${tenant} ${id}`)) return;
    handled.add(`${tenant} ${id}`);

    const { unit_id, event_type } = JSON.parse(String(message.value));
    if (type === 'assay.event.accepted.v1') console.log(`${tenant}: ${unit_id} did ${event_type}`);
    if (type === 'assay.unit.erased.v1') console.log(`${tenant}: forget ${unit_id}`);
  },
});

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void consumer.disconnect());
