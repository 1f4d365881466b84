// Whose a message is, and which other messages are the same one.
import { isDeepStrictEqual } from 'node:util';
import { isName } from '@assay/auth';
import { derivedUuid } from '../derived-uuid';
import { TOPICS } from '../envelope';
import type { Delivery } from '../transports/transport';
import type { Received, Rejection, Subscription } from './subscription';

/** Holds the messages that name no tenant. An operator reads them with a token for it. */
export const UNKNOWN_TENANT = '_unknown';

/** What a message means depends on these. Others, such as `traceparent`, are added at every hop. */
const DECISIVE = ['ce_id', 'ce_source', 'ce_specversion', 'ce_subject', 'ce_time', 'ce_type'];
const MAX_TENANTS_TOLD = 10;

export function identify(
  subscription: Subscription,
  { topic, position, writtenAt, headers, value }: Delivery,
): Received {
  const named = subscription.tenantOf?.(topic) ?? headers.tenant_id;
  const tenantId = isName(named) ? named : UNKNOWN_TENANT;
  const origin = headers.ce_id ? [headers.ce_source ?? '', headers.ce_id] : [position];
  return {
    id: derivedUuid(subscription.name, tenantId, ...origin),
    tenantId,
    topic,
    writtenAt,
    headers,
    value,
  };
}

/** The dead letters for a message whose repeated headers disagree. For any other, none. */
export function ambiguitiesOf(subscription: Subscription, delivery: Delivery): Rejection[] {
  const { topic, position, disagreements } = delivery;
  if (!disagreements) return [];
  const message = identify(subscription, delivery);
  const letter = (tenantId: string, fault: string, content?: Content): Rejection => ({
    message: {
      ...message,
      ...content,
      tenantId,
      id: derivedUuid(subscription.name, tenantId, position),
    },
    reason: `conflicting_headers: ${fault}`,
  });

  const tenants = subscription.tenantOf?.(topic) ? undefined : disagreements.get('tenant_id');
  if (tenants) {
    // At most one of them owns it, so each is told of it and none is shown it.
    const notice = `the message at ${position} names another tenant too, so only the operator can read it`;
    return [
      letter(UNKNOWN_TENANT, `tenant_id is each of ${JSON.stringify(tenants)}, at ${position}`),
      ...tenants
        .filter(isName)
        .slice(0, MAX_TENANTS_TOLD)
        .map((id) => letter(id, notice, { headers: { tenant_id: id }, value: Buffer.alloc(0) })),
    ];
  }
  const name = DECISIVE.find((header) => disagreements.has(header));
  return name
    ? [letter(message.tenantId, `${name} is each of ${JSON.stringify(disagreements.get(name))}`)]
    : [];
}

/** An accepted event never changes: under a known id it has only been published again. */
export const canBeCorrected = ({ topic, headers }: Pick<Received, 'topic' | 'headers'>): boolean =>
  topic !== TOPICS.events && Boolean(headers.ce_id);

type Content = Pick<Received, 'headers' | 'value'>;

export const isSameContent = (one: Content, other: Content): boolean =>
  one.value.equals(other.value) && isDeepStrictEqual(one.headers, other.headers);

/**
 * Cuts a batch before each message that has an earlier one's id and other content. Whether that is
 * a repeat or a correction is known only once the earlier one has been handled.
 */
export function* splitAtCorrections(messages: Received[]): Generator<Received[]> {
  let run = new Map<string, Received>();
  for (const message of messages) {
    const earlier = run.get(message.id);
    if (earlier && !isSameContent(earlier, message)) {
      yield [...run.values()];
      run = new Map();
    }
    if (!run.has(message.id)) run.set(message.id, message);
  }
  if (run.size > 0) yield [...run.values()];
}
