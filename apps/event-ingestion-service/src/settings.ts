import { BusSettings, TOPICS } from '@assay/events';
import { defineField, NumberField, TextField } from '@assay/platform';
import { type Prices, pricesFault } from './otlp/prices';

const optional = true;

function jsonFromText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export class IngestionSettings extends BusSettings {
  @NumberField({ optional, integer: true, min: 1 }) RATE_LIMIT_EVENTS_PER_UNIT = 1000;
  @NumberField({ optional, integer: true, min: 1 }) RATE_LIMIT_EVENTS_PER_TRACKER = 60_000;
  @NumberField({ optional, integer: true, min: 1, max: 36_500 }) EVENT_RETENTION_DAYS?: number;
  @TextField({
    optional,
    list: {},
    maxLength: 450,
    matches: { pattern: /^[\w.-]{1,249}:\P{Cc}{1,200}$/u, message: 'must be topic:tenant' },
  })
  KAFKA_INBOUND_TOPICS: string[] = [];
  @defineField(
    { schema: { type: 'object' }, fromText: jsonFromText, check: pricesFault },
    { optional },
  )
  MODEL_PRICES: Prices = {};

  /** The tenant of each topic in `KAFKA_INBOUND_TOPICS`. */
  get boundTopics(): Map<string, string> {
    return new Map(
      this.KAFKA_INBOUND_TOPICS.map((pair) => [
        pair.slice(0, pair.indexOf(':')),
        pair.slice(pair.indexOf(':') + 1),
      ]),
    );
  }

  override get topics(): string[] {
    return [TOPICS.events, TOPICS.inbound, ...this.boundTopics.keys()];
  }

  override conflicts(): string[] {
    const found = super.conflicts();
    const { boundTopics } = this;
    if (boundTopics.size < this.KAFKA_INBOUND_TOPICS.length)
      found.push('KAFKA_INBOUND_TOPICS: names a topic twice');
    const own = Object.values(TOPICS).flatMap((topic) => [topic, this.prefixed(topic)]);
    if (own.some((topic) => boundTopics.has(topic)))
      found.push("KAFKA_INBOUND_TOPICS: must not name one of Assay's own topics");
    if (boundTopics.size > 0 && !this.KAFKA_BROKERS)
      found.push('KAFKA_INBOUND_TOPICS: needs KAFKA_BROKERS');
    return found;
  }
}
