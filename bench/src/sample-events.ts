import { randomUUID } from 'node:crypto';

export const EXPERIMENT_ID = randomUUID();
export const VARIANT_IDS = [randomUUID(), randomUUID()];

/** About 450 bytes: a chat message, with an experiment, context, metrics and a payload. */
export function sampleEvent(unit: number) {
  return {
    event_type: 'message_sent',
    unit_type: 'user',
    unit_id: `user-${unit}`,
    timestamp: new Date().toISOString(),
    experiments: [{ experiment_id: EXPERIMENT_ID, variant_id: VARIANT_IDS[unit % 2] }],
    context: { session_id: `session-${unit}`, flow_id: 'onboarding', app_version: '1.2.3' },
    metrics: { latency_ms: 200 + (unit % 700), token_count: 50 + (unit % 300) },
    payload: { sender: 'user', message_text: 'What should I cook on Tuesday?' },
  };
}

let count = 0;

/** Over 100,000 units, so that none comes near its rate limit. */
export const sampleBatch = (size: number) =>
  Array.from({ length: size }, () => sampleEvent(count++ % 100_000));
