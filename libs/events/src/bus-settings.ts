import type { ClientCredentialsOptions } from '@assay/auth';
import {
  BooleanField,
  EnumField,
  NumberField,
  PlatformSettings,
  TextField,
  UrlField,
} from '@assay/platform';
import { TOPICS } from './envelope';
import { type Receiver, ReceiversField } from './webhooks/receivers';

const optional = true;
const pem = {
  optional,
  maxLength: 100_000,
  matches: { pattern: /-----BEGIN /, message: 'must be PEM text, not the path of a file' },
};
const SASL_MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512', 'oauthbearer'] as const;

/** The settings of a service that publishes or consumes. */
export class BusSettings extends PlatformSettings {
  @EnumField(['kafka', 'postgres'], { optional }) EVENT_TRANSPORT?: 'kafka' | 'postgres';
  @TextField({
    optional,
    list: {},
    matches: { pattern: /^[^\s/]+:\d+$/, message: 'must be host:port' },
  })
  KAFKA_BROKERS?: string[];
  @TextField({
    optional,
    maxLength: 100,
    matches: { pattern: /^[\w.-]+$/, message: 'must be letters, digits, ".", "_" and "-"' },
  })
  KAFKA_PREFIX?: string;
  @NumberField({ optional, integer: true, min: 1, max: 1000 }) KAFKA_PARTITIONS = 6;
  /** Unset: the broker's default. */
  @NumberField({ optional, integer: true, min: 1, max: 10 }) KAFKA_REPLICATION_FACTOR?: number;

  @BooleanField({ optional }) KAFKA_SSL = false;
  @TextField(pem) KAFKA_SSL_CA?: string;
  @TextField(pem) KAFKA_SSL_CERT?: string;
  @TextField(pem) KAFKA_SSL_KEY?: string;
  @EnumField(SASL_MECHANISMS, { optional }) KAFKA_SASL_MECHANISM?: (typeof SASL_MECHANISMS)[number];
  @TextField({ optional, maxLength: 4096 }) KAFKA_SASL_USERNAME?: string;
  @TextField({ optional, maxLength: 4096 }) KAFKA_SASL_PASSWORD?: string;
  /** For a broker that wants other values than ground truth's call to compliance does. */
  @TextField({ optional, maxLength: 2000 }) KAFKA_OAUTH_SCOPE?: string;
  @TextField({ optional, maxLength: 2000 }) KAFKA_OAUTH_AUDIENCE?: string;

  @UrlField(['https', 'http'], { optional }) OAUTH_TOKEN_URL?: string;
  @TextField({ optional }) OAUTH_CLIENT_ID?: string;
  @TextField({ optional, maxLength: 4096 }) OAUTH_CLIENT_SECRET?: string;
  @TextField({ optional, maxLength: 2000 }) OAUTH_SCOPE?: string;
  @TextField({ optional, maxLength: 2000 }) OAUTH_AUDIENCE?: string;

  @ReceiversField() WEBHOOKS?: Receiver[];
  @NumberField({ optional, integer: true, min: 100, max: 60_000 }) WEBHOOK_TIMEOUT_MS = 15_000;

  /** Those that the service reads or writes, for `doctor` to check. */
  get topics(): string[] {
    return [TOPICS.events];
  }

  /** The service as a client of the identity provider, if it is set up as one. */
  get oauthClient(): ClientCredentialsOptions | undefined {
    const {
      OAUTH_TOKEN_URL: tokenUrl,
      OAUTH_CLIENT_ID: clientId,
      OAUTH_CLIENT_SECRET: clientSecret,
    } = this;
    return tokenUrl && clientId && clientSecret
      ? { tokenUrl, clientId, clientSecret, scope: this.OAUTH_SCOPE, audience: this.OAUTH_AUDIENCE }
      : undefined;
  }

  /** With `KAFKA_PREFIX`, and a dot unless that ends in a separator of its own. */
  prefixed(name: string): string {
    return (this.KAFKA_PREFIX?.replace(/[^._-]$/, '$&.') ?? '') + name;
  }

  /** A topic's name on the broker. One that is not Assay's own is already named as it is there. */
  kafkaTopic(name: string): string {
    return Object.values<string>(TOPICS).includes(name) ? this.prefixed(name) : name;
  }

  override conflicts(): string[] {
    const found = super.conflicts();
    const { EVENT_TRANSPORT: chosen, KAFKA_BROKERS: brokers } = this;
    if (chosen && (chosen === 'kafka') !== Boolean(brokers))
      found.push('EVENT_TRANSPORT: must be kafka with KAFKA_BROKERS, and postgres without');
    if (!chosen && !brokers && this.isProduction)
      found.push('KAFKA_BROKERS: required in production, unless EVENT_TRANSPORT=postgres');

    const someOf = (...values: unknown[]) => values.some(Boolean) && !values.every(Boolean);
    if (this.KAFKA_SASL_MECHANISM === 'oauthbearer') {
      if (!this.oauthClient)
        found.push(
          'KAFKA_SASL_MECHANISM: oauthbearer needs OAUTH_TOKEN_URL, OAUTH_CLIENT_ID and OAUTH_CLIENT_SECRET',
        );
    } else if (
      someOf(this.KAFKA_SASL_MECHANISM, this.KAFKA_SASL_USERNAME, this.KAFKA_SASL_PASSWORD)
    ) {
      found.push(
        'KAFKA_SASL_MECHANISM, KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD: set all or none',
      );
    }
    if (someOf(this.KAFKA_SSL_CERT, this.KAFKA_SSL_KEY))
      found.push('KAFKA_SSL_CERT and KAFKA_SSL_KEY: set both or neither');
    if (!this.KAFKA_SSL && (this.KAFKA_SSL_CA ?? this.KAFKA_SSL_CERT))
      found.push('KAFKA_SSL: must be true when a certificate is set');
    return found;
  }
}
