import { BooleanField, EnumField, NumberField, PlatformSettings, TextField } from '@assay/platform';

const optional = true;
const pem = {
  optional,
  maxLength: 100_000,
  matches: { pattern: /-----BEGIN /, message: 'must be PEM text, not the path of a file' },
};
const SASL_MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512'] as const;

/** The settings of a service that publishes or consumes. */
export class BusSettings extends PlatformSettings {
  @EnumField(['kafka', 'postgres'], { optional }) EVENT_TRANSPORT?: 'kafka' | 'postgres';
  @TextField({
    optional,
    list: {},
    matches: { pattern: /^[^\s/]+:\d+$/, message: 'must be host:port' },
  })
  KAFKA_BROKERS?: string[];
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

  override conflicts(): string[] {
    const found = super.conflicts();
    const { EVENT_TRANSPORT: chosen, KAFKA_BROKERS: brokers } = this;
    if (chosen && (chosen === 'kafka') !== Boolean(brokers))
      found.push('EVENT_TRANSPORT: must be kafka with KAFKA_BROKERS, and postgres without');
    if (!chosen && !brokers && this.isProduction)
      found.push('KAFKA_BROKERS: required in production, unless EVENT_TRANSPORT=postgres');

    const someOf = (...values: unknown[]) => values.some(Boolean) && !values.every(Boolean);
    if (someOf(this.KAFKA_SASL_MECHANISM, this.KAFKA_SASL_USERNAME, this.KAFKA_SASL_PASSWORD)) {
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
