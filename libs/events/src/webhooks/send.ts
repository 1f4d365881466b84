// One attempt, as Standard Webhooks (standardwebhooks.com) describes it.
import { createHmac } from 'node:crypto';
import { request as http } from 'node:http';
import { request as https } from 'node:https';
import type { JsonObject } from '@assay/config-validation';
import type { NewDelivery } from './delivery.entity';
import type { Receiver } from './receivers';
import { sentenceOf } from './sentences';

export interface Failure {
  /** Holds nothing of the URL or of the answer's text, either of which can be a secret. */
  reason: string;
  retryAfterMs?: number;
}

function bodyOf({ type, time, tenantId, data: json }: NewDelivery): string {
  const data = JSON.parse(json) as JsonObject;
  const text = sentenceOf(type, data);
  // `mrkdwn` has Slack show the `_` and `*` in a name as they are.
  return JSON.stringify({ type, timestamp: time, tenant: tenantId, text, mrkdwn: false, data });
}

function signed(key: Buffer, id: string, body: string, nowMs: number): Record<string, string> {
  const timestamp = String(Math.floor(nowMs / 1000));
  const signature = createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64');
  return {
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': `v1,${signature}`,
  };
}

function failureOf(status: number, retryAfter = '', nowMs: number): Failure | undefined {
  if (status >= 200 && status < 300) return undefined;
  const redirect = status >= 300 && status < 400 ? ', a redirect, which is not followed' : '';
  const wait = /^\d+$/.test(retryAfter)
    ? Number(retryAfter) * 1000
    : Date.parse(retryAfter) - nowMs;
  return { reason: `it answered ${status}${redirect}`, retryAfterMs: wait || undefined };
}

/**
 * Resolves to nothing if the receiver has accepted it, and never rejects. It does without `fetch`,
 * which refuses a URL that has a password, in an error that quotes it.
 */
export async function send(
  { url, key }: Receiver,
  delivery: NewDelivery,
  nowMs: number,
  timeoutMs: number,
): Promise<Failure | undefined> {
  const signal = AbortSignal.timeout(timeoutMs);
  try {
    const target = new URL(url);
    const body = bodyOf(delivery);
    const headers = {
      'content-type': 'application/json',
      'user-agent': 'Assay',
      ...signed(key, delivery.eventId, body, nowMs),
    };
    const request = target.protocol === 'https:' ? https : http;
    return await new Promise((resolve, reject) => {
      request(target, { method: 'POST', headers, signal, agent: false }, (response) => {
        resolve(failureOf(response.statusCode ?? 0, response.headers['retry-after'], nowMs));
        // The status says all, and the rest could be endless.
        response.destroy();
      })
        .on('error', reject)
        .on('close', () => resolve({ reason: 'it closed the connection without an answer' }))
        .end(body);
    });
  } catch (error) {
    const { code, name } = error as NodeJS.ErrnoException;
    return {
      reason: signal.aborted
        ? `it did not answer within ${timeoutMs} ms`
        : `the request failed with ${code ?? name}`,
    };
  }
}
