// Sends a short conversation as one batch, and shows that sending it again adds nothing.
//   ASSAY_TOKEN=$(npm run -s assay -- token --roles producer) node examples/send-events.mjs
import { randomUUID } from 'node:crypto';

const url = process.env.INGESTION_URL ?? 'http://127.0.0.1:3002';

const events = ['conversation_started', 'message_sent', 'flow_completed'].map((event_type) => ({
  // Chosen here, so that a retry is recognised.
  event_id: randomUUID(),
  event_type,
  unit_type: 'user',
  unit_id: 'example-user',
  timestamp: new Date().toISOString(),
  context: { session_id: 'example-session' },
}));

for (const attempt of ['first', 'retry']) {
  const response = await fetch(`${url}/api/v1/events/batch`, {
    method: 'POST',
    headers: {
      authorization: `Bearer ${process.env.ASSAY_TOKEN}`,
      'content-type': 'application/json',
    },
    body: JSON.stringify({ events }),
  });
  console.log(attempt, response.status, await response.text());
  // A 207 lists the rejected events under `errors`. After a 503, send the same batch again.
  if (response.status !== 200) process.exit(1);
}
