export interface Message {
  key: string;
  headers: Record<string, string>;
  value: string;
}

export interface Delivery {
  topic: string;
  /** The same when this record is delivered again, and different for every other. */
  position: string;
  headers: Record<string, string>;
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

/** Carries messages at least once, and in order for each key. */
export abstract class Transport {
  abstract publish(topic: string, messages: Message[]): Promise<void>;

  /** Call before the service's jobs start. */
  abstract consume(reader: Reader): void;

  /** Messages of the topic that the reader has not finished with. */
  abstract lag(reader: string, topic: string): Promise<number>;
}
