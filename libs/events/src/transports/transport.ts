export interface Message {
  key: string;
  headers: Record<string, string>;
  value: string;
}

export interface Delivery {
  topic: string;
  /** The same when this record is delivered again, and different for every other. */
  position: string;
  /** In milliseconds since the epoch. On Kafka, the record's timestamp, which its producer may set. */
  writtenAt: number;
  /** Of a header that comes more than once, the last value. */
  headers: Record<string, string>;
  /** All the values of each header that comes with different ones. */
  disagreements?: Map<string, string[]>;
  /** Bytes, since a foreign producer may send anything. */
  value: Buffer;
}

export interface Reader {
  /** Replicas that share a name share the work. A new name starts at the oldest message kept. */
  name: string;
  topics: string[];
  /** If this rejects, the same deliveries come again. */
  receive(deliveries: Delivery[]): Promise<void>;
}

/** The broker will never take one of the messages, however often it is sent. */
export class MessageRefused extends Error {}

/** Carries messages at least once, and in order for each key. */
export abstract class Transport {
  /** May have sent some of the messages when it rejects. */
  abstract publish(topic: string, messages: Message[]): Promise<void>;

  /** Call before the service's jobs start. */
  abstract consume(reader: Reader): void;

  /** Messages of the topic that the reader has not finished with. */
  abstract lag(reader: string, topic: string): Promise<number>;
}
