// The WEBHOOKS setting. No message here quotes a value, because any could be a misplaced secret.
import { hash } from 'node:crypto';
import { isName } from '@assay/auth';
import { isJsonObject } from '@assay/config-validation';
import { defineField, EnumField, readFields, UrlField } from '@assay/platform';
import { EXPERIMENT_EVENTS } from '../experiment-events';
import { WEBHOOK_TYPES } from './sentences';

const PREFIX = /^whsec_/;
const MIN_KEY_BYTES = 24;

const keyOf = (secret: string) => Buffer.from(secret.replace(PREFIX, ''), 'base64');

/** Node reads anything as base64, and would sign with another key than the receiver's library has. */
const isSecret = (value: unknown) =>
  typeof value === 'string' &&
  keyOf(value).length >= MIN_KEY_BYTES &&
  keyOf(value).toString('base64') === value.replace(PREFIX, '');

const CheckedText = (holds: (value: unknown) => boolean, message: string) =>
  defineField(
    { schema: { type: 'string' }, check: (value) => (holds(value) ? undefined : message) },
    {},
  );

export const isExperimentEvent = (type: string): boolean =>
  Object.values<string>(EXPERIMENT_EVENTS).includes(type);

export class Receiver {
  @CheckedText(isName, 'must be the name of a tenant') tenant!: string;
  @UrlField(['https', 'http']) url!: string;
  @CheckedText(
    isSecret,
    `must be whsec_ and then at least ${MIN_KEY_BYTES} bytes in base64, such as \`openssl rand -base64 32\` prints`,
  )
  secret!: string;
  @EnumField(WEBHOOK_TYPES, { optional: true, list: {} }) types: string[] = [];

  /** Stands for it in tables, logs and metrics. It outlasts a change of secret, password or place in the list. */
  get id(): string {
    const { origin, pathname, search } = new URL(this.url);
    return hash('sha256', JSON.stringify([this.tenant, origin, pathname, search])).slice(0, 12);
  }

  get key(): Buffer {
    return keyOf(this.secret);
  }

  wants({ tenantId, type }: { tenantId: string; type: string }): boolean {
    return tenantId === this.tenant && (isExperimentEvent(type) || this.types.includes(type));
  }
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function read(text: string): { receivers: Receiver[]; faults: string[] } {
  const entries = parsed(text);
  if (!Array.isArray(entries) || !entries.every(isJsonObject)) {
    const form = 'must be a JSON list such as [{"tenant": "…", "url": "…", "secret": "…"}]';
    return { receivers: [], faults: [entries === undefined ? `is not JSON; it ${form}` : form] };
  }
  const readings = entries.map((entry) => readFields(Receiver, entry, 'json'));
  const receivers = readings.map(({ value }) => value);
  const faults = readings.flatMap(({ errors }, index) =>
    errors.map(
      ({ field, error }) =>
        `in entry ${index + 1}, ${/^[a-z_]{1,20}$/i.test(field) ? field : 'a name'} ${error === 'required' ? 'is required' : error}`,
    ),
  );
  if (faults.length > 0) return { receivers, faults };
  const ids = receivers.map(({ id }) => id);
  const repeats = ids.flatMap((id, index) =>
    ids.indexOf(id) < index
      ? `entries ${ids.indexOf(id) + 1} and ${index + 1} have the same tenant and url: merge their types`
      : [],
  );
  return { receivers, faults: repeats };
}

export const ReceiversField = (): PropertyDecorator =>
  defineField(
    {
      schema: { type: 'string' },
      check: (text) => read(String(text)).faults.join('; ') || undefined,
      normalize: (text: string) => read(text).receivers,
    },
    { optional: true },
  );
